/* The routes of a minute. They are summed from the prefix rows when the minute closes, so that a
 * query costs nothing more. Only what no prefix row holds is added to its route at once.
 *
 * Past MAX_ROUTES a priority sample is sent (Duffield, Lund and Thorup, JACM 2007): a route's
 * priority is its queries over its lot, and those above a threshold are listed. A listed route then
 * stands for max(queries, threshold) queries, which makes the sum over any set of routes unbiased.
 * The lots are fixed, so all servers and minutes tend to list the same routes. Unfinished
 * handshakes give no priority, as anyone can forge them. */
#include "base/number.h"
#include "window/state.h"

#include <math.h>
#include <stdlib.h>
#include <sys/param.h>

/* Of all groups, for clients without a prefix row. Only a flood of forged sources has so many. */
enum { MAX_ROUTE_SUMS = 50000 };

/* A map has no key 0. */
static struct route_sums *sums_of(struct map *routes, route_t route)
{
	return map_get(routes, route + 1);
}

static struct route_sums *open_sums(struct windows *windows, struct group *group, route_t route)
{
	size_t before = group->routes.count;
	struct route_sums *sums = sums_of(&group->routes, route);

	windows->route_sums += group->routes.count - before;
	return sums;
}

static void add_tally(struct route_sums *sums, const struct tally *tally)
{
	uint64_t samples = histogram_samples(tally->histogram);
	uint64_t queries = tally_queries(tally);

	sums->queries += queries;
	sums->samples += samples;
	sums->retransmitted += tally->retransmitted;
	if (samples == 0)
		return;
	sums->timed_queries += (double)queries;
	sums->rtt_sum_us += (double)queries * histogram_quantile(tally->histogram, 0.5) * 1000;
}

void routes_add_tally(struct windows *windows, struct group *group, route_t route,
                      const struct tally *tally)
{
	if (tally_queries(tally) > 0)
		add_tally(open_sums(windows, group, route), tally);
}

/* NULL if there is no room. */
static struct route_sums *open_sums_within_cap(struct windows *windows, struct group *group,
                                               route_t route)
{
	if (windows->route_sums < MAX_ROUTE_SUMS)
		return open_sums(windows, group, route);
	return map_find(&group->routes, route + 1);
}

void routes_add_unfinished(struct windows *windows, struct group *group, route_t route,
                           uint32_t count)
{
	open_sums(windows, group, route)->unfinished += count;
}

void routes_add_observation(struct windows *windows, struct group *group, route_t route,
                            const struct observation *observation)
{
	struct route_sums *sums = open_sums_within_cap(windows, group, route);

	if (!sums)
		return;
	if (observation->kind == OBSERVED_UNFINISHED) {
		sums->unfinished += observation->value;
		return;
	}
	sums->queries += observed_queries(observation);
	sums->retransmitted += observation->kind == OBSERVED_RETRANSMITTED;
	if (observation->kind == OBSERVED_SAMPLE) {
		sums->samples++;
		sums->timed_queries++;
		sums->rtt_sum_us += observation->value;
	}
}

static void add_share(void *routes, route_t route, struct tally tally)
{
	add_tally(sums_of(routes, route), &tally);
}

static void sum_routes(const struct windows *windows, const struct group *group, struct map *routes)
{
	const struct route_sums *open;

	MAP_FOR_EACH (open, &group->routes)
		*(struct route_sums *)map_add(routes, map_key(open)) = *open;
	shares_visit(windows, group, false, add_share, routes);
}

static double priority_of(const struct route_sums *sums)
{
	return (double)sums->queries / route_lot(map_key(sums) - 1);
}

/* The highest priority that finds no place, rounded up to what the database can store. */
static float find_threshold(const struct map *routes)
{
	double highest[MAX_ROUTES + 1] = {0}; /* in ascending order */
	const struct route_sums *sums;

	MAP_FOR_EACH (sums, routes) {
		double priority = priority_of(sums);
		size_t place = 0;

		if (priority <= highest[0])
			continue;
		for (; place < MAX_ROUTES && highest[place + 1] < priority; place++)
			highest[place] = highest[place + 1];
		highest[place] = priority;
	}

	float threshold = (float)highest[0];

	return threshold < highest[0] ? nextafterf(threshold, INFINITY) : threshold;
}

static struct route route_from(const struct route_sums *sums)
{
	return (struct route){
		.key = map_key(sums) - 1,
		.queries = sums->queries,
		.samples = MIN(sums->samples, INT32_MAX),
		.retransmitted = MIN(sums->retransmitted, INT32_MAX),
		.unfinished = MIN(sums->unfinished, INT32_MAX),
		.rtt_us = sums->samples
	                          ? (uint32_t)fmin(round(sums->rtt_sum_us / sums->timed_queries),
	                                           UINT32_MAX)
	                          : 0,
	};
}

static int compare_routes(const void *a, const void *b)
{
	return compare_u64(((const struct route *)a)->key, ((const struct route *)b)->key);
}

void routes_of_minute(const struct windows *windows, const struct group *group,
                      struct route_sample *sample)
{
	const struct route_sums *sums;
	struct map routes;

	map_init(&routes, sizeof(*sums));
	sum_routes(windows, group, &routes);
	sample->threshold = find_threshold(&routes);
	sample->count = 0;
	MAP_FOR_EACH (sums, &routes) {
		if (priority_of(sums) > sample->threshold)
			sample->routes[sample->count++] = route_from(sums);
	}
	qsort(sample->routes, sample->count, sizeof(*sample->routes), compare_routes);
	map_clear(&routes);
}
