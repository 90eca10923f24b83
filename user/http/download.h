/* Fetches a URL into a file. Only the CLI calls this, so only it links libcurl. */
#pragma once

#include "base/error.h"

#include <stdbool.h>
#include <stdint.h>

enum { VALIDATOR_SIZE = 256, URL_LABEL_SIZE = 300 };

/* What the server said of a file, to ask later whether it has changed. Empty: not said. */
struct validators {
	char etag[VALIDATOR_SIZE];
	char modified[VALIDATOR_SIZE];
};

struct download {
	const char *url;
	const char *ca_file; /* NULL: the system's certificates */
	int64_t timeout_ms;
	int64_t max_bytes;
};

/* Refuses all but HTTPS, and HTTP on loopback. The label is the scheme, host and port: the rest
 * of a URL may hold a token, and never goes into a message. */
int download_check_url(const char *url, char label[URL_LABEL_SIZE], struct error *error);

/* Returns 1 with the body in `fd` and its validators, 0 if those given still hold, or -1. */
int download_fetch(const struct download *download, int fd, struct validators *validators,
                   struct error *error);
