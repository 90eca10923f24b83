/* Webhooks and commands keep no state, so a file for each holds the alerts that it was told of.
 * An incident is news when it starts, when its severity changes and when it ends: further alerts
 * of the same cause are not. */
#include "base/file.h"
#include "cli/notify/notification.h"

#include <errno.h>
#include <fcntl.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { STATE_VERSION = 1 };

static void sort_firing(struct changes *changes, const json_t *firing, const json_t *told)
{
	for (size_t i = 0; i < json_array_size(firing); i++) {
		json_t *incident = json_array_get(firing, i);
		const json_t *before = incidents_find(told, incident);

		if (before && incident_is_critical(before) == incident_is_critical(incident))
			json_array_append(changes->lasting, incident);
		else
			json_array_append(changes->started, incident);
	}
}

static void sort_absent(struct changes *changes, const json_t *firing, const json_t *told,
                        bool is_complete)
{
	for (size_t i = 0; i < json_array_size(told); i++) {
		json_t *incident = json_array_get(told, i);

		if (incidents_find(firing, incident))
			continue;
		if (is_complete) {
			json_array_append(changes->ended, incident);
			json_array_extend(changes->resolved_alerts, incident);
		} else {
			json_array_append(changes->lasting, incident);
			json_array_extend(changes->alerts, incident);
		}
	}
}

static struct changes changes_since(const json_t *told_alerts,
                                    const struct notification *notification)
{
	struct changes changes = {json_deep_copy(notification->alerts), json_array(), json_array(),
	                          json_array(), json_array()};
	json_t *firing = incidents_of(notification->alerts);
	json_t *told = incidents_of(told_alerts);

	sort_firing(&changes, firing, told);
	sort_absent(&changes, firing, told, notification->is_complete);
	json_decref(firing);
	json_decref(told);
	return changes;
}

static void changes_free(struct changes *changes)
{
	json_decref(changes->alerts);
	json_decref(changes->resolved_alerts);
	json_decref(changes->started);
	json_decref(changes->ended);
	json_decref(changes->lasting);
}

/* Named by a digest, as the target may be secret. The caller frees it. */
static char *state_path(const char *target, const struct receivers *receivers)
{
	uint8_t digest[crypto_hash_sha256_BYTES];
	char hex[17];

	crypto_hash_sha256(digest, (const uint8_t *)target, strlen(target));
	return xasprintf("%s/webhook-%s-%s.json", receivers->state_dir, receivers->job,
	                 sodium_bin2hex(hex, sizeof(hex), digest, sizeof(hex) / 2));
}

static int save_state(const char *folder, const char *path, json_t *alerts, struct error *error)
{
	json_t *state = json_pack("{sisO}", "version", STATE_VERSION, "alerts", alerts);
	char *fresh = xasprintf("%s.new", path);
	char *text = json_dumps(state, 0);
	struct buffer contents = {(uint8_t *)text, strlen(text), 0};
	int result = 0;

	if ((mkdir(folder, 0700) < 0 && errno != EEXIST) ||
	    file_replace(AT_FDCWD, fresh, path, &contents, FILE_SYNCED) < 0)
		result = fail(error, "it was told, but %s cannot be written: %s", path,
		              strerror(errno));
	json_decref(state);
	free(fresh);
	free(text);
	return result;
}

/* A state that is missing or damaged counts as empty: at worst, an incident is sent twice. */
static int send_if_changed(const char *target, changes_sender *send,
                           const struct notification *notification, struct error *error)
{
	char *path = state_path(target, notification->receivers);
	json_t *state = json_load_file(path, 0, NULL);
	const json_t *told = json_object_get(state, "alerts");
	struct changes changes = changes_since(told, notification);
	int result = 0;

	if (json_array_size(changes.started) + json_array_size(changes.ended) > 0)
		result = send(target, &changes, notification, error);
	if (result == 0 && json_array_size(changes.alerts) + json_array_size(told) > 0)
		result =
			save_state(notification->receivers->state_dir, path, changes.alerts, error);
	changes_free(&changes);
	json_decref(state);
	free(path);
	return result;
}

int notify_changes(const char *target, changes_sender *send,
                   const struct notification *notification, struct error *error)
{
	if (notification->receivers->state_dir)
		return send_if_changed(target, send, notification, error);

	struct changes changes = changes_since(NULL, notification);
	int result = send(target, &changes, notification, error);

	changes_free(&changes);
	return result;
}
