/* Exact quantiles of RTTs, each of which may count several times. */
#pragma once

#include "base/table.h"

#include <stdbool.h>
#include <stdint.h>

enum { LONGEST_RTT_MS = 600000 };

struct spread_value {
	double ms;
	uint64_t weight;
};

/* Starts zeroed. */
struct spread {
	struct spread_value *values;
	size_t count;
	size_t capacity;
	uint64_t weight;
	double sum_ms;
	bool is_sorted;
};

void spread_add(struct spread *spread, double ms, uint64_t weight);
void spread_free(struct spread *spread);

/* As PostgreSQL's percentile_cont would give it with each value repeated by its weight. NAN if
 * the spread is empty. */
double spread_quantile(struct spread *spread, double fraction);
/* The share of the weight at or below `ms`. */
double spread_share_within(const struct spread *spread, double ms);

/* A cell with three decimals, or NULL for NAN. */
void table_cell_real(struct table *table, double value);
