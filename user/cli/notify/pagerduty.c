/* PagerDuty's Events API, version 2. Each critical incident is one alert there. Warnings are left
 * out, as a service wakes someone for every alert unless it is set up otherwise.
 *
 * The API cannot be asked what is open, so the state holds that: for each dedup_key, the incident's
 * alerts and whether a mute has acknowledged it. An event that fails is sent at the next check. */
#include "base/clock.h"
#include "base/log.h"
#include "base/utf8.h"
#include "cli/notify/notification.h"
#include "cli/notify/url.h"

#include <stdlib.h>
#include <string.h>

/* It takes about 120 events a minute for a key, which several checks may share. */
enum { EVENTS_A_CHECK = 30, TIME_LIMIT_S = 30 };
enum { SUMMARY_SIZE = 1024, FIELD_SIZE = 255 };

struct pager {
	const struct notification *notification;
	char *endpoint;
	char *routing_key;
	json_t *open;
	int events;
	int postponed;
	int64_t deadline_ns;
	int result;
	struct error *error;
};

/* Takes over `payload`, which may be NULL. */
static bool send_event(struct pager *pager, const char *action, const char *key, json_t *payload)
{
	json_t *event = json_pack("{ssssssso*}", "routing_key", pager->routing_key, "event_action",
	                          action, "dedup_key", key, "payload", payload);
	bool is_sent = false;

	if (++pager->events > EVENTS_A_CHECK || clock_monotonic_ns() > pager->deadline_ns)
		pager->postponed++;
	else if (notify_request(pager->endpoint, event, NULL, pager->notification, pager->error) <
	         0)
		pager->result = -1;
	else
		is_sent = true;
	json_decref(event);
	return is_sent;
}

/* NULL for an empty text. */
static json_t *cut_to(size_t size, const char *text)
{
	char *cut = xasprintf("%.*s", (int)size, text);

	utf8_make_printable(cut);

	json_t *string = *cut ? json_string(cut) : NULL;

	free(cut);
	return string;
}

static json_t *details_of(const json_t *incident)
{
	static const char *const fields[] = {"incident", "since",      "site",     "server",
	                                     "family",   "value",      "baseline", "threshold",
	                                     "unit",     "query_share"};
	struct message message = {0};

	message_add_started(&message, incident);

	char *lines = chat_neutral_text(&message);
	json_t *details = json_pack("{ss}", "lines", lines);

	for (size_t i = 0; i < ARRAY_LENGTH(fields); i++) {
		json_t *value = json_object_get(json_array_get(incident, 0), fields[i]);

		if (value && !json_is_null(value))
			json_object_set(details, fields[i], value);
	}
	free(lines);
	message_free(&message);
	return details;
}

static json_t *payload_of(const json_t *incident, const struct notification *notification)
{
	const struct receivers *receivers = notification->receivers;
	const char *cause = incident_text(incident, "cause");
	struct buffer summary = {0};

	if (receivers->is_replay)
		buffer_printf(&summary, "Replay of %s: ", notification->at);
	buffer_printf(&summary, "%s: %s", incident_text(incident, "kind"),
	              incident_text(incident, "message"));

	json_t *payload =
		json_pack("{ssssssso}", "severity", "critical", "group", receivers->job, "class",
	                  incident_text(incident, "kind"), "custom_details", details_of(incident));

	json_object_set_new(payload, "summary", cut_to(SUMMARY_SIZE, buffer_text(&summary)));
	json_object_set_new(payload, "source", cut_to(FIELD_SIZE, *cause ? cause : receivers->job));
	json_object_set_new(payload, "component",
	                    cut_to(FIELD_SIZE, incident_text(incident, "service")));
	buffer_free(&summary);
	return payload;
}

/* It follows from the cause, so a lost state pages nobody again. One that is open is passed over,
 * as a trigger for an acknowledged alert wakes nobody. */
static void choose_key(const struct pager *pager, const json_t *incident,
                       char key[DIGEST_TEXT_SIZE])
{
	const struct receivers *receivers = pager->notification->receivers;
	char *name = incident_name(incident);
	char *seed = xasprintf("%s %d %s", receivers->job, receivers->is_replay, name);

	notify_digest(seed, key);
	while (json_object_get(pager->open, key))
		notify_digest(key, key);
	free(seed);
	free(name);
}

static json_t *find_open(const struct pager *pager, const json_t *incident)
{
	const char *key;
	json_t *page;

	json_object_foreach (pager->open, key, page) {
		if (incidents_are_one(json_object_get(page, "alerts"), incident))
			return page;
	}
	return NULL;
}

static void trigger(struct pager *pager, json_t *incident)
{
	json_t *page = find_open(pager, incident);
	char key[DIGEST_TEXT_SIZE];

	if (page && !json_is_true(json_object_get(page, "muted"))) {
		json_object_set(page, "alerts", incident);
		return;
	}
	choose_key(pager, incident, key);
	if (!send_event(pager, "trigger", key, payload_of(incident, pager->notification)))
		return;
	/* Without alerts, the page from before the mute is resolved next. */
	json_object_del(page, "alerts");
	json_object_set_new(pager->open, key, json_pack("{sO}", "alerts", incident));
}

static void settle_absent(struct pager *pager, const struct incidents *firing)
{
	const char *key;
	json_t *page;
	void *next;

	json_object_foreach_safe (pager->open, next, key, page) {
		const json_t *incident = json_object_get(page, "alerts");

		if (incidents_find(firing, incident))
			continue;
		if (!mute_of_incident(pager->notification->mutes, incident)) {
			if (send_event(pager, "resolve", key, NULL))
				json_object_del(pager->open, key);
		} else if (!json_is_true(json_object_get(page, "muted"))) {
			if (send_event(pager, "acknowledge", key, NULL))
				json_object_set_new(page, "muted", json_true());
		}
	}
}

static void send_events(struct pager *pager)
{
	json_t *incidents = incidents_of(pager->notification->alerts);
	json_t *paged_alerts = json_array();

	for (size_t i = 0; i < json_array_size(incidents); i++) {
		json_t *incident = json_array_get(incidents, i);

		if (!incident_is_critical(incident))
			continue;
		trigger(pager, incident);
		json_array_extend(paged_alerts, incident);
	}

	struct incidents paged = incidents_group(paged_alerts);

	if (pager->notification->is_complete)
		settle_absent(pager, &paged);
	if (pager->postponed > 0)
		log_warning("events for PagerDuty that wait for the next check: %d",
		            pager->postponed);
	incidents_free(&paged);
	json_decref(paged_alerts);
	json_decref(incidents);
}

int notify_pagerduty(const char *url, const struct notification *notification, struct error *error)
{
	struct pager pager = {
		.notification = notification,
		.routing_key = url_parameter(url, "routing_key"),
		.deadline_ns = clock_monotonic_ns() + TIME_LIMIT_S * NS_PER_S,
		.error = error,
	};

	if (!pager.routing_key)
		return fail(error, "PagerDuty's URL ends in /v2/enqueue?routing_key=KEY");

	json_t *state = state_load(url, notification->receivers);

	if (!json_is_object(json_object_get(state, "open")))
		json_object_set_new(state, "open", json_object());
	pager.open = json_object_get(state, "open");
	pager.endpoint = url_with(url, CURLUPART_QUERY, NULL);
	send_events(&pager);

	struct error unsaved;

	if (state_save(url, notification->receivers, state, &unsaved) < 0 && pager.result == 0)
		pager.result = fail(error, "%s", unsaved.text);
	json_decref(state);
	free(pager.endpoint);
	free(pager.routing_key);
	return pager.result;
}
