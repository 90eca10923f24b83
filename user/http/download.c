#include "http/download.h"

#include "base/address.h"
#include "base/clock.h"
#include "base/memory.h"
#include "base/utf8.h"

#include <curl/curl.h>
#include <errno.h>
#include <stdlib.h>
#include <strings.h>
#include <sys/param.h>
#include <unistd.h>

enum { REDIRECT_LIMIT = 5, CONNECT_TIMEOUT_S = 30, HTTP_OK = 200, HTTP_NOT_MODIFIED = 304 };

struct place {
	char label[URL_LABEL_SIZE];
	bool is_https;
	bool is_loopback;
};

struct transfer {
	const struct download *download;
	CURL *curl;
	struct place place;
	int64_t deadline_ns;
	int fd;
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

static int find_place(const char *url, struct place *place, struct error *error)
{
	CURLU *parts = curl_url();
	char *scheme = NULL, *host = NULL, *port = NULL;
	bool is_web = parts && curl_url_set(parts, CURLUPART_URL, url, 0) == CURLUE_OK &&
	              curl_url_get(parts, CURLUPART_SCHEME, &scheme, 0) == CURLUE_OK &&
	              curl_url_get(parts, CURLUPART_HOST, &host, 0) == CURLUE_OK &&
	              (strcmp(scheme, "https") == 0 || strcmp(scheme, "http") == 0);

	if (is_web) {
		curl_url_get(parts, CURLUPART_PORT, &port, 0);
		snprintf(place->label, sizeof(place->label), "%s://%s%s%s", scheme, host,
		         port ? ":" : "", port ? port : "");
		place->is_https = strcmp(scheme, "https") == 0;
		place->is_loopback = is_loopback(host);
	}
	curl_free(scheme);
	curl_free(host);
	curl_free(port);
	curl_url_cleanup(parts);
	if (!is_web)
		return fail(error, "the URL is not of the form https://HOST/PATH");
	if (!place->is_https && !place->is_loopback)
		return fail(error, "%s: plain HTTP is only for loopback; use https", place->label);
	return 0;
}

int download_check_url(const char *url, char label[URL_LABEL_SIZE], struct error *error)
{
	struct place place;

	if (find_place(url, &place, error) < 0)
		return -1;
	memcpy(label, place.label, URL_LABEL_SIZE);
	return 0;
}

static long http_status(const struct transfer *transfer)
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
	if (transfer->received > transfer->download->max_bytes)
		return 0;
	for (size_t done = 0; done < length && http_status(transfer) == HTTP_OK;) {
		ssize_t written =
			TEMP_FAILURE_RETRY(write(transfer->fd, data + done, length - done));

		if (written < 0) {
			transfer->write_errno = errno;
			return 0;
		}
		done += written;
	}
	return length;
}

static int explain(const struct transfer *transfer, CURLcode code, struct error *error)
{
	const struct download *download = transfer->download;
	const char *label = transfer->place.label;

	if (code == CURLE_FILESIZE_EXCEEDED || transfer->received > download->max_bytes)
		return fail(error, "%s: the file is larger than %lld bytes (--max-size)", label,
		            (long long)download->max_bytes);
	if (transfer->write_errno)
		return fail(error, "cannot save the download: %s", strerror(transfer->write_errno));
	if (code == CURLE_PARTIAL_FILE)
		return fail(error, "%s: the download was cut off after %lld bytes", label,
		            (long long)transfer->received);
	if (code == CURLE_OPERATION_TIMEDOUT)
		return fail(error, "%s: the time ran out after %lld bytes (--timeout)", label,
		            (long long)transfer->received);
	if (code == CURLE_PEER_FAILED_VERIFICATION)
		return fail(error,
		            "%s: its certificate is not trusted (--ca-file names a private CA)",
		            label);
	return fail(error, "%s: %s", label, curl_easy_strerror(code));
}

