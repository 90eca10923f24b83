#include "http/http.h"

#include "base/address.h"
#include "base/clock.h"
#include "base/log.h"
#include "base/memory.h"
#include "base/utf8.h"
#include "http/explanation.h"

#include <ctype.h>
#include <curl/curl.h>
#include <errno.h>
#include <stdlib.h>
#include <strings.h>
#include <sys/param.h>
#include <unistd.h>

enum { REDIRECT_LIMIT = 5, ATTEMPT_LIMIT = 5, CONNECT_TIMEOUT_S = 30, REFUSAL_LIMIT = 16 << 10 };
enum { HTTP_OK = 200, HTTP_NOT_MODIFIED = 304, HTTP_TOO_MANY_REQUESTS = 429 };
enum { HTTP_BAD_GATEWAY = 502, HTTP_UNAVAILABLE = 503, HTTP_GATEWAY_TIMEOUT = 504 };

struct origin {
	char label[URL_LABEL_SIZE];
	bool is_https;
	bool is_loopback;
};

struct transfer {
	const struct http_request *request;
	struct validators *validators; /* NULL unless it is a download */
	int fd;
	struct validators seen; /* of the last answer */
	struct buffer *body;    /* of a download, only a refusal's */
	CURL *curl;
	struct origin origin;
	int64_t deadline_ns;
	int64_t received;
	int write_errno;
};

static bool is_loopback(const char *host)
{
	struct address address;

	if (strcasecmp(host, "localhost") == 0 || strcmp(host, "[::1]") == 0)
		return true;
	return address_parse(host, &address) && address_is_v4(&address) && address.bytes[12] == 127;
}

/* False unless it is a URL of HTTP or HTTPS. */
static bool find_origin(const char *url, struct origin *origin)
{
	CURLU *parts = curl_url();
	char *scheme = NULL, *host = NULL, *port = NULL;
	bool is_web = parts && curl_url_set(parts, CURLUPART_URL, url, 0) == CURLUE_OK &&
	              curl_url_get(parts, CURLUPART_SCHEME, &scheme, 0) == CURLUE_OK &&
	              curl_url_get(parts, CURLUPART_HOST, &host, 0) == CURLUE_OK &&
	              (strcmp(scheme, "https") == 0 || strcmp(scheme, "http") == 0);

	*origin = (struct origin){0};
	if (is_web) {
		if (curl_url_get(parts, CURLUPART_PORT, &port, 0) == CURLUE_OK)
			snprintf(origin->label, URL_LABEL_SIZE, "%s://%s:%s", scheme, host, port);
		else
			snprintf(origin->label, URL_LABEL_SIZE, "%s://%s", scheme, host);
		origin->is_https = strcmp(scheme, "https") == 0;
		origin->is_loopback = is_loopback(host);
	}
	curl_free(scheme);
	curl_free(host);
	curl_free(port);
	curl_url_cleanup(parts);
	return is_web;
}

int http_check_url(const char *url, struct error *error)
{
	struct origin origin;

	if (find_origin(url, &origin))
		return 0;
	return fail(error, "the URL is not of the form http://HOST/PATH or https://HOST/PATH");
}

int http_check_download_url(const char *url, struct error *error)
{
	struct origin origin;

	if (!find_origin(url, &origin))
		return fail(error, "the URL is not of the form https://HOST/PATH");
	if (!origin.is_https && !origin.is_loopback)
		return fail(error, "%s: plain HTTP is only for loopback; use https", origin.label);
	return 0;
}

void http_label(const char *url, char label[URL_LABEL_SIZE])
{
	struct origin origin;

	find_origin(url, &origin);
	memcpy(label, origin.label, URL_LABEL_SIZE);
}

static long status_of(const struct transfer *transfer)
{
	long status = 0;

	curl_easy_getinfo(transfer->curl, CURLINFO_RESPONSE_CODE, &status);
	return status;
}

static size_t receive(char *data, size_t size, size_t count, void *context)
{
	struct transfer *transfer = context;
	size_t length = size * count;

	transfer->received += (int64_t)length;
	if (transfer->received > transfer->request->max_bytes)
		return 0;
	if (transfer->validators && status_of(transfer) == HTTP_OK) {
		ssize_t written =
			pwrite(transfer->fd, data, length, transfer->received - (int64_t)length);

		/* A file takes less than it is given only when the disk is full. */
		if (written != (ssize_t)length)
			transfer->write_errno = written < 0 ? errno : ENOSPC;
		return MAX(written, 0);
	}
	if (status_of(transfer) / 100 == 2 || transfer->body->length < REFUSAL_LIMIT)
		buffer_add(transfer->body, data, length);
	return length;
}

