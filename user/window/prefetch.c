/* A client leads through its prefix to its AS, and on to that one's sketch; a new prefix leads
 * through the AS table. Each step is a cache miss, so each is started for a whole run of clients
 * before any is counted, and the misses overlap. Nothing here changes a figure. */
#include "window/state.h"

/* Those that the counting will look up in the AS table. */
struct strangers {
	size_t count;
	struct address clients[CLIENTS_AT_ONCE];
};

/* Returns the row of the client's AS, if that is known and will be used. */
static const struct as_row *follow_prefix(const struct windows *windows, const struct group *group,
                                          const struct observation *observation,
                                          struct strangers *strangers)
{
	const struct prefix_row *prefix =
		map_find(&group->prefixes, prefix_of(&observation->client));

	if (!prefix || !prefix->as_index_holds) {
		strangers->clients[strangers->count++] = observation->client;
		return NULL;
	}
	if (observation->kind == OBSERVED_SAMPLE)
		__builtin_prefetch(prefix->histogram, 1);
	return windows->config.traits.omits_networks ? NULL : &group->ases[prefix->as_index];
}

static void find_groups(struct windows *windows, const struct observation *observations,
                        size_t count, struct group **groups, hll_register_t *registers)
{
	for (size_t i = 0; i < count; i++) {
		groups[i] = NULL;
		if (observations[i].kind == OBSERVED_ANSWERS)
			continue;
		if (observations[i].kind == OBSERVED_SAMPLE)
			groups[i] = confirmed_group_of(windows, &observations[i].server);
		else
			groups[i] = group_of(windows, &observations[i].server);
		registers[i] = register_of(&observations[i].client);
		if (!groups[i])
			continue;
		map_prefetch(&groups[i]->prefixes, prefix_of(&observations[i].client));
		if (windows->config.neighbours.count > 0)
			neighbours_prefetch(groups[i], &observations[i], registers[i]);
	}
}

static void prefetch_rows(const struct windows *windows, const struct observation *observations,
                          size_t count, struct group *const *groups,
                          const hll_register_t *registers)
{
	const struct as_row *ases[CLIENTS_AT_ONCE];
	struct strangers strangers;

	strangers.count = 0;
	for (size_t i = 0; i < count; i++) {
		ases[i] = NULL;
		if (groups[i])
			ases[i] = follow_prefix(windows, groups[i], &observations[i], &strangers);
		if (ases[i]) {
			__builtin_prefetch(&ases[i]->counts.recent, 1);
			__builtin_prefetch(&ases[i]->counts.resolvers.is_dense);
			__builtin_prefetch(&ases[i]->country);
		}
	}
	if (strangers.count > 0)
		asmap_prefetch(windows->config.asmap, strangers.clients, strangers.count);
	for (size_t i = 0; i < count; i++) {
		if (!ases[i])
			continue;
		__builtin_prefetch(sketch_likely_place(&ases[i]->counts.resolvers, registers[i]));
		if (ases[i]->is_split)
			shares_prefetch_as(groups[i], ases[i], &observations[i]);
	}
}

void prepare_run(struct windows *windows, const struct observation *observations, size_t count,
                 struct group **groups, hll_register_t *registers)
{
	find_groups(windows, observations, count, groups, registers);
	prefetch_rows(windows, observations, count, groups, registers);
}
