/* A run of observations on its way from a ring to the observer.
 *
 * A few resolvers send most of the queries. Those that share a client, a server and a neighbour are
 * summed into the first of them, so that the windows look up their rows once. An index that forgets
 * on a collision finds that first one; a miss only costs another observation. */
#pragma once

#include "window/observation.h"

enum { RUN_LENGTH = 2048, RUN_INDEX_BITS = 12 };

struct run {
	size_t count;
	/* Where a client may be among the items. Stale places fail the comparison. */
	uint16_t places[1 << RUN_INDEX_BITS];
	struct observation items[RUN_LENGTH + 1]; /* as a record may give two */
};

/* The place in which the next observation is made, before it is kept. */
static inline struct observation *run_next(struct run *run)
{
	return &run->items[run->count];
}

static inline bool have_same_way(const struct observation *a, const struct observation *b)
{
	return address_equal(&a->client, &b->client) && address_equal(&a->server, &b->server) &&
	       a->passage.arrival == b->passage.arrival;
}

/* Keeps the UDP queries that were made in run_next(). */
static inline void run_keep_queries(struct run *run)
{
	const struct observation *queries = run_next(run);
	const uint32_t *client = queries->client.words;
	uint32_t hash = (client[1] ^ client[3] ^ queries->server.words[3]) * 0x9e3779b1U;
	uint16_t *place = &run->places[hash >> (32 - RUN_INDEX_BITS)];
	struct observation *first = &run->items[*place];

	if (*place < run->count && first->kind == OBSERVED_QUERIES &&
	    have_same_way(first, queries) && first->value <= UINT32_MAX - queries->value)
		first->value += queries->value;
	else
		*place = run->count++;
}
