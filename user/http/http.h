/* The one HTTP client. Only the CLI calls it, so only that links libcurl.
 *
 * The proxy variables of the environment apply, except to loopback. A busy server is asked again a
 * few times. An error quotes the server's explanation, but nothing of the URL beyond its host, and
 * no header: those may hold a token. */
#pragma once

#include "base/buffer.h"

enum { VALIDATOR_SIZE = 256, URL_LABEL_SIZE = 300 };

struct http_request {
	const char *url;
	const char *ca_file; /* NULL: the system's certificates */
	int64_t timeout_ms;  /* for all attempts together */
	int64_t max_bytes;
	const char *const
		*headers;    /* "Name: value" up to a NULL, for the URL's own host; or NULL */
	const char *body;    /* NULL: a GET */
	const char *secrets; /* more words to keep out of errors, or NULL */
};

/* What the server said of a file, to ask later whether it has changed. Empty: not said. */
struct validators {
	char etag[VALIDATOR_SIZE];
	char modified[VALIDATOR_SIZE];
};

/* For option tables. A download needs HTTPS, or HTTP on loopback. */
int http_check_url(const char *url, struct error *error);
int http_check_download_url(const char *url, struct error *error);

/* The scheme, host and port of a URL that has passed its check, for messages. */
void http_label(const char *url, char label[URL_LABEL_SIZE]);

/* Follows redirects. Returns 1 with the body in the file `fd` and with its validators, 0 if those
 * given still hold, or -1. */
int http_download(const struct http_request *request, int fd, struct validators *validators,
                  struct error *error);

/* Follows no redirect, and fails unless the status is 2xx. The error does not name the host. */
int http_exchange(const struct http_request *request, struct buffer *answer, struct error *error);
