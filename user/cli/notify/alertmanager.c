/* Alertmanager's API, version 2. It holds the state: what it has and no longer fires is ended.
 *
 * Each incident is one alert there, so it is one page however the routes group. Alertmanager
 * knows an alert by its labels. So an incident keeps those that it started with, while its
 * severity stays the same. One that a mute hides stays open, as an end would be sent on as
 * "resolved". */
#include "base/clock.h"
#include "cli/notify/notification.h"

#include <stdlib.h>
#include <string.h>

/* An alert that is not sent again ends by itself after this long. */
enum { LIFETIME_S = 15 * MINUTE_S };

/* Labels and annotations are strings, and are left out rather than null. */
static void copy_as_text(json_t *to, const char *name, const json_t *value)
{
	if (json_is_string(value))
		json_object_set_new(to, name, json_string(json_string_value(value)));
	else if (json_is_number(value))
		json_object_set_new(to, name, json_sprintf("%.12g", json_number_value(value)));
}

/* Others may use the job's name too, but would not repeat the alert's name as its kind. */
static bool is_ours(const json_t *labels, const struct receivers *receivers)
{
	return strcmp(alert_text(labels, "job"), receivers->job) == 0 &&
	       json_equal(json_object_get(labels, "kind"), json_object_get(labels, "alertname")) &&
	       (json_object_get(labels, "replay") != NULL) == receivers->is_replay;
}

static bool is_same_incident(const json_t *held, const json_t *alert)
{
	const json_t *labels = json_object_get(held, "labels");
	const json_t *id = json_object_get(json_object_get(held, "annotations"), "incident");

	return json_equal(id, json_object_get(alert, "incident")) ||
	       json_equal(json_object_get(labels, "cause"), json_object_get(alert, "cause"));
}

static json_t *held_labels(const json_t *held, const json_t *alert,
                           const struct receivers *receivers)
{
	for (size_t i = 0; i < json_array_size(held); i++) {
		json_t *labels = json_object_get(json_array_get(held, i), "labels");

		if (is_ours(labels, receivers) &&
		    is_same_incident(json_array_get(held, i), alert) &&
		    strcmp(alert_text(labels, "severity"), alert_text(alert, "severity")) == 0)
			return json_incref(labels);
	}
	return NULL;
}

static json_t *labels_of(const json_t *alert, const json_t *held, const struct receivers *receivers)
{
	static const char *const names[] = {"kind", "severity", "cause", "service",
	                                    "site", "server",   "family"};
	json_t *labels = held_labels(held, alert, receivers);

	if (labels)
		return labels;
	labels = json_pack("{ssss}", "job", receivers->job, "alertname", alert_text(alert, "kind"));
	for (size_t i = 0; i < ARRAY_LENGTH(names); i++)
		copy_as_text(labels, names[i], json_object_get(alert, names[i]));
	if (receivers->is_replay)
		json_object_set_new(labels, "replay", json_string("true"));
	return labels;
}

static json_t *annotations_of(const json_t *incident)
{
	static const char *const fields[] = {"value", "baseline",    "threshold",
	                                     "unit",  "query_share", "incident"};
	const json_t *first = json_array_get(incident, 0);
	struct buffer all = {0};

	for (size_t i = 0; i < json_array_size(incident); i++) {
		const json_t *alert = json_array_get(incident, i);

		buffer_printf(&all, "%s%s: %s", i > 0 ? "\n" : "", alert_text(alert, "kind"),
		              alert_text(alert, "message"));
	}

	json_t *annotations = json_pack("{ssss}", "summary", alert_text(first, "message"),
	                                "description", buffer_text(&all));

	for (size_t i = 0; i < ARRAY_LENGTH(fields); i++)
		copy_as_text(annotations, fields[i], json_object_get(first, fields[i]));
	buffer_free(&all);
	return annotations;
}

/* Without a start, Alertmanager would take the end for it. It keeps the earliest. */
static json_t *firing(const json_t *incident, const json_t *held, const struct receivers *receivers)
{
	char starts_at[TIME_TEXT_SIZE], ends_at[TIME_TEXT_SIZE];
	int64_t now_s = clock_utc_ns() / NS_PER_S;
	int64_t since_s;

	if (!time_parse(incident_text(incident, "since"), now_s, &since_s) || since_s > now_s)
		since_s = now_s;
	return json_pack("{sosossss}", "labels",
	                 labels_of(json_array_get(incident, 0), held, receivers), "annotations",
	                 annotations_of(incident), "startsAt", time_format(since_s, starts_at),
	                 "endsAt", time_format(now_s + LIFETIME_S, ends_at));
}

/* Both times are from Alertmanager's own clock, which ours may be ahead of: it refuses a start
 * after the end. An earlier start that it holds is kept. */
static json_t *ended(const json_t *held)
{
	json_t *last_sent = json_object_get(held, "updatedAt");

	return json_pack("{sOsOsOsO}", "labels", json_object_get(held, "labels"), "annotations",
	                 json_object_get(held, "annotations"), "startsAt", last_sent, "endsAt",
	                 last_sent);
}

static json_t *muted(const json_t *held, const json_t *mute)
{
	json_t *annotations = json_deep_copy(json_object_get(held, "annotations"));
	char ends_at[TIME_TEXT_SIZE];

	time_format(clock_utc_ns() / NS_PER_S + LIFETIME_S, ends_at);
	copy_as_text(annotations, "muted", json_object_get(mute, "text"));
	return json_pack("{sOsosOss}", "labels", json_object_get(held, "labels"), "annotations",
	                 annotations, "startsAt", json_object_get(held, "startsAt"), "endsAt",
	                 ends_at);
}

static bool has_labels(const json_t *alerts, const json_t *labels)
{
	for (size_t i = 0; i < json_array_size(alerts); i++) {
		if (json_equal(json_object_get(json_array_get(alerts, i), "labels"), labels))
			return true;
	}
	return false;
}

int notify_alertmanager(const char *url, const json_t *held,
                        const struct notification *notification, struct error *error)
{
	const struct receivers *receivers = notification->receivers;
	json_t *incidents = incidents_of(notification->alerts);
	json_t *body = json_array();

	for (size_t i = 0; i < json_array_size(incidents); i++)
		json_array_append_new(body, firing(json_array_get(incidents, i), held, receivers));
	for (size_t i = 0; notification->is_complete && i < json_array_size(held); i++) {
		const json_t *alert = json_array_get(held, i);
		const json_t *labels = json_object_get(alert, "labels");
		const json_t *mute = mute_of_alert(notification->mutes, labels);

		if (is_ours(labels, receivers) && !has_labels(body, labels))
			json_array_append_new(body, mute ? muted(alert, mute) : ended(alert));
	}

	int result = notify_request(url, body, NULL, notification, error);

	json_decref(body);
	json_decref(incidents);
	return result;
}
