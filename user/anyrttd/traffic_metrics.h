/* The RTTs, queries and answers of each service and family since the start, for Prometheus.
 *
 * They are summed from the batches of closed minutes, so they cost nothing for each packet. A
 * scrape adds the open minute. */
#pragma once

#include "window/windows.h"

/* Starts zeroed. */
struct traffic_metrics {
	struct traffic_series *series;
	size_t count;
	size_t capacity;
};

/* Takes any batch, and counts those of minutes. */
void traffic_metrics_add(struct traffic_metrics *metrics, const struct batch_header *header,
                         const struct buffer *batch);

/* One series since the start. */
struct traffic_totals {
	const char *service; /* until the next call */
	int family;
	uint64_t queries;
	uint64_t handshakes;
	uint64_t answers;
	bool has_answers;
};

/* With the open minute. A series keeps its place. The caller frees the array. */
struct traffic_totals *traffic_metrics_totals(struct traffic_metrics *metrics,
                                              const struct windows *windows, size_t *count);
/* In Prometheus's text format. */
void traffic_metrics_write(struct traffic_metrics *metrics, const struct windows *windows,
                           struct buffer *out);