static int request(struct transfer *transfer, const char *url, struct error *error)
{
	int64_t left_ms = (transfer->deadline_ns - clock_monotonic_ns()) / NS_PER_MS;

	curl_easy_setopt(transfer->curl, CURLOPT_URL, url);
	curl_easy_setopt(transfer->curl, CURLOPT_TIMEOUT_MS, (long)MAX(left_ms, 1));
	/* Through a proxy, loopback would be another machine. */
	curl_easy_setopt(transfer->curl, CURLOPT_PROXY, transfer->place.is_loopback ? "" : NULL);

	CURLcode code = curl_easy_perform(transfer->curl);

	return code == CURLE_OK ? 0 : explain(transfer, code, error);
}

/* Redirects are followed here, so that each target passes the same check as the first. */
static int follow(struct transfer *transfer, struct error *error)
{
	const char *url = transfer->download->url;

	if (find_place(url, &transfer->place, error) < 0)
		return -1;
	for (int hop = 0; hop <= REDIRECT_LIMIT; hop++) {
		struct place next;

		if (request(transfer, url, error) < 0)
			return -1;
		if (curl_easy_getinfo(transfer->curl, CURLINFO_REDIRECT_URL, &url) != CURLE_OK ||
		    !url)
			return 0;
		if (find_place(url, &next, error) < 0 ||
		    (transfer->place.is_https && !next.is_https))
			return fail(error, "%s: redirects to a URL that is not HTTPS",
			            transfer->place.label);
		transfer->place = next;
	}
	return fail(error, "%s: more than %d redirects", transfer->place.label, REDIRECT_LIMIT);
}

static struct curl_slist *add_condition(struct curl_slist *headers, const char *name,
                                        const char *value)
{
	char line[2 * VALIDATOR_SIZE];

	snprintf(line, sizeof(line), "%s: %s", name, value);
	return *value ? curl_slist_append(headers, line) : headers;
}

static void keep_header(CURL *curl, const char *name, char value[VALIDATOR_SIZE])
{
	struct curl_header *header;

	value[0] = '\0';
	if (curl_easy_header(curl, name, 0, CURLH_HEADER, -1, &header) == CURLHE_OK &&
	    strlen(header->value) < VALIDATOR_SIZE && utf8_is_printable(header->value))
		snprintf(value, VALIDATOR_SIZE, "%s", header->value);
}

static void configure(struct transfer *transfer, struct curl_slist *conditions)
{
	CURL *curl = transfer->curl;

	curl_easy_setopt(curl, CURLOPT_HTTPHEADER, conditions);
	curl_easy_setopt(curl, CURLOPT_USERAGENT, "anyrtt/" ANYRTT_VERSION);
	curl_easy_setopt(curl, CURLOPT_CONNECTTIMEOUT, (long)CONNECT_TIMEOUT_S);
	curl_easy_setopt(curl, CURLOPT_MAXFILESIZE_LARGE,
	                 (curl_off_t)transfer->download->max_bytes);
	curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, receive);
	curl_easy_setopt(curl, CURLOPT_WRITEDATA, transfer);
	if (transfer->download->ca_file)
		curl_easy_setopt(curl, CURLOPT_CAINFO, transfer->download->ca_file);
}

static int take_answer(const struct transfer *transfer, struct validators *validators,
                       struct error *error)
{
	long status = http_status(transfer);

	if (status == HTTP_NOT_MODIFIED && (validators->etag[0] || validators->modified[0]))
		return 0;
	if (status != HTTP_OK)
		return fail(error, "%s: answered with HTTP status %ld", transfer->place.label,
		            status);
	keep_header(transfer->curl, "ETag", validators->etag);
	keep_header(transfer->curl, "Last-Modified", validators->modified);
	return 1;
}

int download_fetch(const struct download *download, int fd, struct validators *validators,
                   struct error *error)
{
	struct transfer transfer = {
		.download = download,
		.curl = curl_easy_init(),
		.deadline_ns = clock_monotonic_ns() + download->timeout_ms * NS_PER_MS,
		.fd = fd,
	};

	if (!transfer.curl)
		return fail(error, "libcurl does not start");

	struct curl_slist *conditions = add_condition(NULL, "If-None-Match", validators->etag);

	conditions = add_condition(conditions, "If-Modified-Since", validators->modified);
	configure(&transfer, conditions);

	int result = follow(&transfer, error) < 0 ? -1 : take_answer(&transfer, validators, error);

	curl_easy_cleanup(transfer.curl);
	curl_slist_free_all(conditions);
	return result;
}
