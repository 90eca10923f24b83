/* Adds observations to their rows: the path that every query takes. */
#include "window/ignored.h"
#include "window/state.h"

/* Real clients fill far less. Past it the hour is sent early, in two parts, and loses nothing. */
#define LIVE_HISTOGRAM_BYTES (40U << 20)

enum { EVICTION_CANDIDATES = 4, EVICTION_PATIENCE = 64 };

/* The last eighth of the rows is kept for ASes with a handshake, which a spoofer cannot claim. */
static uint32_t as_index_of(struct windows *windows, struct group *group, uint32_t asn,
                            bool has_finished)
{
	const uint32_t *known = map_find(&group->as_indexes, asn + 1ULL);
	size_t cap = windows->config.max_ases;

	if (known)
		return *known;
	if (cap && windows->usage.ases >= (has_finished ? cap : cap - cap / 8))
		return REMAINDER_INDEX;
	group->ases = array_reserve(group->ases, &group->as_capacity, group->as_count + 1,
	                            sizeof(*group->ases));
	group->ases[group->as_count] = (struct as_row){.asn = asn};
	*(uint32_t *)map_add(&group->as_indexes, asn + 1ULL) = group->as_count;
	windows->usage.ases++;
	return group->as_count++;
}

static size_t udp_only_prefixes(const struct group *group)
{
	return group->prefixes.count - group->prefixes_with_handshake;
}

/* The least busy of a few rows without a handshake. The search starts anywhere, as removing in
 * one place would leave the rest of the table crowded. */
static struct prefix_row *pick_victim(struct windows *windows, const struct group *group)
{
	struct prefix_row *victim = NULL;
	size_t position =
		hash_mix(windows->seed + windows->histogram_bytes + group->prefixes_with_handshake);

	for (size_t seen = 0, tried = 0;
	     !victim || (seen < EVICTION_CANDIDATES && tried < EVICTION_PATIENCE); tried++) {
		uint64_t *slot = map_slot(&group->prefixes, position + tried);
		struct prefix_row *row = (struct prefix_row *)(slot + 1);

		if (*slot == 0 || has_handshake(row))
			continue;
		seen++;
		if (!victim || row->udp_queries < victim->udp_queries)
			victim = row;
	}
	return victim;
}

/* Moves a prefix that sent only UDP, and so may be spoofed, into the remainder. */
static bool evict_prefix(struct windows *windows)
{
	struct group *fullest = windows->groups[0];

	for (size_t i = 1; i < windows->group_count; i++) {
		if (udp_only_prefixes(windows->groups[i]) > udp_only_prefixes(fullest))
			fullest = windows->groups[i];
	}
	if (udp_only_prefixes(fullest) == 0)
		return false;

	struct prefix_row *victim = pick_victim(windows, fullest);
	struct tally of_minute = prefix_minute_tally(windows, fullest, victim);

	fullest->prefix_remainder.udp_queries += victim->udp_queries;
	fullest->prefix_remainder.further_queries += victim->further_queries;
	if (!victim->is_split)
		routes_add_tally(windows, fullest, route_of_prefix(victim, victim->neighbour),
		                 &of_minute);
	/* The remainder has no country, and the clients cannot follow their queries there. */
	sketch_give_up(map_get(&fullest->countries, UNKNOWN_COUNTRY));
	map_remove(&fullest->prefixes, victim);
	windows->usage.prefixes--;
	return true;
}

static struct prefix_row *add_prefix(struct windows *windows, struct group *group, prefix_t prefix,
                                     const struct observation *first)
{
	size_t cap = windows->config.max_prefixes;

	if (cap && windows->usage.prefixes >= cap) {
		if (!is_handshake(first) ||
		    (windows->config.traits.bounds_memory && !evict_prefix(windows)))
			return NULL;
	}
	windows->usage.prefixes++;

	struct prefix_row *row = map_add(&group->prefixes, prefix);

	row->neighbour = named_or_none(first->passage.arrival);
	return row;
}

static void add_to_route(struct windows *windows, struct group *group,
                         const struct as_answer *origin, const struct observation *observation)
{
	route_t route = route_of(origin->asn, country_number(origin->country),
	                         named_or_none(observation->passage.arrival));

	routes_add_observation(windows, group, route, observation);
}

