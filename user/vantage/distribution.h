/* Exact quantiles of RTTs, each of which may count several times. */
#pragma once

#include "base/table.h"

#include <stdbool.h>
#include <stdint.h>

enum { LONGEST_RTT_MS = 600000 };

struct distribution_value {
	double ms;
	uint64_t weight;
};

/* Starts zeroed. */
struct distribution {
	struct distribution_value *values;
	size_t count;
	size_t capacity;
	uint64_t weight;
	double sum_ms;
	bool is_sorted;
};

void distribution_add(struct distribution *distribution, double ms, uint64_t weight);
void distribution_free(struct distribution *distribution);

/* As PostgreSQL's percentile_cont would give it with each value repeated by its weight. NAN if
 * the distribution is empty. */
double distribution_quantile(struct distribution *distribution, double fraction);
/* The share of the weight at or below `ms`. */
double distribution_share_within(const struct distribution *distribution, double ms);

/* A cell with three decimals, or NULL for NAN. */
void table_cell_real(struct table *table, double value);
