/* Each service's rates over the last seconds, for `anyrtt top`. */
#pragma once

#include "anyrttd/traffic_metrics.h"

#include <jansson.h>

enum { RATE_SECONDS = 10 };

/* Starts zeroed. */
struct rates {
	struct traffic_note {
		int64_t time_ns;
		struct traffic_totals *totals;
		size_t count;
	} notes[RATE_SECONDS];
	size_t taken;
};

/* Once a second. */
void rates_note(struct rates *rates, struct traffic_metrics *traffic,
                const struct windows *windows);
/* An array of objects with service, family, and the queries, handshakes and answers a second. */
json_t *rates_describe(const struct rates *rates, struct traffic_metrics *traffic,
                       const struct windows *windows);
