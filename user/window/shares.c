/* Divides a prefix's or an AS's traffic among the neighbours that bring it.
 *
 * Nearly all come by one neighbour, and their own row then says all. When a second one appears the
 * row is split: what it holds so far becomes the first neighbour's share, and from then on each
 * observation is added to a share as well. So only those rows pay for a second lookup. */
#include "window/state.h"

#include <stdlib.h>
#include <sys/param.h>

/* Of each kind, over all services. Forged sources can split every row, so past this a prefix's
 * traffic goes straight to its route, and an AS's main neighbour is told by what was counted. */
enum { MAX_LIVE_SHARES = 100000 };

enum { NEIGHBOUR_BITS = 11 };

_Static_assert(MAX_NEIGHBOURS < 1 << NEIGHBOUR_BITS, "a neighbour has too few bits");

struct as_share {
	uint64_t recent;
	uint64_t hour;
};

void shares_init(struct group *group)
{
	map_init(&group->prefix_shares, sizeof(struct prefix_share));
	map_init(&group->as_shares, sizeof(struct as_share));
}

void shares_free(struct group *group)
{
	struct prefix_share *share;

	MAP_FOR_EACH (share, &group->prefix_shares) {
		free(share->of_hour.histogram);
		free(share->of_minute.histogram);
	}
	map_clear(&group->prefix_shares);
	map_clear(&group->as_shares);
}

/* NULL if there is no room. */
static void *open_share(const struct windows *windows, struct map *shares, size_t *total,
                        uint64_t key)
{
	void *share = map_find(shares, key);

	if (share || (windows->config.traits.bounds_memory && *total >= MAX_LIVE_SHARES))
		return share;
	++*total;
	return map_add(shares, key);
}

/* An IPv6 prefix leaves no room for the neighbour, so this is a seeded hash. */
static uint64_t prefix_share_key(const struct windows *windows, const struct prefix_row *prefix,
                                 uint16_t neighbour)
{
	return hash_mix(map_key(prefix) ^ windows->seed) << NEIGHBOUR_BITS | (neighbour + 1);
}

static struct prefix_share *open_prefix_share(struct windows *windows, struct group *group,
                                              const struct prefix_row *prefix, uint16_t neighbour)
{
	struct prefix_share *share =
		open_share(windows, &group->prefix_shares, &windows->prefix_shares,
	                   prefix_share_key(windows, prefix, neighbour));

	if (!share)
		return NULL;
	share->route = route_of_prefix(prefix, neighbour);
	if (share->minute != windows->minute_of_hour)
		tally_reset(&share->of_minute);
	share->minute = windows->minute_of_hour;
	return share;
}

static void split_prefix(struct windows *windows, struct group *group, struct prefix_row *prefix)
{
	struct prefix_share *share = open_prefix_share(windows, group, prefix, prefix->neighbour);
	struct tally of_hour = prefix_tally(prefix);
	struct tally of_minute = prefix_minute_tally(windows, group, prefix);

	prefix->is_split = true;
	if (!share) {
		routes_add_tally(windows, group, route_of_prefix(prefix, prefix->neighbour),
		                 &of_minute);
		return;
	}
	share->queries += tally_queries(&of_hour);
	windows->histogram_bytes +=
		tally_merge(&share->of_hour, &of_hour) + tally_merge(&share->of_minute, &of_minute);
}

void shares_add_to_prefix(struct windows *windows, struct group *group, struct prefix_row *prefix,
                          const struct observation *observation)
{
	uint16_t neighbour = named_or_none(observation->passage.arrival);

	if (!prefix->is_split)
		split_prefix(windows, group, prefix);

	struct prefix_share *share = open_prefix_share(windows, group, prefix, neighbour);

	if (!share) {
		routes_add_observation(windows, group, route_of_prefix(prefix, neighbour),
		                       observation);
		return;
	}
	share->queries += observed_queries(observation);
	windows->histogram_bytes +=
		tally_add(&share->of_hour, observation) + tally_add(&share->of_minute, observation);
	if (neighbour == prefix->neighbour)
		return;

	const struct prefix_share *largest = map_find(
		&group->prefix_shares, prefix_share_key(windows, prefix, prefix->neighbour));

	if (largest && share->queries > largest->queries)
		prefix->neighbour = neighbour;
}

static uint64_t as_share_key(size_t index, uint16_t neighbour)
{
	return (uint64_t)index << NEIGHBOUR_BITS | neighbour;
}

static void add_as_share(struct windows *windows, struct group *group, uint64_t key,
                         struct as_share added)
{
	struct as_share *share = open_share(windows, &group->as_shares, &windows->as_shares, key);

	if (share) {
		share->recent += added.recent;
		share->hour += added.hour;
	}
}

void shares_prefetch_as(const struct group *group, const struct as_row *as,
                        const struct observation *observation)
{
	uint16_t neighbour = named_or_none(observation->passage.arrival);

	map_prefetch(&group->as_shares, as_share_key(as - group->ases, neighbour));
}

void shares_add_to_as(struct windows *windows, struct group *group, size_t index,
                      const struct observation *observation)
{
	uint16_t neighbour = named_or_none(observation->passage.arrival);
	struct as_row *as = &group->ases[index];
	uint64_t queries = observed_queries(observation);

	if (index == REMAINDER_INDEX)
		return;
	if (!as->is_split) {
		struct as_share first = {tally_queries(&as->counts.recent),
		                         counts_queries(&as->counts)};

		if (first.hour == 0) {
			as->neighbour = neighbour;
			return;
		}
		as->is_split = true;
		add_as_share(windows, group, as_share_key(index, as->neighbour), first);
	}
	add_as_share(windows, group, as_share_key(index, neighbour),
	             (struct as_share){queries, queries});
}

struct main_neighbour *shares_main_neighbours(const struct group *group, bool whole_hour)
{
	struct main_neighbour *mains = xcalloc(group->as_count, sizeof(*mains));
	const struct as_share *share;

	for (size_t index = 0; index < group->as_count; index++) {
		const struct as_row *as = &group->ases[index];

		if (!as->is_split && as->neighbour != 0)
			mains[index] = (struct main_neighbour){
				as->neighbour, whole_hour ? counts_queries(&as->counts)
							  : tally_queries(&as->counts.recent)};
	}
	MAP_FOR_EACH (share, &group->as_shares) {
		struct main_neighbour *best = &mains[map_key(share) >> NEIGHBOUR_BITS];
		struct main_neighbour own = {map_key(share) % (1 << NEIGHBOUR_BITS),
		                             whole_hour ? share->hour : share->recent};

		if (own.queries > best->queries ||
		    (own.queries == best->queries && own.number < best->number))
			*best = own;
	}
	return mains;
}

void shares_close_period(struct group *group)
{
	struct as_share *share;

	MAP_FOR_EACH (share, &group->as_shares)
		share->recent = 0;
}

void shares_visit(const struct windows *windows, const struct group *group, bool whole_hour,
                  share_visitor *visit, void *context)
{
	const struct prefix_row *prefix;
	const struct prefix_share *share;

	MAP_FOR_EACH (prefix, &group->prefixes) {
		if (prefix->is_split || (!whole_hour && prefix->minute != windows->minute_of_hour))
			continue;
		visit(context, route_of_prefix(prefix, prefix->neighbour),
		      whole_hour ? prefix_tally(prefix)
		                 : prefix_minute_tally(windows, group, prefix));
	}
	MAP_FOR_EACH (share, &group->prefix_shares) {
		if (whole_hour || share->minute == windows->minute_of_hour)
			visit(context, share->route,
			      whole_hour ? share->of_hour : share->of_minute);
	}
}
