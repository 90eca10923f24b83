/* A plain webhook. With a state folder it hears only of changes. */
#include "base/buffer.h"
#include "base/memory.h"
#include "cli/notify/notify.h"

#include <errno.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { STATE_VERSION = 1 };

static bool is_among(const json_t *alert, const json_t *alerts)
{
	static const char *const keys[] = {"kind", "service", "site", "family"};

	for (size_t i = 0; i < json_array_size(alerts); i++) {
		size_t same = 0;

		while (same < ARRAY_LENGTH(keys) &&
		       json_equal(json_object_get(alert, keys[same]),
		                  json_object_get(json_array_get(alerts, i), keys[same])))
			same++;
		if (same == ARRAY_LENGTH(keys))
			return true;
	}
	return false;
}

/* Those of `alerts` that are not among `others`. */
static json_t *without(const json_t *alerts, const json_t *others)
{
	json_t *rest = json_array();

	for (size_t i = 0; i < json_array_size(alerts); i++) {
		if (!is_among(json_array_get(alerts, i), others))
			json_array_append(rest, json_array_get(alerts, i));
	}
	return rest;
}

static json_t *naming_ases(const json_t *alerts)
{
	json_t *named = json_array();

	for (size_t i = 0; i < json_array_size(alerts); i++) {
		if (json_array_size(json_object_get(json_array_get(alerts, i), "top_ases")) > 0)
			json_array_append(named, json_array_get(alerts, i));
	}
	return named;
}

/* The ASes may be known only minutes after the alert, and are worth a second message. */
static bool has_news(const json_t *alerts, const json_t *told)
{
	json_t *named = naming_ases(alerts), *named_before = naming_ases(told);
	json_t *started = without(alerts, told), *explained = without(named, named_before);
	bool is_news = json_array_size(started) + json_array_size(explained) > 0;

	json_decref(named);
	json_decref(named_before);
	json_decref(started);
	json_decref(explained);
	return is_news;
}

static void add_lines(struct buffer *text, const char *prefix, const json_t *alerts)
{
	for (size_t i = 0; i < json_array_size(alerts); i++) {
		const json_t *alert = json_array_get(alerts, i);
		const char *kind = json_string_value(json_object_get(alert, "kind"));
		const char *message = json_string_value(json_object_get(alert, "message"));

		if (kind && message)
			buffer_printf(text, "%s%s%s: %s", text->length ? "\n" : "", prefix, kind,
			              message);
	}
}

static int post(const char *url, json_t *alerts, json_t *resolved,
                const struct notification *notification, struct error *error)
{
	struct buffer text = {0};

	add_lines(&text, "", alerts);
	add_lines(&text, "Resolved ", resolved);

	json_t *body =
		json_pack("{sssssssssOsO}", "status", json_array_size(alerts) ? "firing" : "ok",
	                  "job", notification->job, "at", notification->at, "text",
	                  text.length ? buffer_text(&text) : "No alert fires.", "alerts", alerts,
	                  "resolved", resolved);
	int result = notify_request(url, body, NULL, notification, error);

	json_decref(body);
	buffer_free(&text);
	return result;
}

/* Named by a digest, as the URL may be secret. */
static void name_state(struct buffer *path, const char *url,
                       const struct notification *notification)
{
	uint8_t digest[crypto_hash_sha256_BYTES];
	char hex[17];

	crypto_hash_sha256(digest, (const uint8_t *)url, strlen(url));
	buffer_printf(path, "%s/webhook-%s-%s.json", notification->state_dir, notification->job,
	              sodium_bin2hex(hex, sizeof(hex), digest, sizeof(hex) / 2));
}

static int save_state(const char *folder, const char *path, json_t *alerts, struct error *error)
{
	json_t *state = json_pack("{sisO}", "version", STATE_VERSION, "alerts", alerts);
	struct buffer fresh = {0};
	int result = 0;

	buffer_printf(&fresh, "%s.new", path);
	if ((mkdir(folder, 0700) < 0 && errno != EEXIST) ||
	    json_dump_file(state, buffer_text(&fresh), 0) < 0 ||
	    rename(buffer_text(&fresh), path) < 0)
		result = fail(error, "it was told, but %s cannot be written: %s", path,
		              strerror(errno));
	json_decref(state);
	buffer_free(&fresh);
	return result;
}

/* A state that is missing or damaged counts as empty: at worst, an alert is sent twice. */
int notify_webhook(const char *url, const struct notification *notification, struct error *error)
{
	struct buffer path = {0};
	json_t *state = NULL;
	int result = 0;

	if (notification->state_dir) {
		name_state(&path, url, notification);
		state = json_load_file(buffer_text(&path), 0, NULL);
	}

	const json_t *told = json_object_get(state, "alerts");
	json_t *alerts = json_deep_copy(notification->alerts), *resolved = without(told, alerts);

	if (!notification->is_complete) {
		json_array_extend(alerts, resolved);
		json_array_clear(resolved);
	}
	if (!notification->state_dir || json_array_size(resolved) > 0 || has_news(alerts, told)) {
		result = post(url, alerts, resolved, notification, error);
		if (result == 0 && notification->state_dir)
			result = save_state(notification->state_dir, buffer_text(&path), alerts,
			                    error);
	}
	json_decref(alerts);
	json_decref(resolved);
	json_decref(state);
	buffer_free(&path);
	return result;
}
