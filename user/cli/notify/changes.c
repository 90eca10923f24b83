/* What is news to a webhook or a command, which keep no state of their own.
 *
 * An incident is news when it starts, when its severity changes, when a mute hides it and when it
 * ends: further alerts of the same cause are not. After a mute it is news again either way. */
#include "cli/notify/notification.h"

static void sort_firing(struct changes *changes, const struct incidents *firing,
                        const struct incidents *told)
{
	for (size_t i = 0; i < json_array_size(firing->list); i++) {
		json_t *incident = json_array_get(firing->list, i);
		const json_t *before = incidents_find(told, incident);

		if (before && incident_is_critical(before) == incident_is_critical(incident))
			json_array_append(changes->lasting, incident);
		else
			json_array_append(changes->started, incident);
	}
}

static void add_ended(struct changes *changes, json_t *incident)
{
	json_array_append(changes->ended, incident);
	json_array_extend(changes->resolved_alerts, incident);
}

static void sort_absent(struct changes *changes, const struct incidents *firing,
                        const struct incidents *told, const struct notification *notification)
{
	for (size_t i = 0; i < json_array_size(told->list); i++) {
		json_t *incident = json_array_get(told->list, i);

		if (incidents_find(firing, incident))
			continue;
		if (!notification->is_complete) {
			json_array_append(changes->lasting, incident);
			json_array_extend(changes->alerts, incident);
		} else if (mute_of_incident(notification->mutes, incident)) {
			json_array_append(changes->muted, incident);
			json_array_extend(changes->muted_alerts, incident);
		} else {
			add_ended(changes, incident);
		}
	}
}

static void sort_muted(struct changes *changes, const struct incidents *firing,
                       const struct incidents *muted, const struct notification *notification)
{
	for (size_t i = 0; i < json_array_size(muted->list); i++) {
		json_t *incident = json_array_get(muted->list, i);

		if (incidents_find(firing, incident))
			continue;
		if (!notification->is_complete || mute_of_incident(notification->mutes, incident))
			json_array_extend(changes->muted_alerts, incident);
		else
			add_ended(changes, incident);
	}
}

static bool is_muted_page(const json_t *incident, const json_t *mutes)
{
	return incident && incident_is_critical(incident) && mute_of_incident(mutes, incident);
}

/* A mute may hide a critical incident but for a warning, which would pass for an improvement.
 * Returns a new array of the alerts without such warnings. */
static json_t *without_remnants(const struct notification *notification,
                                const struct incidents *told, const struct incidents *muted)
{
	struct incidents incidents = incidents_group(notification->alerts);
	json_t *kept = json_array();

	for (size_t i = 0; i < json_array_size(notification->alerts); i++) {
		json_t *alone = json_pack("[O]", json_array_get(notification->alerts, i));
		const json_t *incident = incidents_find(&incidents, alone);

		if (incident_is_critical(incident) ||
		    !(is_muted_page(incidents_find(told, incident), notification->mutes) ||
		      is_muted_page(incidents_find(muted, incident), notification->mutes)))
			json_array_extend(kept, alone);
		json_decref(alone);
	}
	incidents_free(&incidents);
	return kept;
}

static struct changes changes_since(const json_t *state, const struct notification *notification)
{
	struct incidents told = incidents_group(json_object_get(state, "alerts"));
	struct incidents muted = incidents_group(json_object_get(state, "muted"));
	struct changes changes = {
		.alerts = without_remnants(notification, &told, &muted),
		.resolved_alerts = json_array(),
		.muted_alerts = json_array(),
		.started = json_array(),
		.ended = json_array(),
		.muted = json_array(),
		.lasting = json_array(),
	};
	struct incidents firing = incidents_group(changes.alerts);

	sort_firing(&changes, &firing, &told);
	sort_absent(&changes, &firing, &told, notification);
	sort_muted(&changes, &firing, &muted, notification);
	incidents_free(&firing);
	incidents_free(&told);
	incidents_free(&muted);
	return changes;
}

static void changes_free(struct changes *changes)
{
	json_decref(changes->alerts);
	json_decref(changes->resolved_alerts);
	json_decref(changes->muted_alerts);
	json_decref(changes->started);
	json_decref(changes->ended);
	json_decref(changes->muted);
	json_decref(changes->lasting);
}

static bool has_news(const struct changes *changes)
{
	return json_array_size(changes->started) > 0 || json_array_size(changes->ended) > 0 ||
	       json_array_size(changes->muted) > 0;
}

const char *changes_status(const struct changes *changes)
{
	if (json_array_size(changes->alerts) > 0)
		return "firing";
	return json_array_size(changes->muted_alerts) > 0 ? "muted" : "ok";
}

int notify_changes(const char *target, changes_sender *send,
                   const struct notification *notification, struct error *error)
{
	json_t *state = state_load(target, notification->receivers);
	struct changes changes = changes_since(state, notification);
	int result = 0;

	if (has_news(&changes) || !notification->receivers->state_dir)
		result = send(target, &changes, notification, error);
	if (result == 0) {
		json_object_set(state, "alerts", changes.alerts);
		json_object_set(state, "muted", changes.muted_alerts);
		result = state_save(target, notification->receivers, state, error);
	}
	changes_free(&changes);
	json_decref(state);
	return result;
}
