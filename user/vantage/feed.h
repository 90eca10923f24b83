/* Results from files, and from the Atlas API by measurement id. */
#pragma once

#include "base/memory.h"
#include "vantage/result.h"

/* As the options give them. */
struct feed {
	struct string_list measurements;
	int64_t from; /* without it, each probe's latest result is downloaded */
	int64_t to;
	char *url;
	char *ca_file;
	int64_t timeout_ms;
	int64_t max_bytes;
};

/* For option tables. */
int feed_check_measurement(const char *id, struct error *error);

/* Hands over the results from `from` up to but not at `to`. */
int feed_read(const struct feed *feed, const struct string_list *paths, result_fn *take,
              void *context, struct error *error);

/* Opens a file, or a download in a temporary file that has no name. */
struct input *feed_open(const struct feed *feed, const char *path_or_url, struct error *error);

/* Warns of a file's bad records. It fails if the file has no other. */
int feed_report(const struct record_tally *tally, const char *name, struct error *error);
