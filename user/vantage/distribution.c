#include "vantage/distribution.h"

#include "base/memory.h"

#include <math.h>
#include <stdlib.h>

void spread_add(struct spread *spread, double ms, uint64_t weight)
{
	if (weight == 0)
		return;
	spread->values = array_reserve(spread->values, &spread->capacity, spread->count + 1,
	                               sizeof(*spread->values));
	spread->values[spread->count++] = (struct spread_value){ms, weight};
	spread->weight += weight;
	spread->sum_ms += ms * (double)weight;
	spread->is_sorted = false;
}

void spread_free(struct spread *spread)
{
	free(spread->values);
	*spread = (struct spread){0};
}

static int compare_values(const void *a, const void *b)
{
	const struct spread_value *first = a, *second = b;

	return (first->ms > second->ms) - (first->ms < second->ms);
}

double spread_quantile(struct spread *spread, double fraction)
{
	if (spread->count == 0)
		return NAN;
	if (!spread->is_sorted)
		qsort(spread->values, spread->count, sizeof(*spread->values), compare_values);
	spread->is_sorted = true;

	double place = fraction * (double)(spread->weight - 1);
	uint64_t rank = (uint64_t)place, passed = spread->values[0].weight;
	size_t i = 0;

	while (passed <= rank && i + 1 < spread->count)
		passed += spread->values[++i].weight;

	double below = spread->values[i].ms;

	if (passed > rank + 1 || i + 1 == spread->count)
		return below;
	return below + (place - (double)rank) * (spread->values[i + 1].ms - below);
}

double spread_share_within(const struct spread *spread, double ms)
{
	uint64_t within = 0;

	for (size_t i = 0; i < spread->count; i++)
		within += spread->values[i].ms <= ms ? spread->values[i].weight : 0;
	return (double)within / (double)spread->weight;
}

void table_cell_real(struct table *table, double value)
{
	if (isnan(value))
		table_cell(table, NULL);
	else
		table_cellf(table, "%.3f", value);
}
