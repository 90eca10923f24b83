#include "vantage/distribution.h"

#include "base/memory.h"

#include <math.h>
#include <stdlib.h>

void distribution_add(struct distribution *distribution, double ms, uint64_t weight)
{
	if (weight == 0)
		return;
	distribution->values =
		array_reserve(distribution->values, &distribution->capacity,
	                      distribution->count + 1, sizeof(*distribution->values));
	distribution->values[distribution->count++] = (struct distribution_value){ms, weight};
	distribution->weight += weight;
	distribution->sum_ms += ms * (double)weight;
	distribution->is_sorted = false;
}

void distribution_free(struct distribution *distribution)
{
	free(distribution->values);
	*distribution = (struct distribution){0};
}

static int compare_values(const void *a, const void *b)
{
	const struct distribution_value *first = a, *second = b;

	return (first->ms > second->ms) - (first->ms < second->ms);
}

double distribution_quantile(struct distribution *distribution, double fraction)
{
	if (distribution->count == 0)
		return NAN;
	if (!distribution->is_sorted)
		qsort(distribution->values, distribution->count, sizeof(*distribution->values),
		      compare_values);
	distribution->is_sorted = true;

	double place = fraction * (double)(distribution->weight - 1);
	uint64_t rank = (uint64_t)place, passed = distribution->values[0].weight;
	size_t i = 0;

	while (passed <= rank && i + 1 < distribution->count)
		passed += distribution->values[++i].weight;

	double below = distribution->values[i].ms;

	if (passed > rank + 1 || i + 1 == distribution->count)
		return below;
	return below + (place - (double)rank) * (distribution->values[i + 1].ms - below);
}

double distribution_share_within(const struct distribution *distribution, double ms)
{
	uint64_t within = 0;

	for (size_t i = 0; i < distribution->count; i++)
		within += distribution->values[i].ms <= ms ? distribution->values[i].weight : 0;
	return (double)within / (double)distribution->weight;
}

void table_cell_real(struct table *table, double value)
{
	if (isnan(value))
		table_cell(table, NULL);
	else
		table_cellf(table, "%.3f", value);
}
