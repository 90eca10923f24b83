/* Each vantage point's site beside its best one, with all sites or some of them. */
#pragma once

#include "optimal/forecast.h"
#include "vantage/distribution.h"

struct scenario {
	const struct matrix *matrix;
	const bool *is_withdrawn; /* by site */
	bool is_weighted;
	double margin_ms;                       /* a penalty up to this is no mishit */
	const struct destination *destinations; /* by vantage point */
};

struct outcome {
	uint32_t vantage_point;
	uint32_t reached;
	uint32_t best;
	float rtt_ms;
	float best_ms;
	float before_ms; /* at its site, withdrawn or not */
	bool is_mishit;
	bool has_moved; /* its site or its session is withdrawn */
	uint64_t weight;
};

struct comparison {
	struct outcome *outcomes;
	size_t count;
	size_t unrouted;   /* left out: the site that they reach is unknown */
	size_t unmeasured; /* no RTT to that site */
	size_t stranded;   /* no RTT to where they would go */
};

/* The caller frees `outcomes`. */
struct comparison compare_with_best(const struct scenario *scenario);

/* Starts zeroed. */
struct summary {
	uint64_t vantages;
	uint64_t mishits;
	uint64_t moved;
	struct distribution before;
	struct distribution actual;
	struct distribution optimal;
	struct distribution penalties; /* of the mishits */
};

void summary_add(struct summary *summary, const struct outcome *outcome);
void summary_free(struct summary *summary);

static inline uint64_t scenario_weight(const struct scenario *scenario, uint32_t vantage_point)
{
	return scenario->is_weighted
	               ? matrix_vantage_point(scenario->matrix, vantage_point)->queries
	               : 1;
}

static inline bool scenario_moves(const struct scenario *scenario, uint32_t vantage_point)
{
	return scenario->destinations[vantage_point].basis != BASIS_STAYS;
}

static inline bool scenario_has_site(const struct scenario *scenario, uint32_t site)
{
	return !scenario->is_withdrawn[site] && scenario->matrix->columns[site].length > 0;
}