/* Where a prefix has several ASes or countries it shows the highest, whatever their order. */
static uint32_t look_up_as(struct windows *windows, struct group *group, struct prefix_row *prefix,
                           const struct observation *observation)
{
	struct as_answer answer;

	asmap_lookup(windows->config.asmap, &observation->client, &answer);

	uint32_t index = as_index_of(windows, group, answer.asn, is_handshake(observation));

	if (!prefix) {
		add_to_route(windows, group, &answer, observation);
		return index;
	}
	if (answer.asn > prefix->asn)
		prefix->asn = answer.asn;
	if (memcmp(answer.country, prefix->country, sizeof(prefix->country)) > 0)
		memcpy(prefix->country, answer.country, sizeof(prefix->country));
	prefix->as_index = index;
	prefix->as_index_holds = answer.whole_prefix;
	return index;
}

/* A row's minute is emptied when it is next used, so that closing a minute visits no idle row. */
static void enter_minute(const struct windows *windows, struct prefix_row *prefix)
{
	uint32_t kept = prefix->minute == windows->minute_of_hour ? UINT32_MAX : 0;

	prefix->minute = windows->minute_of_hour;
	prefix->minute_queries &= kept;
	prefix->minute_place &= kept;
}

static void add_queries_to_prefix(const struct windows *windows, struct prefix_row *prefix,
                                  const struct observation *queries)
{
	uint32_t count = queries->value;

	enter_minute(windows, prefix);
	if (queries->kind == OBSERVED_QUERIES)
		prefix->udp_queries += count;
	else
		prefix->further_queries += count;
	if (__builtin_add_overflow(prefix->minute_queries, count, &prefix->minute_queries))
		prefix->minute_queries = UINT32_MAX;
}

static void add_handshake_to_minute(struct windows *windows, struct group *group,
                                    struct prefix_row *prefix, const struct observation *handshake)
{
	enter_minute(windows, prefix);
	if (prefix->minute_place == 0) {
		group->minute_prefixes =
			array_reserve(group->minute_prefixes, &group->minute_prefix_capacity,
		                      group->minute_prefix_count + 1, sizeof(struct minute_prefix));
		group->minute_prefixes[group->minute_prefix_count++] =
			(struct minute_prefix){.prefix = map_key(prefix)};
		prefix->minute_place = group->minute_prefix_count;
		windows->minute_bytes += sizeof(struct minute_prefix);
	}

	struct minute_prefix *minute = &group->minute_prefixes[prefix->minute_place - 1];

	if (handshake->kind == OBSERVED_RETRANSMITTED)
		minute->retransmitted++;
	else
		windows->minute_bytes +=
			histogram_add(&minute->histogram, histogram_bucket(handshake->value), 1);
}

static void add_handshake_to_prefix(struct windows *windows, struct group *group,
                                    struct prefix_row *prefix, const struct observation *handshake)
{
	if (!has_handshake(prefix))
		group->prefixes_with_handshake++;
	if (windows->config.traits.closes)
		add_handshake_to_minute(windows, group, prefix, handshake);
	if (handshake->kind == OBSERVED_RETRANSMITTED)
		prefix->retransmitted++;
	else
		windows->histogram_bytes +=
			histogram_add(&prefix->histogram, histogram_bucket(handshake->value), 1);
}

static void add_to_prefix(struct windows *windows, struct group *group, struct prefix_row *prefix,
                          const struct observation *observation)
{
	if (!prefix)
		windows->histogram_bytes += tally_add(&group->prefix_remainder, observation);
	else if (is_handshake(observation))
		add_handshake_to_prefix(windows, group, prefix, observation);
	else
		add_queries_to_prefix(windows, prefix, observation);
}

static void add_to_service(struct windows *windows, struct group *group,
                           const struct observation *observation, hll_register_t resolver)
{
	size_t unlimited = SIZE_MAX / 2;

	sketch_add(&group->counts.resolvers, resolver, &unlimited);
	windows->histogram_bytes += tally_add(&group->counts.recent, observation);
	if (observation->kind == OBSERVED_SAMPLE)
		group->timed_server = observation->server;
}

static uint16_t country_key(const struct prefix_row *prefix)
{
	if (!prefix || !prefix->country[0])
		return UNKNOWN_COUNTRY;
	return (uint8_t)prefix->country[0] << 8 | (uint8_t)prefix->country[1];
}

