/* The pieces of Prometheus's text format. */
#pragma once

#include "base/buffer.h"
#include "window/histogram.h"

enum { BUCKET_BOUNDS = 20 };

/* A histogram of RTTs. Starts zeroed. */
struct buckets {
	uint64_t counts[BUCKET_BOUNDS + 1];
	double sum_ms;
};

void buckets_add(struct buckets *buckets, const struct histogram *histogram);
void buckets_write(struct buffer *out, const char *name, const char *labels,
                   const struct buckets *buckets);

/* The HELP and TYPE lines. */
void prometheus_describe(struct buffer *out, const char *name, const char *type, const char *help);
/* Adds to a list of labels without its braces. The value is printable text. */
void prometheus_add_label(struct buffer *labels, const char *name, const char *value);
/* Escapes printable text for the inside of a label's quotes. */
void metrics_add_label_value(struct buffer *out, const char *text);
