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
/* In Prometheus's text format. */
void traffic_metrics_write(struct traffic_metrics *metrics, const struct windows *windows,
                           struct buffer *out);