/* Most ASes are in one country, whose sketch then covers whatever that of the AS does. */
static void add_resolver(struct windows *windows, struct group *group, struct as_row *as,
                         uint16_t country, hll_register_t resolver)
{
	if (!sketch_add(&as->counts.resolvers, resolver, &windows->sketch_bytes_left) &&
	    as->country == country)
		return;
	as->country = as->country == NO_CLIENT_YET || as->country == country ? country
	                                                                     : SEVERAL_COUNTRIES;
	sketch_add(map_get(&group->countries, country), resolver, &windows->sketch_bytes_left);
}

static void add_to_neighbour(struct windows *windows, struct group *group, uint32_t as_index,
                             struct prefix_row *prefix, const struct observation *observation,
                             hll_register_t resolver)
{
	uint16_t neighbour = named_or_none(observation->passage.arrival);
	const struct as_row *as = &group->ases[as_index];

	neighbours_add(windows, group, observation, resolver);
	if (prefix && (prefix->is_split || prefix->neighbour != neighbour))
		shares_add_to_prefix(windows, group, prefix, observation);
	if (as->is_split || as->neighbour != neighbour)
		shares_add_to_as(windows, group, as_index, observation);
}

static void add_from_client(struct windows *windows, struct group *group,
                            const struct observation *observation, hll_register_t resolver)
{
	prefix_t key = prefix_of(&observation->client);
	struct prefix_row *prefix = map_find(&group->prefixes, key);
	uint32_t as_index;

	if (!prefix)
		prefix = add_prefix(windows, group, key, observation);
	if (prefix && prefix->as_index_holds &&
	    !(is_handshake(observation) && prefix->as_index == REMAINDER_INDEX))
		as_index = prefix->as_index;
	else
		as_index = look_up_as(windows, group, prefix, observation);
	if (!windows->config.traits.omits_networks) {
		struct as_row *as = &group->ases[as_index];

		add_resolver(windows, group, as, country_key(prefix), resolver);
		/* A share starts from what its row held before. */
		add_to_neighbour(windows, group, as_index, prefix, observation, resolver);
		windows->histogram_bytes += tally_add(&as->counts.recent, observation);
	}
	add_to_service(windows, group, observation, resolver);
	add_to_prefix(windows, group, prefix, observation);
}

/* Its source may be forged, so it makes no row for a prefix or an AS, and is no resolver. */
static void add_unfinished(struct windows *windows, struct group *group,
                           const struct observation *observation, int family_seen)
{
	const struct prefix_row *prefix =
		map_find(&group->prefixes, prefix_of(&observation->client));
	struct as_answer answer;

	counters_add(group, COUNTER_UNFINISHED, observation->value);
	neighbours_add_unfinished(windows, group, observation);
	if (windows->config.traits.omits_networks || family_seen != group->family)
		return;
	asmap_lookup(windows->config.asmap, &observation->client, &answer);
	counters_add_to_as(windows, group, answer.asn, COUNTER_UNFINISHED, observation->value);
	if (prefix)
		routes_add_unfinished(
			windows, group,
			route_of_prefix(prefix, named_or_none(observation->passage.arrival)),
			observation->value);
	else
		add_to_route(windows, group, &answer, observation);
}

static void add_to_remainders(struct windows *windows, struct group *group,
                              const struct observation *queries)
{
	neighbours_add(windows, group, queries, NO_CLIENT);
	tally_add(&group->counts.recent, queries);
	tally_add(&group->ases[REMAINDER_INDEX].counts.recent, queries);
	tally_add(&group->prefix_remainder, queries);
}

static void add_without_client(struct windows *windows, struct group *group,
                               const struct observation *observation)
{
	if (observation->kind == OBSERVED_LOST_SAMPLES)
		group->lost_recently += observation->value;
	if (observation->kind == OBSERVED_SOLICITED)
		answers_add_solicited(group);
	if (observation->kind == OBSERVED_UNPLACED_QUERIES)
		add_to_remainders(windows, group, observation);
}

/* Only a forged IPv6 packet has an IPv4-mapped address at one end. */
static void add_forged(struct windows *windows, struct group *group,
                       const struct observation *observation)
{
	if (observation->kind == OBSERVED_QUERIES)
		add_to_remainders(windows, group, observation);
}

static uint32_t asn_of(const struct windows *windows, const struct group *group,
                       const struct address *client)
{
	const struct prefix_row *prefix = map_find(&group->prefixes, prefix_of(client));
	struct as_answer answer;

	if (prefix && prefix->as_index_holds && prefix->as_index != REMAINDER_INDEX)
		return group->ases[prefix->as_index].asn;
	asmap_lookup(windows->config.asmap, client, &answer);
	return answer.asn;
}