/* `line` is a header without its line end. */
static void keep_header(const char *line, const char *name, char value[VALIDATOR_SIZE])
{
	if (strncasecmp(line, name, strlen(name)) != 0)
		return;

	const char *text = line + strlen(name) + strspn(line + strlen(name), " \t");

	if (strlen(text) < VALIDATOR_SIZE && utf8_is_printable(text))
		snprintf(value, VALIDATOR_SIZE, "%s", text);
}

/* curl_easy_header() would do this, but RHEL 9's libcurl lacks it. */
static size_t receive_header(char *data, size_t size, size_t count, void *context)
{
	struct validators *seen = context;
	size_t length = size * count;

	while (length > 0 && isspace((unsigned char)data[length - 1]))
		length--;

	char *line = xasprintf("%.*s", (int)length, data);

	/* A status line starts each answer, such as the one after a redirect. */
	if (strncmp(line, "HTTP/", strlen("HTTP/")) == 0)
		*seen = (struct validators){0};
	keep_header(line, "ETag:", seen->etag);
	keep_header(line, "Last-Modified:", seen->modified);
	free(line);
	return size * count;
}

static int explain_failure(const struct transfer *transfer, CURLcode code, struct error *error)
{
	long long received = transfer->received, limit = transfer->request->max_bytes;
	bool is_too_large = code == CURLE_FILESIZE_EXCEEDED || received > limit;

	if (code == CURLE_PEER_FAILED_VERIFICATION)
		return fail(error, "its certificate is not trusted (--ca-file names a private CA)");
	if (!transfer->validators)
		return fail(error, "%s", curl_easy_strerror(code));
	if (is_too_large)
		return fail(error, "the file is larger than %lld bytes (--max-size)", limit);
	if (transfer->write_errno)
		return fail(error, "cannot save the download: %s", strerror(transfer->write_errno));
	if (code == CURLE_PARTIAL_FILE)
		return fail(error, "the download was cut off after %lld bytes", received);
	if (code == CURLE_OPERATION_TIMEDOUT)
		return fail(error, "the time ran out after %lld bytes (--timeout)", received);
	return fail(error, "%s", curl_easy_strerror(code));
}

static int explain_refusal(const struct transfer *transfer, struct error *error)
{
	const char *said = http_explanation(buffer_text(transfer->body), transfer->request);

	error_set(error, "it answered with HTTP status %ld", status_of(transfer));
	if (*said)
		error_set(error, "%s: %s", error->text, said);
	return -1;
}

static int64_t time_left_ms(const struct transfer *transfer)
{
	return (transfer->deadline_ns - clock_monotonic_ns()) / NS_PER_MS;
}

static bool is_busy(long status)
{
	return status == HTTP_TOO_MANY_REQUESTS || status == HTTP_BAD_GATEWAY ||
	       status == HTTP_UNAVAILABLE || status == HTTP_GATEWAY_TIMEOUT;
}

/* Waits as long as Retry-After says, and at least 1, 2, 4 and 8 s in turn. */
static int wait_to_retry(const struct transfer *transfer, int attempt, struct error *error)
{
	curl_off_t asked_s = 0;

	curl_easy_getinfo(transfer->curl, CURLINFO_RETRY_AFTER, &asked_s);

	long long wait_s = MAX(asked_s, 1 << (attempt - 1));

	explain_refusal(transfer, error);
	if (attempt == ATTEMPT_LIMIT)
		return fail(error, "%s (tried %d times)", error->text, attempt);
	if (wait_s > time_left_ms(transfer) / 1000)
		return fail(error, "%s (no time is left to wait %lld s)", error->text, wait_s);
	log_warning("%s: %s; trying again in %lld s", transfer->origin.label, error->text, wait_s);
	sleep(wait_s);
	return 0;
}

static int perform(struct transfer *transfer, struct error *error)
{
	for (int attempt = 1;; attempt++) {
		transfer->received = 0;
		transfer->body->length = 0;
		curl_easy_setopt(transfer->curl, CURLOPT_TIMEOUT_MS,
		                 (long)MAX(time_left_ms(transfer), 1));

		CURLcode code = curl_easy_perform(transfer->curl);

		if (code != CURLE_OK)
			return explain_failure(transfer, code, error);
		if (!is_busy(status_of(transfer)))
			return 0;
		if (wait_to_retry(transfer, attempt, error) < 0)
			return -1;
	}
}

static struct curl_slist *add_condition(struct curl_slist *headers, const char *name,
                                        const char *value)
{
	char line[2 * VALIDATOR_SIZE];

	if (!*value)
		return headers;
	snprintf(line, sizeof(line), "%s: %s", name, value);
	return curl_slist_append(headers, line);
}

