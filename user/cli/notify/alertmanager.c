/* Alertmanager's API, version 2. It holds the state: what it has and no longer fires is ended. */
#include "base/clock.h"
#include "base/memory.h"
#include "cli/notify/notify.h"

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

static json_t *firing(const json_t *alert, const char *job, const char *ends_at)
{
	static const char *const label_names[] = {"kind", "severity", "service", "site", "family"};
	static const char *const figures[] = {"value", "baseline", "threshold", "unit"};
	json_t *labels = json_pack("{ss}", "job", job), *annotations = json_object();

	copy_as_text(labels, "alertname", json_object_get(alert, "kind"));
	for (size_t i = 0; i < ARRAY_LENGTH(label_names); i++)
		copy_as_text(labels, label_names[i], json_object_get(alert, label_names[i]));
	copy_as_text(annotations, "summary", json_object_get(alert, "message"));
	for (size_t i = 0; i < ARRAY_LENGTH(figures); i++)
		copy_as_text(annotations, figures[i], json_object_get(alert, figures[i]));
	return json_pack("{sososs}", "labels", labels, "annotations", annotations, "endsAt",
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

/* Others may use the job's name too, but would not repeat the alert's name as its kind. */
static bool is_ours(const json_t *labels, const char *job)
{
	const char *its_job = json_string_value(json_object_get(labels, "job"));

	return its_job && strcmp(its_job, job) == 0 &&
	       json_equal(json_object_get(labels, "kind"), json_object_get(labels, "alertname"));
}

/* It ends when it was last sent, by Alertmanager's own clock, which ours may be ahead of. */
static json_t *ended(const json_t *held)
{
	return json_pack("{sOsOsOsO}", "labels", json_object_get(held, "labels"), "annotations",
	                 json_object_get(held, "annotations"), "startsAt",
	                 json_object_get(held, "startsAt"), "endsAt",
	                 json_object_get(held, "updatedAt"));
}

int notify_alertmanager(const char *url, const json_t *held,
                        const struct notification *notification, struct error *error)
{
	char now[TIME_TEXT_SIZE], ends_at[TIME_TEXT_SIZE];
	int64_t now_s = clock_utc_ns() / NS_PER_S;
	json_t *body = json_array();

	time_format(now_s, now);
	time_format(now_s + LIFETIME_S, ends_at);
	for (size_t i = 0; i < json_array_size(notification->alerts); i++) {
		json_t *alert =
			firing(json_array_get(notification->alerts, i), notification->job, ends_at);

		/* Without a start, Alertmanager takes the end for it. It keeps the earliest. */
		json_object_set_new(alert, "startsAt", json_string(now));
		json_array_append_new(body, alert);
	}
	for (size_t i = 0; notification->is_complete && i < json_array_size(held); i++) {
		const json_t *alert = json_array_get(held, i);
		const json_t *labels = json_object_get(alert, "labels");

		if (is_ours(labels, notification->job) && !has_labels(body, labels))
			json_array_append_new(body, ended(alert));
	}

	int result = notify_request(url, body, NULL, notification, error);

	json_decref(body);
	return result;
}