/* A segment needs no connection to be counted, so further queries are trusted as little as UDP. */
static void add_tcp_queries(struct windows *windows, struct group *group,
                            const struct observation *queries, int family_seen,
                            hll_register_t resolver)
{
	bool has_client = address_number(&queries->client) != 0 && family_seen == group->family;

	counters_add(group, COUNTER_TCP_QUERIES, queries->value);
	neighbours_add_tcp_queries(windows, group, queries);
	if (queries->kind == OBSERVED_FURTHER_QUERIES && has_client)
		add_from_client(windows, group, queries, resolver);
	else if (queries->kind == OBSERVED_FURTHER_QUERIES)
		add_to_remainders(windows, group, queries);
	if (has_client && !windows->config.traits.omits_networks)
		counters_add_to_as(windows, group, asn_of(windows, group, &queries->client),
		                   COUNTER_TCP_QUERIES, queries->value);
}

/* Clients that came through NAT64 count as the IPv4 addresses that they are. Returns the
 * observations themselves if there is none, and otherwise `room`. */
static const struct observation *untranslate(const struct observation *observations, size_t count,
                                             struct observation *room)
{
	bool has_any = false;

	for (size_t i = 0; i < count; i++)
		has_any |= address_is_translated(&observations[i].client);
	for (size_t i = 0; has_any && i < count; i++) {
		room[i] = observations[i];
		room[i].client = address_untranslated(&observations[i].client);
	}
	return has_any ? room : observations;
}

static void count_other_address(struct windows *windows, const struct observation *observation)
{
	if (observation->kind != OBSERVED_FIRST_QUERIES)
		windows->usage.other_address += packets_of(observation);
}

static void add_run(struct windows *windows, const struct observation *as_seen, size_t count)
{
	struct observation room[CLIENTS_AT_ONCE];
	const struct observation *observations = untranslate(as_seen, count, room);
	struct group *groups[CLIENTS_AT_ONCE];
	hll_register_t registers[CLIENTS_AT_ONCE];

	prepare_run(windows, observations, count, groups, registers);
	for (size_t i = 0; i < count; i++) {
		const struct observation *observation = &observations[i];

		if (observation->kind == OBSERVED_ANSWERS)
			answers_add(windows, observation);
		else if (!groups[i])
			count_other_address(windows, observation);
		else if (observation->kind == OBSERVED_UNFINISHED)
			add_unfinished(windows, groups[i], observation,
			               address_family(&as_seen[i].client));
		else if (is_over_tcp(observation))
			add_tcp_queries(windows, groups[i], observation,
			                address_family(&as_seen[i].client), registers[i]);
		else if (observation->kind >= OBSERVED_UNPLACED_QUERIES)
			add_without_client(windows, groups[i], observation);
		else if (address_family(&as_seen[i].client) != groups[i]->family)
			add_forged(windows, groups[i], observation);
		else
			add_from_client(windows, groups[i], observation, registers[i]);
	}
}

/* What found no room in the sensor has no client, and stays. */
static void add_run_without_ignored(struct windows *windows, const struct observation *observations,
                                    size_t count)
{
	struct observation kept[CLIENTS_AT_ONCE];
	size_t kept_count = 0;

	for (size_t i = 0; i < count; i++) {
		const struct address *client = &observations[i].client;

		if (address_number(client) == 0 ||
		    !is_ignored_client(windows->config.ignored_clients, client))
			kept[kept_count++] = observations[i];
	}
	add_run(windows, kept, kept_count);
}

void windows_add(struct windows *windows, const struct observation *observations, size_t count)
{
	const struct prefix_set *ignored = windows->config.ignored_clients;

	for (size_t done = 0; done < count; done += CLIENTS_AT_ONCE) {
		size_t length = count - done < CLIENTS_AT_ONCE ? count - done : CLIENTS_AT_ONCE;

		if (ignored && ignored->count > 0)
			add_run_without_ignored(windows, observations + done, length);
		else
			add_run(windows, observations + done, length);
	}
	if (windows->config.traits.bounds_memory &&
	    windows->histogram_bytes + windows->minute_bytes > LIVE_HISTOGRAM_BYTES)
		windows_seal(windows);
}