static int ask(struct transfer *transfer, const char *url, struct error *error)
{
	const char *const *given = transfer->request->headers;
	const struct validators *validators = transfer->validators;
	struct curl_slist *headers = NULL;
	struct origin first;

	find_origin(transfer->request->url, &first);
	find_origin(url, &transfer->origin);
	for (; given && *given && strcmp(first.label, transfer->origin.label) == 0; given++)
		headers = curl_slist_append(headers, *given);
	if (validators) {
		headers = add_condition(headers, "If-None-Match", validators->etag);
		headers = add_condition(headers, "If-Modified-Since", validators->modified);
	}
	curl_easy_setopt(transfer->curl, CURLOPT_URL, url);
	curl_easy_setopt(transfer->curl, CURLOPT_HTTPHEADER, headers);
	/* Through a proxy, loopback would be another machine. */
	curl_easy_setopt(transfer->curl, CURLOPT_PROXY, transfer->origin.is_loopback ? "" : NULL);

	int result = perform(transfer, error);

	curl_slist_free_all(headers);
	return result;
}

/* Redirects are followed here, so that each target passes the same check as the first. */
static int follow(struct transfer *transfer, struct error *error)
{
	const char *url = transfer->request->url;

	for (int hop = 0; hop <= REDIRECT_LIMIT; hop++) {
		struct origin next;

		if (ask(transfer, url, error) < 0)
			return -1;
		if (curl_easy_getinfo(transfer->curl, CURLINFO_REDIRECT_URL, &url) != CURLE_OK ||
		    !url)
			return 0;
		find_origin(url, &next);
		if (!next.is_https && (transfer->origin.is_https || !next.is_loopback))
			return fail(error, "redirects to a URL that is not HTTPS");
	}
	return fail(error, "more than %d redirects", REDIRECT_LIMIT);
}

static int start(struct transfer *transfer, struct error *error)
{
	const struct http_request *request = transfer->request;
	CURL *curl = curl_easy_init();

	if (!curl)
		return fail(error, "libcurl does not start");
	transfer->curl = curl;
	transfer->deadline_ns = clock_monotonic_ns() + request->timeout_ms * NS_PER_MS;
	curl_easy_setopt(curl, CURLOPT_USERAGENT, "anyrtt/" ANYRTT_VERSION);
	curl_easy_setopt(curl, CURLOPT_CONNECTTIMEOUT, (long)CONNECT_TIMEOUT_S);
	curl_easy_setopt(curl, CURLOPT_MAXFILESIZE_LARGE, (curl_off_t)request->max_bytes);
	curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, receive);
	curl_easy_setopt(curl, CURLOPT_WRITEDATA, transfer);
	curl_easy_setopt(curl, CURLOPT_HEADERFUNCTION, receive_header);
	curl_easy_setopt(curl, CURLOPT_HEADERDATA, &transfer->seen);
	if (request->ca_file)
		curl_easy_setopt(curl, CURLOPT_CAINFO, request->ca_file);
	if (request->body)
		curl_easy_setopt(curl, CURLOPT_POSTFIELDS, request->body);
	return 0;
}

static int download(struct transfer *transfer, struct error *error)
{
	struct validators *validators = transfer->validators;
	bool is_conditional = validators->etag[0] || validators->modified[0];

	if (follow(transfer, error) < 0)
		return -1;
	if (status_of(transfer) == HTTP_NOT_MODIFIED && is_conditional)
		return 0;
	if (status_of(transfer) != HTTP_OK)
		return explain_refusal(transfer, error);
	*validators = transfer->seen;
	return 1;
}

int http_download(const struct http_request *request, int fd, struct validators *validators,
                  struct error *error)
{
	struct buffer refusal = {0};
	struct transfer transfer = {request, validators, fd, .body = &refusal};

	if (http_check_download_url(request->url, error) < 0 || start(&transfer, error) < 0)
		return -1;

	int result = download(&transfer, error);

	if (result < 0)
		error_set(error, "%s: %s", transfer.origin.label, error->text);
	curl_easy_cleanup(transfer.curl);
	buffer_free(&refusal);
	return result;
}

int http_exchange(const struct http_request *request, struct buffer *answer, struct error *error)
{
	struct transfer transfer = {request, .body = answer};

	if (http_check_url(request->url, error) < 0 || start(&transfer, error) < 0)
		return -1;
	/* For a password without a user, libcurl 7.76 would send the user "(nil)". */
	if (strncmp(strchrnul(request->url, ':'), "://:", strlen("://:")) == 0)
		curl_easy_setopt(transfer.curl, CURLOPT_USERNAME, "");

	int result = ask(&transfer, request->url, error);

	if (result == 0 && status_of(&transfer) / 100 != 2)
		result = explain_refusal(&transfer, error);
	curl_easy_cleanup(transfer.curl);
	return result;
}
