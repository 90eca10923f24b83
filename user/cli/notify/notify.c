/* Tells the kinds of receiver apart, and speaks HTTP to them. */
#include "cli/notify/notify.h"

#include "base/buffer.h"

#include <curl/curl.h>
#include <stdlib.h>
#include <string.h>

#define ALERTMANAGER_PATH "/api/v2/alerts"

enum { TIMEOUT_S = 10, ANSWER_LIMIT = 16 << 20 };

/* The caller frees it with curl_free(). */
static char *part_of(CURLU *url, CURLUPart part)
{
	char *text = NULL;

	curl_url_get(url, part, &text, CURLU_DEFAULT_PORT * (part == CURLUPART_PORT));
	return text;
}

static CURLU *parse_url(const char *text)
{
	CURLU *url = curl_url();
	char *scheme = url && curl_url_set(url, CURLUPART_URL, text, 0) == CURLUE_OK
	                       ? part_of(url, CURLUPART_SCHEME)
	                       : NULL;
	bool is_web = scheme && (strcmp(scheme, "http") == 0 || strcmp(scheme, "https") == 0);

	curl_free(scheme);
	if (is_web)
		return url;
	curl_url_cleanup(url);
	return NULL;
}

int notify_check_url(const char *url, struct error *error)
{
	CURLU *parts = parse_url(url);

	if (!parts)
		return fail(error,
		            "the URL is not of the form http://HOST/PATH or https://HOST/PATH");
	curl_url_cleanup(parts);
	return 0;
}

static size_t receive(char *data, size_t size, size_t count, void *context)
{
	struct buffer *received = context;

	if (received->length > ANSWER_LIMIT)
		return 0;
	buffer_add(received, data, size * count);
	return size * count;
}

static int perform(CURL *curl, struct error *error)
{
	CURLcode code = curl_easy_perform(curl);
	long status = 0;

	if (code == CURLE_PEER_FAILED_VERIFICATION)
		return fail(error, "its certificate is not trusted (--ca-file names a private CA)");
	if (code != CURLE_OK)
		return fail(error, "%s", curl_easy_strerror(code));
	curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &status);
	return status / 100 == 2 ? 0 : fail(error, "it answered with HTTP status %ld", status);
}

int notify_request(const char *url, const json_t *body, json_t **answer,
                   const struct notification *notification, struct error *error)
{
	CURL *curl = curl_easy_init();

	if (!curl)
		return fail(error, "libcurl does not start");

	struct curl_slist *headers = curl_slist_append(NULL, "Content-Type: application/json");
	char *text = body ? json_dumps(body, JSON_COMPACT | JSON_REAL_PRECISION(12)) : NULL;
	struct buffer received = {0};

	curl_easy_setopt(curl, CURLOPT_URL, url);
	curl_easy_setopt(curl, CURLOPT_USERAGENT, "anyrtt/" ANYRTT_VERSION);
	curl_easy_setopt(curl, CURLOPT_TIMEOUT, (long)TIMEOUT_S);
	curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, receive);
	curl_easy_setopt(curl, CURLOPT_WRITEDATA, &received);
	/* Through a proxy, loopback would be another machine. */
	if (!getenv("no_proxy") && !getenv("NO_PROXY"))
		curl_easy_setopt(curl, CURLOPT_NOPROXY, "localhost,127.0.0.0/8,::1");
	if (notification->ca_file)
		curl_easy_setopt(curl, CURLOPT_CAINFO, notification->ca_file);
	if (text) {
		curl_easy_setopt(curl, CURLOPT_HTTPHEADER, headers);
		curl_easy_setopt(curl, CURLOPT_POSTFIELDS, text);
	}

	int result = perform(curl, error);

	if (answer)
		*answer = result == 0 ? json_loads(buffer_text(&received), 0, NULL) : NULL;
	curl_easy_cleanup(curl);
	curl_slist_free_all(headers);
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

int notify(const char *url, const struct notification *notification, struct error *error)
{
	if (notify_check_url(url, error) < 0)
		return -1;

	CURLU *parts = parse_url(url);
	char *host = part_of(parts, CURLUPART_HOST), *port = part_of(parts, CURLUPART_PORT);
	int result = deliver(url, parts, notification, error);

	if (result < 0)
		error_set(error, "cannot notify %s:%s: %s", host, port, error->text);
	curl_free(host);
	curl_free(port);
	curl_url_cleanup(parts);
	return result;
}
