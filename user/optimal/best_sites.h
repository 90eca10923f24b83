/* The k sites that give the least mean RTT if everyone reaches the nearest, for k = 1, 2, ... This
 * is the k-median problem, which is NP-hard: the search is exhaustive only while that is cheap. */
#pragma once

#include "optimal/comparison.h"

/* What a missing RTT costs: about a resolver's timeout. */
enum { UNREACHED_MS = 1000, EXHAUSTIVE_STEPS = 200000000 };

struct best_sites;

struct selection {
	uint32_t k;
	const uint32_t *sites; /* valid until the next call */
	bool is_exact;
	size_t unreached;         /* vantage points without an RTT to any of these sites */
	struct distribution rtts; /* of the others; the caller frees it */
};

/* `exhaustive_steps` bounds the work on one k for which all sets are tried. */
struct best_sites *best_sites_new(const struct scenario *scenario, double exhaustive_steps);
void best_sites_free(struct best_sites *search);

/* Returns false once all sites are in. */
bool best_sites_next(struct best_sites *search, struct selection *selection);
