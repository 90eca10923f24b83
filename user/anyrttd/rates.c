/* The totals since the start are noted each second, and a rate is their growth since the oldest
 * note. So the rates go on through the end of an hour and through a reload. */
#include "anyrttd/rates.h"

#include "base/clock.h"

#include <stdlib.h>

static struct traffic_note take_note(struct traffic_metrics *traffic, const struct windows *windows)
{
	struct traffic_note note = {.time_ns = clock_monotonic_ns()};

	note.totals = traffic_metrics_totals(traffic, windows, &note.count);
	return note;
}

void rates_note(struct rates *rates, struct traffic_metrics *traffic, const struct windows *windows)
{
	struct traffic_note *note = &rates->notes[rates->taken++ % RATE_SECONDS];

	free(note->totals);
	*note = take_note(traffic, windows);
}

static json_t *describe(const struct traffic_totals *now, struct traffic_totals then,
                        double seconds)
{
	json_t *answers = now->has_answers
	                          ? json_real((double)(now->answers - then.answers) / seconds)
	                          : NULL;

	return json_pack("{ss si sf sf so?}", "service", now->service, "family", now->family,
	                 "queries", (double)(now->queries - then.queries) / seconds, "handshakes",
	                 (double)(now->handshakes - then.handshakes) / seconds, "answers", answers);
}

json_t *rates_describe(const struct rates *rates, struct traffic_metrics *traffic,
                       const struct windows *windows)
{
	size_t oldest = rates->taken < RATE_SECONDS ? 0 : rates->taken % RATE_SECONDS;
	const struct traffic_note *then = &rates->notes[oldest];
	struct traffic_note now = take_note(traffic, windows);
	double seconds = (double)(now.time_ns - then->time_ns) / NS_PER_S;
	json_t *list = json_array();

	for (size_t i = 0; i < now.count && rates->taken > 0; i++) {
		struct traffic_totals earlier = {0};

		if (i < then->count)
			earlier = then->totals[i];
		json_array_append_new(list, describe(&now.totals[i], earlier, seconds));
	}
	free(now.totals);
	return list;
}
