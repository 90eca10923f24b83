/* The traffic of each named neighbour since the start, for Prometheus. It grows once a minute, as
 * it is summed from the batches of closed minutes. */
#pragma once

#include "window/batch.h"

/* Starts zeroed. */
struct neighbour_metrics {
	struct neighbour_series *series;
	size_t count;
	size_t capacity;
};

/* Drops the series of neighbours that have no name any more. */
void neighbour_metrics_follow_names(struct neighbour_metrics *metrics,
                                    const struct neighbour_list *named);
/* Takes any batch, and counts those of minutes. */
void neighbour_metrics_add(struct neighbour_metrics *metrics, const struct batch_header *header,
                           const struct buffer *batch);
/* In Prometheus's text format. */
void neighbour_metrics_write(const struct neighbour_metrics *metrics, struct buffer *out);
