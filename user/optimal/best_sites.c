#include "optimal/best_sites.h"

#include <stdlib.h>
#include <sys/param.h>

/* A swap must gain more than rounding could. */
#define LEAST_GAIN 1e-9

struct nearness {
	float first_ms;
	float second_ms;
	uint32_t first; /* a place in `order` */
};

struct best_sites {
	const struct scenario *scenario;
	double exhaustive_steps;
	size_t count; /* vantage points with any RTT */
	uint32_t *vantage_points;
	double *weights;
	uint32_t candidates;
	uint32_t *sites; /* by candidate */
	float *costs;    /* `count` for each candidate */
	uint32_t k;
	uint32_t *order; /* the k chosen candidates, then the others */
	uint32_t *chosen_sites;
	struct nearness *nearness;
	double total;
};

static const float *costs_of(const struct best_sites *search, uint32_t candidate)
{
	return search->costs + candidate * search->count;
}

static double least_rtt(const struct best_sites *search, uint32_t vantage_point,
                        const uint32_t *sites, uint32_t count)
{
	double least = NAN;

	for (uint32_t i = 0; i < count; i++) {
		double rtt_ms = matrix_rtt(search->scenario->matrix, vantage_point, sites[i]);

		least = isnan(least) || rtt_ms < least ? rtt_ms : least;
	}
	return least;
}

static void fill_costs(struct best_sites *search)
{
	float *cost = search->costs = xcalloc(search->count * search->candidates, sizeof(float));

	for (uint32_t candidate = 0; candidate < search->candidates; candidate++) {
		search->order[candidate] = candidate;
		for (size_t i = 0; i < search->count; i++) {
			double rtt_ms =
				matrix_rtt(search->scenario->matrix, search->vantage_points[i],
			                   search->sites[candidate]);

			*cost++ = isnan(rtt_ms) ? UNREACHED_MS : (float)rtt_ms;
		}
	}
}

struct best_sites *best_sites_new(const struct scenario *scenario, double exhaustive_steps)
{
	const struct matrix *matrix = scenario->matrix;
	struct best_sites *search = xcalloc(1, sizeof(*search));

	*search = (struct best_sites){
		.scenario = scenario,
		.exhaustive_steps = exhaustive_steps,
		.vantage_points = xcalloc(matrix->vantage_points.count, sizeof(uint32_t)),
		.weights = xcalloc(matrix->vantage_points.count, sizeof(double)),
		.nearness = xcalloc(matrix->vantage_points.count, sizeof(struct nearness)),
		.sites = xcalloc(matrix->measured_sites, sizeof(uint32_t)),
		.order = xcalloc(matrix->measured_sites, sizeof(uint32_t)),
		.chosen_sites = xcalloc(matrix->measured_sites, sizeof(uint32_t)),
	};
	for (uint32_t site = 0; site < matrix->sites->all.count; site++) {
		if (scenario_has_site(scenario, site))
			search->sites[search->candidates++] = site;
	}
	for (uint32_t i = 0; i < matrix->vantage_points.count; i++) {
		if (scenario_weight(scenario, i) == 0 ||
		    isnan(least_rtt(search, i, search->sites, search->candidates)))
			continue;
		search->weights[search->count] = (double)scenario_weight(scenario, i);
		search->vantage_points[search->count++] = i;
	}
	fill_costs(search);
	return search;
}

void best_sites_free(struct best_sites *search)
{
	free(search->vantage_points);
	free(search->weights);
	free(search->nearness);
	free(search->sites);
	free(search->order);
	free(search->chosen_sites);
	free(search->costs);
	free(search);
}

static void swap_places(struct best_sites *search, uint32_t first, uint32_t second)
{
	uint32_t moved = search->order[first];

	search->order[first] = search->order[second];
	search->order[second] = moved;
}

static void find_nearest(struct best_sites *search)
{
	for (size_t i = 0; i < search->count; i++)
		search->nearness[i] = (struct nearness){INFINITY, INFINITY, 0};
	for (uint32_t place = 0; place < search->k; place++) {
		const float *costs = costs_of(search, search->order[place]);

		for (size_t i = 0; i < search->count; i++) {
			struct nearness *near = &search->nearness[i];

			if (costs[i] < near->first_ms)
				*near = (struct nearness){costs[i], near->first_ms, place};
			else if (costs[i] < near->second_ms)
				near->second_ms = costs[i];
		}
	}
	search->total = 0;
	for (size_t i = 0; i < search->count; i++)
		search->total += search->weights[i] * search->nearness[i].first_ms;
}

