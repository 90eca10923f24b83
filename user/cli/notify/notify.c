/* Tells the kinds of receiver apart, and hands the alerts to each. */
#include "base/log.h"
#include "base/options.h"
#include "cli/notify/notification.h"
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

static int take_format_from_environment(struct receivers *receivers, struct error *error)
{
	static const struct option_spec specs[] = {
		{"notify-format", OPTION_CHOICE, offsetof(struct receivers, format),
	         .value = NOTIFY_FORMAT_CHOICES},
		{0},
	};
	static const struct usage usage = {.options = specs};
	struct options options = {.usage = &usage, .values = receivers};
	const char *given = getenv("ANYRTT_NOTIFY_FORMAT");

	if (given && *given && options_set(&options, specs, given, error) < 0)
		return fail(error, "ANYRTT_NOTIFY_FORMAT: %s", error->text);
	return 0;
}

int notify_prepare(struct receivers *receivers, struct error *error)
{
	const char *command = getenv("ANYRTT_NOTIFY_COMMAND");

	if (receivers->urls.count == 0)
		add_urls_from_environment(&receivers->urls);
	if (!receivers->command && command && *command)
		receivers->command = xstrdup(command);
	if (receivers->format == NOTIFY_AUTO && take_format_from_environment(receivers, error) < 0)
		return -1;
	for (size_t i = 0; i < receivers->urls.count; i++) {
		if (http_check_url(receivers->urls.items[i], error) < 0)
			return fail(error, "--notify: %s", error->text);
	}
	return 0;
}

int notify_request(const char *url, const json_t *body, json_t **answer,
                   const struct notification *notification, struct error *error)
{
	const char *headers[NOTIFY_HEADER_LIMIT + 2] = {
		"Content-Type: application/json; charset=utf-8"};

	for (size_t i = 0; notification->headers && i < notification->headers->count; i++)
		headers[i + 1] = notification->headers->items[i];

	char *text = json_dumps(body, JSON_COMPACT | JSON_REAL_PRECISION(12));
	struct http_request request = {
		.url = url,
		.ca_file = notification->receivers->ca_file,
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

	buffer_printf(&filter, "filter=job=\"%s\"", notification->receivers->job);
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

/* Discord reports a message that it has not saved only if it is asked to wait. */
static int deliver_to_webhook(const char *given, CURLU *url,
                              const struct notification *notification, struct error *error)
{
	if (notification->format != NOTIFY_DISCORD || strstr(given, "wait="))
		return notify_webhook(given, notification, error);
	curl_url_set(url, CURLUPART_QUERY, "wait=true", CURLU_APPENDQUERY);

	char *target = part_of(url, CURLUPART_URL);
	int result = notify_webhook(target, notification, error);

	curl_free(target);
	return result;
}

/* A URL without a path is an Alertmanager's if one answers there. */
static int deliver(const char *given, CURLU *url, const struct notification *notification,
                   struct error *error)
{
	char *path = part_of(url, CURLUPART_PATH);
	bool is_bare = strcmp(path, "/") == 0;
	bool is_named = ends_with(path, ALERTMANAGER_PATH);
	CURLU *api = curl_url_dup(url);

	if (is_bare)
		curl_url_set(api, CURLUPART_PATH, ALERTMANAGER_PATH, 0);

	json_t *held = is_bare || is_named ? fetch_held(api, notification) : NULL;
	char *target = part_of(api, CURLUPART_URL);
	int result;

	if (is_named || held)
		result = notify_alertmanager(target, held, notification, error);
	else
		result = deliver_to_webhook(given, url, notification, error);
	json_decref(held);
	curl_free(target);
	curl_free(path);
	curl_url_cleanup(api);
	return result;
}

static bool tell_url(const char *url, struct notification notification)
{
	CURLU *parts = curl_url();
	struct error error;

	curl_url_set(parts, CURLUPART_URL, url, 0);

	char *host = part_of(parts, CURLUPART_HOST), *port = part_of(parts, CURLUPART_PORT);
	enum notify_format usual_format = chat_format_of_host(host);

	if (notification.format == NOTIFY_AUTO)
		notification.format = usual_format;
	/* A chat service has its secret in the URL, and must not learn another receiver's. */
	if (usual_format != NOTIFY_JSON)
		notification.headers = NULL;

	int result = deliver(url, parts, &notification, &error);

	if (result < 0)
		log_error("cannot notify %s:%s: %s", host, port, error.text);
	curl_free(host);
	curl_free(port);
	curl_url_cleanup(parts);
	return result == 0;
}

bool notify_all(const struct receivers *receivers, const json_t *alerts, const char *at,
                bool is_complete)
{
	struct string_list headers = {0};
	struct notification notification = {
		.receivers = receivers,
		.alerts = alerts,
		.at = at,
		.is_complete = is_complete,
		.format = receivers->format,
		.headers = &headers,
	};
	struct error error;
	bool all_told = true;

	/* The receivers that need no header must hear of the alerts even so. */
	if (notify_read_headers(receivers->header_file, &headers, &error) < 0) {
		log_error("%s", error.text);
		all_told = false;
	}
	for (size_t i = 0; i < receivers->urls.count; i++)
		all_told &= tell_url(receivers->urls.items[i], notification);
	if (receivers->command && notify_command(receivers->command, &notification, &error) < 0) {
		log_error("cannot notify by --notify-command: %s", error.text);
		all_told = false;
	}
	string_list_free(&headers);
	return all_told;
}

void notify_failure(const struct receivers *receivers, const char *message, const char *at)
{
	json_t *alerts = json_pack("[{sssnsnsnssss}]", "kind", "check_failed", "service", "site",
	                           "family", "severity", "critical", "message", message);

	notify_all(receivers, alerts, at, false);
	json_decref(alerts);
}
