/* Which service and family a server address belongs to, and the life of those groups. */
#include "window/state.h"

#include <stdio.h>
#include <stdlib.h>

static void free_counts(struct two_windows *counts)
{
	free(counts->recent.histogram);
	free(counts->earlier.histogram);
	sketch_free(&counts->resolvers);
}

void group_free_minute_prefixes(struct group *group)
{
	for (size_t i = 0; i < group->minute_prefix_count; i++)
		free(group->minute_prefixes[i].histogram);
	free(group->minute_prefixes);
	group->minute_prefixes = NULL;
	group->minute_prefix_count = 0;
	group->minute_prefix_capacity = 0;
}

static void free_rows(struct group *group)
{
	struct prefix_row *prefix;
	struct sketch *country;

	free_counts(&group->counts);
	for (size_t i = 0; i < group->as_count; i++)
		free_counts(&group->ases[i].counts);
	free(group->ases);
	map_clear(&group->as_indexes);
	MAP_FOR_EACH (prefix, &group->prefixes)
		free(prefix->histogram);
	map_clear(&group->prefixes);
	group_free_minute_prefixes(group);
	MAP_FOR_EACH (country, &group->countries)
		sketch_free(country);
	map_clear(&group->countries);
	map_clear(&group->settled_prefixes);
	free(group->prefix_remainder.histogram);
}

static struct group empty_group(const char *service, int family)
{
	struct group group = {
		.family = family,
		.ases = xcalloc(1, sizeof(struct as_row)),
		.as_count = 1,
		.as_capacity = 1,
	};

	snprintf(group.service, sizeof(group.service), "%s", service);
	map_init(&group.as_indexes, sizeof(uint32_t));
	map_init(&group.prefixes, sizeof(struct prefix_row));
	map_init(&group.countries, sizeof(struct sketch));
	map_init(&group.settled_prefixes, 0);
	return group;
}

static struct group *add_group(struct windows *windows, const char *service, int family)
{
	struct group *group = xcalloc(1, sizeof(*group));

	*group = empty_group(service, family);
	windows->groups = array_reserve(windows->groups, &windows->group_capacity,
	                                windows->group_count + 1, sizeof(group));
	windows->groups[windows->group_count++] = group;
	return group;
}

static void remember(struct windows *windows, const struct address *server, struct group *group)
{
	uint64_t key = address_hash(server, windows->seed);
	struct server_entry *entry = map_get(&windows->servers, key);

	*entry = (struct server_entry){*server, group};
	if (map_find(&windows->answering, key))
		group->recent_answers.are_counted = true;
}

static struct group *named_group(struct windows *windows, const char *service, int family)
{
	/* "(other)" is added last, and is asked for on every packet of a flood. */
	for (size_t i = windows->group_count; i-- > 0;) {
		struct group *group = windows->groups[i];

		if (group->family == family && strcmp(group->service, service) == 0)
			return group;
	}
	return add_group(windows, service, family);
}

struct group *groups_find(struct windows *windows, const struct address *server)
{
	const struct windows_config *config = &windows->config;
	const struct server_entry *entry =
		map_find(&windows->servers, address_hash(server, windows->seed));
	int family = address_family(server);
	char text[ADDRESS_TEXT_SIZE];
	struct group *group;

	if (entry && address_equal(&entry->address, server))
		return entry->group;
	if (config->services->count > 0) {
		const char *service = services_find(config->services, server);

		if (!service)
			return NULL;
		group = named_group(windows, service, family);
	} else if (entry || address_equal(server, &(struct address){0}) ||
	           (config->max_services && windows->servers.count >= config->max_services)) {
		return named_group(windows, OTHER_SERVICE, family);
	} else {
		group = add_group(windows, address_format(server, text), family);
	}
	remember(windows, server, group);
	return group;
}

void groups_reset(struct windows *windows, bool drop_idle)
{
	bool are_named = windows->config.services->count > 0;
	size_t kept = 0;

	map_clear(&windows->servers);
	memset(windows->recent_servers, 0, sizeof(windows->recent_servers));
	for (size_t i = 0; i < windows->group_count; i++) {
		struct group *group = windows->groups[i];
		bool was_idle = counts_queries(&group->counts) == 0;
		bool counts_answers = group->recent_answers.are_counted;
		struct address server;

		free_rows(group);
		if (windows->config.mode != WINDOWS_LIVE || (drop_idle && was_idle && !are_named)) {
			free(group);
			continue;
		}
		*group = empty_group(group->service, group->family);
		group->recent_answers.are_counted = counts_answers;
		windows->groups[kept++] = group;
		if (!are_named && address_parse(group->service, &server))
			remember(windows, &server, group);
	}
	windows->group_count = kept;
}

void groups_free(struct windows *windows)
{
	for (size_t i = 0; i < windows->group_count; i++) {
		free_rows(windows->groups[i]);
		free(windows->groups[i]);
	}
	free(windows->groups);
	map_clear(&windows->answering);
	map_clear(&windows->servers);
}
