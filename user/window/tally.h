/* The queries and RTTs of one row in one window. */
#pragma once

#include "window/histogram.h"
#include "window/observation.h"

/* Starts zeroed. */
struct tally {
	uint64_t udp_queries;
	uint64_t retransmitted;
	struct histogram *histogram;
	uint64_t further_queries; /* over TCP, beyond the one that each handshake stands for */
};

static inline uint64_t tally_queries(const struct tally *tally)
{
	return tally->udp_queries + tally->further_queries + tally->retransmitted +
	       histogram_samples(tally->histogram);
}

/* Of UDP queries, further queries or a finished handshake. */
static inline uint32_t observed_queries(const struct observation *observation)
{
	return is_handshake(observation) ? 1 : observation->value;
}

/* Both return the bytes by which it grew. */
static inline size_t tally_add(struct tally *tally, const struct observation *observation)
{
	if (observation->kind == OBSERVED_SAMPLE)
		return histogram_add(&tally->histogram, histogram_bucket(observation->value), 1);
	if (observation->kind == OBSERVED_RETRANSMITTED)
		tally->retransmitted++;
	else if (observation->kind == OBSERVED_FURTHER_QUERIES)
		tally->further_queries += observation->value;
	else
		tally->udp_queries += observation->value;
	return 0;
}

static inline size_t tally_merge(struct tally *into, const struct tally *from)
{
	into->udp_queries += from->udp_queries;
	into->further_queries += from->further_queries;
	into->retransmitted += from->retransmitted;
	return histogram_merge(&into->histogram, from->histogram);
}

/* Keeps its memory. */
static inline void tally_reset(struct tally *tally)
{
	histogram_reset(tally->histogram);
	*tally = (struct tally){.histogram = tally->histogram};
}
