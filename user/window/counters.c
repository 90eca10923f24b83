/* Sums the counters of counters.h for each service and AS.
 *
 * Their sources may be forged, so an AS's counters lie apart from its row and make none. They join
 * the row when it is written, if the AS has sent a query by then. */
#include "window/state.h"

void counter_sums_add(struct counter_sums *sums, enum counter counter, uint64_t value)
{
	sums->recent[counter] += value;
	sums->hour[counter] += value;
}

/* Past the cap, only an AS that has a row gets a place. */
static struct counter_sums *sums_of_as(struct windows *windows, struct group *group, uint32_t asn)
{
	struct counter_sums *sums = map_find(&group->as_counters, asn + 1ULL);
	size_t cap = windows->config.max_ases;

	if (sums)
		return sums;
	if (cap && windows->as_counters >= cap && !map_find(&group->as_indexes, asn + 1ULL))
		return NULL;
	windows->as_counters++;
	return map_add(&group->as_counters, asn + 1ULL);
}

void counters_add(struct group *group, enum counter counter, uint64_t value)
{
	counter_sums_add(&group->counters, counter, value);
}

void counters_add_to_as(struct windows *windows, struct group *group, uint32_t asn,
                        enum counter counter, uint64_t value)
{
	struct counter_sums *sums = sums_of_as(windows, group, asn);

	if (sums)
		counter_sums_add(sums, counter, value);
}

static void hide_queries(const struct windows *windows, struct group *group)
{
	uint64_t marked_ms = group->counters.recent[COUNTER_HIDDEN_MS];

	counters_add(group, COUNTER_HIDDEN_MS, windows->minute_observed_ms - marked_ms);
}

void windows_hide_queries(struct windows *windows, const struct address *server)
{
	struct group *group = groups_find(windows, server);

	if (group)
		hide_queries(windows, group);
}

void windows_hide_absent_queries(struct windows *windows, bool of_every_service)
{
	const struct prefix_set *named = &windows->config.services->prefixes;

	for (size_t i = 0; of_every_service && i < named->count; i++) {
		struct address server = address_of_number(named->entries[i].range.first);

		groups_find(windows, &server);
	}
	for (size_t i = 0; i < windows->group_count; i++) {
		if (windows->groups[i]->counts.recent.udp_queries == 0)
			hide_queries(windows, windows->groups[i]);
	}
}

struct row_counters counters_from(const struct counter_sums *sums, uint32_t known, bool whole_hour)
{
	struct row_counters counters = {.known = known};

	if (sums)
		memcpy(counters.of, whole_hour ? sums->hour : sums->recent, sizeof(counters.of));
	return counters;
}

struct row_counters counters_of_service(const struct group *group, bool whole_hour)
{
	return counters_from(&group->counters, ALL_COUNTERS, whole_hour);
}

struct row_counters counters_of_as(const struct group *group, size_t index, bool whole_hour)
{
	if (index == REMAINDER_INDEX)
		return (struct row_counters){0};
	return counters_from(map_find(&group->as_counters, group->ases[index].asn + 1ULL),
	                     AS_COUNTERS, whole_hour);
}

bool counters_are_zero(const struct row_counters *counters)
{
	return memcmp(counters->of, (uint64_t[COUNTERS]){0}, sizeof(counters->of)) == 0;
}

void counters_close_minute(struct group *group)
{
	memset(group->counters.recent, 0, sizeof(group->counters.recent));
}

void counters_close_period(struct group *group)
{
	struct counter_sums *sums;

	MAP_FOR_EACH (sums, &group->as_counters)
		memset(sums->recent, 0, sizeof(sums->recent));
}
