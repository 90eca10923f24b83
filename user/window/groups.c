/* Which service and family a server address belongs to, and the life of those groups.
 *
 * With no service named, each address is a service of its own, up to a cap. Anyone can send to an
 * address that nobody serves, so those that are confirmed have places of their own: the host's, and
 * those from which a handshake or an answer has come. */
#include "window/state.h"

#include <stdio.h>
#include <stdlib.h>

enum { MAX_CONFIRMED_WITHOUT_GROUP = 4096 };

void counts_free(struct two_windows *counts)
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

	counts_free(&group->counts);
	for (size_t i = 0; i < group->as_count; i++)
		counts_free(&group->ases[i].counts);
	free(group->ases);
	map_clear(&group->as_indexes);
	map_clear(&group->as_counters);
	MAP_FOR_EACH (prefix, &group->prefixes)
		free(prefix->histogram);
	map_clear(&group->prefixes);
	group_free_minute_prefixes(group);
	MAP_FOR_EACH (country, &group->countries)
		sketch_free(country);
	map_clear(&group->countries);
	map_clear(&group->routes);
	free(group->prefix_remainder.histogram);
	neighbours_free(group);
	shares_free(group);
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
	map_init(&group.as_counters, sizeof(struct counter_sums));
	map_init(&group.prefixes, sizeof(struct prefix_row));
	map_init(&group.countries, sizeof(struct sketch));
	map_init(&group.routes, sizeof(struct route_sums));
	neighbours_init(&group);
	shares_init(&group);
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

static bool are_named(const struct windows *windows)
{
	return windows->config.services->count > 0;
}

uint64_t groups_key(const struct windows *windows, const struct address *server)
{
	if (address_number(server) == 0)
		return 0;
	if (!are_named(windows))
		return address_hash(server, windows->seed);

	const struct prefix_entry *entry =
		prefix_set_find(&windows->config.services->prefixes, server);

	return entry ? 1 + 2 * entry->value + address_is_v4(server) : 0;
}

static struct group *find_by_key(const struct windows *windows, uint64_t key)
{
	struct group *const *found = key ? map_find(&windows->servers, key) : NULL;

	return found ? *found : NULL;
}

static void remember(struct windows *windows, struct group *group)
{
	uint64_t key = groups_key(windows, &group->server);

	if (key == 0) {
		windows->other_groups[group->family == 4] = group;
		return;
	}
	*(struct group **)map_get(&windows->servers, key) = group;
	windows->unconfirmed_servers += group->is_unconfirmed;
	if (map_find(&windows->answering, key) && !windows->misses_answers)
		group->recent_answers.are_counted = true;
}

static struct group *add_group_of(struct windows *windows, const char *service,
                                  const struct address *server, bool is_unconfirmed)
{
	struct group *group = add_group(windows, service, address_family(server));

	group->server = *server;
	group->is_unconfirmed = is_unconfirmed;
	remember(windows, group);
	return group;
}

static struct group *other_group(struct windows *windows, int family)
{
	struct group **other = &windows->other_groups[family == 4];

	if (!*other) {
		*other = add_group(windows, OTHER_SERVICE, family);
		(*other)->is_unconfirmed = true;
	}
	return *other;
}

/* Of a whole prefix that is routed to the host, the name server may use only a few addresses. */
static bool is_confirmed(const struct windows *windows, const struct address *server, uint64_t key)
{
	const struct prefix_set *own = windows->config.own_addresses;
	const struct prefix_entry *entry = own ? prefix_set_find(own, server) : NULL;

	if (entry && entry->range.first == entry->range.last)
		return true;
	return map_find(&windows->confirmed, key) || map_find(&windows->answering, key);
}

static bool has_room(const struct windows *windows, bool for_confirmed)
{
	size_t cap = windows->config.max_services;
	size_t taken = windows->unconfirmed_servers;

	if (for_confirmed)
		taken = windows->servers.count - windows->unconfirmed_servers;
	return cap == 0 || taken < cap;
}

static struct group *add_unnamed(struct windows *windows, const struct address *server,
                                 uint64_t key)
{
	bool confirmed = is_confirmed(windows, server, key) && has_room(windows, true);
	char text[ADDRESS_TEXT_SIZE];

	if (!confirmed && !has_room(windows, false))
		return other_group(windows, address_family(server));
	return add_group_of(windows, address_format(server, text), server, !confirmed);
}

struct group *groups_find(struct windows *windows, const struct address *server)
{
	const struct services *services = windows->config.services;
	uint64_t key = groups_key(windows, server);
	struct group *group = find_by_key(windows, key);

	if (are_named(windows)) {
		if (group || key == 0)
			return group;
		return add_group_of(windows, services_find(services, server), server, false);
	}
	if (key == 0 || (group && !address_equal(&group->server, server)))
		return other_group(windows, address_family(server));
	return group ? group : add_unnamed(windows, server, key);
}

void groups_confirm(struct windows *windows, const struct address *server)
{
	uint64_t key = groups_key(windows, server);
	struct group *group = find_by_key(windows, key);

	if (key == 0 || are_named(windows) || !has_room(windows, true))
		return;
	if (group && group->is_unconfirmed) {
		group->is_unconfirmed = false;
		windows->unconfirmed_servers--;
	} else if (!group && !has_room(windows, false) &&
	           windows->confirmed.count < MAX_CONFIRMED_WITHOUT_GROUP) {
		map_get(&windows->confirmed, key);
		memset(windows->recent_servers, 0, sizeof(windows->recent_servers));
	}
}

bool windows_have_served(const struct windows *windows, const struct address *server)
{
	return find_by_key(windows, groups_key(windows, server)) != NULL;
}

void windows_answered_addresses(const struct windows *windows,
                                void (*visit)(void *context, const struct address *server),
                                void *context)
{
	for (size_t i = 0; i < windows->group_count && !are_named(windows); i++) {
		if (!windows->groups[i]->is_unconfirmed)
			visit(context, &windows->groups[i]->server);
	}
}

static void renew_group(struct group *group)
{
	struct group renewed = empty_group(group->service, group->family);

	renewed.server = group->server;
	renewed.timed_server = group->timed_server;
	renewed.is_unconfirmed = group->is_unconfirmed;
	renewed.recent_answers.are_counted = group->recent_answers.are_counted;
	*group = renewed;
}

void groups_reset(struct windows *windows, bool drop_idle)
{
	bool was_swept = !has_room(windows, false);
	size_t kept = 0;

	map_clear(&windows->servers);
	map_clear(&windows->confirmed);
	memset(windows->recent_servers, 0, sizeof(windows->recent_servers));
	memset(windows->other_groups, 0, sizeof(windows->other_groups));
	windows->unconfirmed_servers = 0;
	for (size_t i = 0; i < windows->group_count; i++) {
		struct group *group = windows->groups[i];
		bool was_idle = counts_queries(&group->counts) == 0;

		free_rows(group);
		if (!windows->config.traits.is_live || (was_swept && group->is_unconfirmed) ||
		    (drop_idle && was_idle && !are_named(windows))) {
			free(group);
			continue;
		}
		renew_group(group);
		windows->groups[kept++] = group;
		remember(windows, group);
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
	map_clear(&windows->confirmed);
	map_clear(&windows->servers);
}
