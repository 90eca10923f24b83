/* Tells the kinds of receiver apart, and hands the alerts to each. */
#include "cli/notify/notify.h"

#include "base/log.h"
#include "http/http.h"

#include <curl/curl.h>
#include <stdlib.h>
#include <string.h>

#define ALERTMANAGER_PATH "/api/v2/alerts"

enum { TIMEOUT_MS = 10000, ANSWER_LIMIT = 16 << 20, JOB_LIMIT = 64 };

/* The caller frees it with curl_free(). */
static char *part_of(CURLU *url, CURLUPart part)
{
	char *text = NULL;

	curl_url_get(url, part, &text, part == CURLUPART_PORT ? CURLU_DEFAULT_PORT : 0);
	return text;
}

int notify_check_job(const char *name, struct error *error)
{
	size_t length =
		strspn(name, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_.-");

	if (length == 0 || length > JOB_LIMIT || name[length])
		return fail(error, "a job's name has 1 to %d letters, digits, '_', '.' and '-'",
		            JOB_LIMIT);
	return 0;
}

/* The environment keeps a secret URL out of the list of processes. */
static void add_urls_from_environment(struct string_list *urls)
{
	const char *given = getenv("ANYRTT_NOTIFY");
	char *words = xstrdup(given ? given : ""), *rest = NULL;

	for (char *url = strtok_r(words, " \t\r\n", &rest); url;
	     url = strtok_r(NULL, " \t\r\n", &rest))
		string_list_add(urls, url);
	free(words);
}

int notify_prepare(struct receivers *receivers, struct error *error)
{
	if (receivers->urls.count == 0)
		add_urls_from_environment(&receivers->urls);
	for (size_t i = 0; i < receivers->urls.count; i++) {
		if (http_check_url(receivers->urls.items[i], error) < 0)
			return fail(error, "--notify: %s", error->text);
	}
	return 0;
}

int notify_request(const char *url, const json_t *body, json_t **answer,
                   const struct notification *notification, struct error *error)
{
	static const char *const headers[] = {"Content-Type: application/json", NULL};
	char *text = json_dumps(body, JSON_COMPACT | JSON_REAL_PRECISION(12));
	struct http_request request = {
		.url = url,
		.ca_file = notification->ca_file,
		.timeout_ms = TIMEOUT_MS,
		.max_bytes = ANSWER_LIMIT,
		.headers = headers,
		.body = text,
	};
	struct buffer received = {0};
	int result = http_exchange(&request, &received, error);

	if (answer)
		*answer = result == 0 ? json_loads(buffer_text(&received), 0, NULL) : NULL;
	buffer_free(&received);
	free(text);
	return result;
}

static bool ends_with(const char *text, const char *end)
{
	return strlen(text) >= strlen(end) && strcmp(text + strlen(text) - strlen(end), end) == 0;
}

/* What an Alertmanager at this URL holds for the job; NULL if it does not answer as one. */
static json_t *fetch_held(CURLU *url, const struct notification *notification)
{
	CURLU *filtered = curl_url_dup(url);
	struct buffer filter = {0};
	struct error ignored;
	json_t *held = NULL;

	buffer_printf(&filter, "filter=job=\"%s\"", notification->job);
	curl_url_set(filtered, CURLUPART_QUERY, buffer_text(&filter),
	             CURLU_APPENDQUERY | CURLU_URLENCODE);

	char *text = part_of(filtered, CURLUPART_URL);

	notify_request(text, NULL, &held, notification, &ignored);
	curl_free(text);
	curl_url_cleanup(filtered);
	buffer_free(&filter);
	if (json_is_array(held))
		return held;
	json_decref(held);
	return NULL;
}

/* A URL without a path is an Alertmanager's if one answers there. */
static int deliver(const char *given, CURLU *url, const struct notification *notification,
                   struct error *error)
{
	char *path = part_of(url, CURLUPART_PATH);
	bool is_bare = strcmp(path, "/") == 0;
	bool is_named = ends_with(path, ALERTMANAGER_PATH);

	if (is_bare)
		curl_url_set(url, CURLUPART_PATH, ALERTMANAGER_PATH, 0);

	json_t *held = is_bare || is_named ? fetch_held(url, notification) : NULL;
	char *target = part_of(url, CURLUPART_URL);
	int result = is_named || held ? notify_alertmanager(target, held, notification, error)
	                              : notify_webhook(given, notification, error);

	json_decref(held);
	curl_free(target);
	curl_free(path);
	return result;
}

static int notify(const char *url, const struct notification *notification)
{
	CURLU *parts = curl_url();
	struct error error;

	curl_url_set(parts, CURLUPART_URL, url, 0);

	char *host = part_of(parts, CURLUPART_HOST), *port = part_of(parts, CURLUPART_PORT);
	int result = deliver(url, parts, notification, &error);

	if (result < 0)
		log_error("cannot notify %s:%s: %s", host, port, error.text);
	curl_free(host);
	curl_free(port);
	curl_url_cleanup(parts);
	return result;
}

bool notify_all(const struct receivers *receivers, const json_t *alerts, const char *at,
                bool is_complete)
{
	struct notification notification = {
		.alerts = alerts,
		.at = at,
		.job = receivers->job,
		.state_dir = receivers->state_dir,
		.ca_file = receivers->ca_file,
		.is_complete = is_complete,
	};
	bool all_told = true;

	for (size_t i = 0; i < receivers->urls.count; i++) {
		if (notify(receivers->urls.items[i], &notification) < 0)
			all_told = false;
	}
	return all_told;
}

void notify_failure(const struct receivers *receivers, const char *message, const char *at)
{
	json_t *alerts = json_pack("[{sssnsnsnssss}]", "kind", "check_failed", "service", "site",
	                           "family", "severity", "critical", "message", message);

	notify_all(receivers, alerts, at, false);
	json_decref(alerts);
}
