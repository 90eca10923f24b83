/* Tells the kinds of receiver apart, and hands the alerts to each. */
#include "base/log.h"
#include "base/options.h"
#include "cli/notify/notification.h"
#include "cli/notify/url.h"
#include "http/http.h"

#include <stdlib.h>
#include <string.h>

#define ALERTMANAGER_PATH "/api/v2/alerts"

enum { TIMEOUT_MS = 10000, ANSWER_LIMIT = 16 << 20, JOB_LIMIT = 64 };

int notify_check_job(const char *name, struct error *error)
{
	size_t length = strspn(name, LETTERS_AND_DIGITS "_.-");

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

static int parse_format(const char *name, int *format, struct error *error)
{
	static const struct option_spec specs[] = {
		{"notify-format", OPTION_CHOICE, 0, .value = NOTIFY_FORMAT_CHOICES},
		{0},
	};
	static const struct usage usage = {.options = specs};
	struct options options = {.usage = &usage, .values = format};

	return options_set(&options, specs, name, error);
}

static int take_format_from_environment(struct receivers *receivers, struct error *error)
{
	const char *given = getenv("ANYRTT_NOTIFY_FORMAT");

	if (given && *given && parse_format(given, &receivers->format, error) < 0)
		return fail(error, "ANYRTT_NOTIFY_FORMAT: %s", error->text);
	return 0;
}

/* A URL may name its own format, as in "ntfy+https://HOST/TOPIC". Returns the rest of it. */
static const char *take_format_from_url(const char *url, int *format)
{
	int length = (int)strspn(url, LETTERS_AND_DIGITS);
	char *name = xasprintf("%.*s", length, url);
	struct error ignored;
	bool is_named = url[length] == '+' && parse_format(name, format, &ignored) == 0;

	free(name);
	return is_named ? url + length + 1 : url;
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
		int format;

		if (http_check_url(take_format_from_url(receivers->urls.items[i], &format), error) <
		    0)
			return fail(error, "--notify: %s", error->text);
	}
	if (receivers->state_dir && !receivers->is_replay)
		state_lock(receivers->state_dir);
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
		.secrets = notification->url,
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

static char *path_without_last_slash(const char *url)
{
	char *path = url_part(url, CURLUPART_PATH);

	if (ends_with(path, "/"))
		path[strlen(path) - 1] = '\0';
	return path;
}

/* Where the API is, if the URL is an Alertmanager's. The caller frees it. */
static char *api_of(const char *url)
{
	char *path = path_without_last_slash(url);
	char *whole = xasprintf("%s%s", path,
	                        ends_with(path, ALERTMANAGER_PATH) ? "" : ALERTMANAGER_PATH);
	char *api = url_with(url, CURLUPART_PATH, whole);

	free(whole);
	free(path);
	return api;
}

/* What an Alertmanager holds for the job; NULL if `api` does not answer as one. */
static json_t *fetch_held(const char *api, const struct notification *notification)
{
	char *filter = xasprintf("filter=job=\"%s\"", notification->receivers->job);
	char *filtered = url_with_parameter(api, filter);
	struct error ignored;
	json_t *held = NULL;

	notify_request(filtered, NULL, &held, notification, &ignored);
	free(filtered);
	free(filter);
	if (json_is_array(held))
		return held;
	json_decref(held);
	return NULL;
}

static int deliver_in_format(const char *url, const struct notification *notification,
                             struct error *error)
{
	if (notification->format == NOTIFY_PAGERDUTY)
		return notify_pagerduty(url, notification, error);
	if (notification->format != NOTIFY_DISCORD || strstr(url, "wait="))
		return notify_webhook(url, notification, error);

	/* Discord reports a message that it has not saved only if it is asked to wait. */
	char *target = url_with_parameter(url, "wait=true");
	int result = notify_webhook(target, notification, error);

	free(target);
	return result;
}

static bool was_alertmanager(const char *url, const struct receivers *receivers)
{
	json_t *state = state_load(url, receivers);
	bool was = json_is_true(json_object_get(state, "alertmanager"));

	json_decref(state);
	return was;
}

/* A webhook is posted to only when there is news, and would never hear of an incident's end. */
static int remember_alertmanager(const char *url, const struct receivers *receivers,
                                 struct error *error)
{
	json_t *state = json_pack("{sb}", "alertmanager", true);
	int result = state_save(url, receivers, state, error);

	json_decref(state);
	return result;
}

/* A URL is an Alertmanager's if that API answers under it. One with a path of its own is asked only
 * after it has refused a post, as a webhook may act on any request. */
static int find_and_deliver(const char *url, const struct notification *notification,
                            struct error *error)
{
	char *path = path_without_last_slash(url);
	char *api = api_of(url);
	bool is_named = ends_with(path, ALERTMANAGER_PATH);
	bool is_likely = is_named || !*path || was_alertmanager(url, notification->receivers);
	json_t *held = is_likely ? fetch_held(api, notification) : NULL;
	int result;

	if (is_named || held)
		result = notify_alertmanager(api, held, notification, error);
	else
		result = deliver_in_format(url, notification, error);
	if (result < 0 && !is_likely && (held = fetch_held(api, notification))) {
		result = notify_alertmanager(api, held, notification, error);
		if (result == 0)
			result = remember_alertmanager(url, notification->receivers, error);
	}
	json_decref(held);
	free(api);
	free(path);
	return result;
}

static bool tell_url(const char *given, struct notification notification)
{
	int own_format = NOTIFY_AUTO;
	const char *url = take_format_from_url(given, &own_format);
	char *host = url_part(url, CURLUPART_HOST), *port = url_part(url, CURLUPART_PORT);
	enum notify_format usual_format = chat_format_of_host(host);
	struct error error;
	int result;

	notification.url = url;
	if (own_format != NOTIFY_AUTO)
		notification.format = own_format;
	else if (notification.format == NOTIFY_AUTO)
		notification.format = usual_format;
	/* A public service has its secret in the URL, and must not learn another receiver's. */
	if (usual_format != NOTIFY_JSON)
		notification.headers = NULL;
	if (own_format == NOTIFY_AUTO && usual_format == NOTIFY_JSON)
		result = find_and_deliver(url, &notification, &error);
	else
		result = deliver_in_format(url, &notification, &error);
	if (result < 0)
		log_error("cannot notify %s:%s: %s", host, port, error.text);
	free(host);
	free(port);
	return result == 0;
}

static bool tell_all(const struct receivers *receivers, struct notification notification)
{
	struct string_list headers = {0};
	struct error error;
	bool all_told = true;

	notification.receivers = receivers;
	notification.format = receivers->format;
	notification.headers = &headers;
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

bool notify_all(const struct receivers *receivers, const json_t *alerts, const json_t *mutes,
                const char *at)
{
	return tell_all(receivers,
	                (struct notification){
				.alerts = alerts, .mutes = mutes, .at = at, .is_complete = true});
}

void notify_failure(const struct receivers *receivers, const char *message, const char *at)
{
	json_t *alerts = json_pack("[{sssnsnsnssss}]", "kind", CHECK_FAILED, "service", "site",
	                           "family", "severity", "critical", "message", message);

	tell_all(receivers, (struct notification){.alerts = alerts, .at = at});
	json_decref(alerts);
}