static void add_greedily(struct best_sites *search)
{
	double least = INFINITY;
	uint32_t best = search->k;

	find_nearest(search);
	for (uint32_t place = search->k; place < search->candidates; place++) {
		const float *costs = costs_of(search, search->order[place]);
		double total = 0;

		for (size_t i = 0; i < search->count; i++)
			total += search->weights[i] * MIN(costs[i], search->nearness[i].first_ms);
		if (total < least) {
			least = total;
			best = place;
		}
	}
	swap_places(search, search->k++, best);
}

/* Prices the swap of one outsider with each of the k in a single pass, as in FastPAM. */
static bool try_swaps(struct best_sites *search, uint32_t outsider, double *losses)
{
	const float *costs = costs_of(search, search->order[outsider]);
	uint32_t cheapest = 0;
	double gain = 0;

	memset(losses, 0, search->k * sizeof(*losses));
	for (size_t i = 0; i < search->count; i++) {
		const struct nearness *near = &search->nearness[i];

		if (costs[i] < near->first_ms)
			gain += search->weights[i] * ((double)near->first_ms - costs[i]);
		else
			losses[near->first] +=
				search->weights[i] *
				((double)MIN(costs[i], near->second_ms) - near->first_ms);
	}
	for (uint32_t place = 1; place < search->k; place++)
		cheapest = losses[place] < losses[cheapest] ? place : cheapest;
	if (gain - losses[cheapest] <= LEAST_GAIN * search->total)
		return false;
	swap_places(search, cheapest, outsider);
	find_nearest(search);
	return true;
}

static void improve_by_swaps(struct best_sites *search)
{
	uint32_t outsiders = search->candidates - search->k;
	double *losses = xcalloc(search->k, sizeof(*losses));

	find_nearest(search);
	for (uint32_t turn = 0, in_vain = 0; in_vain < outsiders; turn++)
		in_vain = try_swaps(search, search->k + turn % outsiders, losses) ? 0 : in_vain + 1;
	free(losses);
}

/* The sets and their beginnings number (candidates + 1) choose k. */
static bool can_try_all(const struct best_sites *search, uint32_t k)
{
	double steps = (double)search->count + 16;

	for (uint32_t i = 0; i < k; i++)
		steps = steps * (search->candidates + 1 - i) / (i + 1);
	return steps <= search->exhaustive_steps;
}

static void adopt(struct best_sites *search, const uint32_t *set)
{
	for (uint32_t place = 0; place < search->k; place++) {
		uint32_t other = place;

		while (search->order[other] != set[place])
			other++;
		swap_places(search, place, other);
	}
}

/* Level d of `nearest` holds the costs under the set's first d members. */
static void try_all(struct best_sites *search)
{
	size_t count = search->count;
	float *nearest = xcalloc(search->k * count, sizeof(*nearest));
	uint32_t *set = xcalloc(search->k, sizeof(*set));
	double least = INFINITY;

	for (size_t i = 0; i < count; i++)
		nearest[i] = INFINITY;
	for (uint32_t depth = 0; set[0] + search->k <= search->candidates;) {
		if (set[depth] + search->k - depth > search->candidates) {
			set[--depth]++;
			continue;
		}

		const float *costs = costs_of(search, set[depth]);
		float *level = nearest + depth * count;
		double total = 0;

		if (depth + 1 < search->k) {
			for (size_t i = 0; i < count; i++)
				level[count + i] = MIN(level[i], costs[i]);
			set[depth + 1] = set[depth] + 1;
			depth++;
			continue;
		}
		for (size_t i = 0; i < count; i++)
			total += search->weights[i] * MIN(level[i], costs[i]);
		if (total < least) {
			least = total;
			adopt(search, set);
		}
		set[depth]++;
	}
	free(set);
	free(nearest);
}

bool best_sites_next(struct best_sites *search, struct selection *selection)
{
	if (search->k == search->candidates || search->count == 0)
		return false;
	*selection = (struct selection){.k = search->k + 1, .sites = search->chosen_sites};
	if (can_try_all(search, selection->k)) {
		search->k++;
		try_all(search);
		selection->is_exact = true;
	} else {
		add_greedily(search);
		improve_by_swaps(search);
		selection->is_exact = search->k == 1 || search->k + 1 >= search->candidates;
	}
	for (uint32_t place = 0; place < search->k; place++)
		search->chosen_sites[place] = search->sites[search->order[place]];
	for (size_t i = 0; i < search->count; i++) {
		double rtt_ms =
			least_rtt(search, search->vantage_points[i], selection->sites, search->k);

		if (isnan(rtt_ms))
			selection->unreached++;
		else
			distribution_add(&selection->rtts, rtt_ms, (uint64_t)search->weights[i]);
	}
	return true;
}
