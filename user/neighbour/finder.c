#include "neighbour/finder.h"

#include <stdlib.h>

/* Anyone on the link can announce addresses. Those of named routers are always kept. */
enum { MAX_BINDINGS = 16384 };

/* An exit that no match fits, and whose frame has no MAC address that might have. */
enum { EXIT_WITHOUT_MAC = EXIT_UNTOLD + 1 };

_Static_assert(EXIT_WITHOUT_MAC < 1 << EXIT_BITS, "an exit has too few bits");

enum key_kind { KEY_DSCP = 1, KEY_TUNNEL, KEY_MAC, KEY_VLAN_OF_LINK, KEY_VLAN, KEY_LINK };

/* The higher wins. What the link itself says is newer than an exchange's list. */
enum right { OF_FORMER_MAC = 1, OF_LIST, OF_LISTED_ROUTER, OF_OPERATOR };

struct claim {
	uint16_t neighbour;
	uint16_t rival; /* with the same right, or 0 */
	enum right right;
};

static const struct neighbour_names no_names;

static uint64_t key_of(enum key_kind kind, uint64_t value)
{
	return (uint64_t)kind << 56 | value;
}

static uint64_t tunnel_value(uint64_t family, uint32_t end)
{
	return family << 32 | end;
}

static uint64_t link_value(uint64_t link, uint16_t vlan)
{
	return link << 16 | vlan;
}

struct finder *finder_new(link_namer *link_named)
{
	struct finder *finder = xcalloc(1, sizeof(*finder));

	finder->names = &no_names;
	finder->link_named = link_named;
	map_init(&finder->bindings, sizeof(struct binding));
	map_init(&finder->routers, 0);
	map_init(&finder->bound_macs, 0);
	map_init(&finder->claims, sizeof(struct claim));
	senders_init(&finder->senders);
	return finder;
}

void finder_free(struct finder *finder)
{
	if (!finder)
		return;
	free(finder->links);
	map_clear(&finder->bindings);
	map_clear(&finder->routers);
	map_clear(&finder->bound_macs);
	map_clear(&finder->claims);
	senders_free(&finder->senders);
	free(finder);
}

static uint64_t address_key(const struct finder *finder, const struct address *address,
                            uint16_t link)
{
	return address_hash(address, finder->senders.seed + link);
}

static bool is_named_router(const struct finder *finder, const struct address *address)
{
	return map_find(&finder->routers, address_key(finder, address, 0));
}

void finder_set_names(struct finder *finder, const struct neighbour_names *names)
{
	finder->names = names;
	finder->has_seen_any = finder->has_found_any = false;
	finder_set_links(finder, NULL, 0);
	map_clear(&finder->routers);
	memset(finder->kinds_of, 0, sizeof(finder->kinds_of));
	for (size_t i = 0; i < names->match_count; i++) {
		const struct match *match = &names->matches[i];

		finder->kinds_of[match->neighbour] |= 1 << match->kind;
		if (match->kind == MATCH_ROUTER)
			map_get(&finder->routers, address_key(finder, &match->address, 0));
	}
}

void finder_set_links(struct finder *finder, struct link_match *links, size_t count)
{
	free(finder->links);
	finder->links = links;
	finder->link_count = count;
	finder->is_stale = true;
}

void finder_bind(struct finder *finder, const struct address *address, uint16_t link, uint64_t mac)
{
	uint64_t key = address_key(finder, address, link);
	bool is_named = is_named_router(finder, address);
	size_t room = is_named ? MAX_BINDINGS + MAX_MATCHES : MAX_BINDINGS;

	if (!mac_is_station(mac) ||
	    (finder->bindings.count >= room && !map_find(&finder->bindings, key)))
		return;

	struct binding *binding = map_get(&finder->bindings, key);

	if (binding->mac == mac)
		return;
	*binding = (struct binding){*address, link, mac, is_named ? binding->mac : 0};
	if (finder->bound_macs.count < MAX_BINDINGS)
		map_get(&finder->bound_macs, mac);
	finder->is_stale |= is_named;
}

void finder_forget_former_macs(struct finder *finder)
{
	struct binding *binding;

	MAP_FOR_EACH (binding, &finder->bindings) {
		finder->is_stale |= binding->former_mac != 0;
		binding->former_mac = 0;
	}
}

void finder_expire(struct finder *finder)
{
	struct map all = finder->bindings;
	const struct binding *binding;

	map_init(&finder->bindings, sizeof(*binding));
	map_clear(&finder->bound_macs);
	MAP_FOR_EACH (binding, &all) {
		if (is_named_router(finder, &binding->address))
			*(struct binding *)map_add(&finder->bindings, map_key(binding)) = *binding;
	}
	map_clear(&all);
	senders_expire(&finder->senders);
}

static void claim(struct finder *finder, enum key_kind kind, uint64_t value, uint16_t neighbour,
                  enum right right)
{
	struct claim *held = map_get(&finder->claims, key_of(kind, value));

	finder->claimed_kinds |= 1 << kind;
	if (right > held->right)
		*held = (struct claim){.neighbour = neighbour, .right = right};
	else if (right == held->right && neighbour != held->neighbour)
		held->rival = neighbour;
}

/* The bindings of the named routers, with a chain for each address. */
struct chained_binding {
	const struct binding *binding;
	const struct chained_binding *next;
};

static void claim_router(struct finder *finder, const struct match *match,
                         const struct chained_binding *chain)
{
	uint16_t only_link = match->device[0] ? finder->link_named(match->device) : 0;
	bool is_bound = false;

	for (; chain; chain = chain->next) {
		const struct binding *binding = chain->binding;

		if (match->device[0] && binding->link != only_link)
			continue;
		is_bound = true;
		claim(finder, KEY_MAC, binding->mac, match->neighbour,
		      match->is_listed ? OF_LISTED_ROUTER : OF_OPERATOR);
		if (binding->former_mac)
			claim(finder, KEY_MAC, binding->former_mac, match->neighbour,
			      OF_FORMER_MAC);
	}
	if (!is_bound && !match->is_listed && finder->unbound_routers++ == 0)
		finder->first_unbound = match;
}

static void claim_routers(struct finder *finder)
{
	struct chained_binding *all = xcalloc(finder->bindings.count + 1, sizeof(*all));
	const struct binding *binding;
	struct map chains;
	size_t count = 0;

	map_init(&chains, sizeof(struct chained_binding *));
	MAP_FOR_EACH (binding, &finder->bindings) {
		const struct chained_binding **first =
			map_get(&chains, address_key(finder, &binding->address, 0));

		all[count] = (struct chained_binding){binding, *first};
		*first = &all[count++];
	}
	for (size_t i = 0; i < finder->names->match_count; i++) {
		const struct match *match = &finder->names->matches[i];
		const struct chained_binding **first =
			map_find(&chains, address_key(finder, &match->address, 0));

		if (match->kind == MATCH_ROUTER)
			claim_router(finder, match, first ? *first : NULL);
	}
	map_clear(&chains);
	free(all);
}

static void claim_plain(struct finder *finder, const struct match *match)
{
	enum right right = match->is_listed ? OF_LIST : OF_OPERATOR;
	int family = address_family(&match->address);

	if (match->kind == MATCH_DSCP)
		claim(finder, KEY_DSCP, match->number, match->neighbour, right);
	else if (match->kind == MATCH_TUNNEL)
		claim(finder, KEY_TUNNEL,
		      tunnel_value(family, tunnel_end_key(match->address.words, family)),
		      match->neighbour, right);
	else if (match->kind == MATCH_MAC)
		claim(finder, KEY_MAC, match->number, match->neighbour, right);
	else if (match->kind == MATCH_VLAN)
		claim(finder, KEY_VLAN, match->number, match->neighbour, right);
}

static void describe_dispute(struct finder *finder, const struct claim *disputed)
{
	const struct neighbour *all = finder->names->list.items;
	uint64_t value = map_key(disputed) - key_of(KEY_MAC, 0);
	char shared[MATCH_TEXT_SIZE] = "the same link";

	if (map_key(disputed) >> 56 == KEY_MAC)
		match_format(&(struct match){.kind = MATCH_MAC, .number = value}, shared);
	error_set(
		&finder->first_dispute,
		"'%s' and '%s' both have %s, so it tells neither; name them by vlan:N or interface:DEV",
		all[disputed->neighbour - 1].name, all[disputed->rival - 1].name, shared);
}

static void settle_disputes(struct finder *finder)
{
	struct claim *held;

	finder->disputes = 0;
	MAP_FOR_EACH (held, &finder->claims) {
		if (held->rival == 0)
			continue;
		if (held->right != OF_FORMER_MAC && finder->disputes++ == 0)
			describe_dispute(finder, held);
		held->neighbour = 0;
	}
}

void finder_compile(struct finder *finder)
{
	if (!finder->is_stale)
		return;
	finder->is_stale = false;
	finder->claimed_kinds = 0;
	finder->unbound_routers = 0;
	map_clear(&finder->claims);
	for (size_t i = 0; i < finder->names->match_count; i++)
		claim_plain(finder, &finder->names->matches[i]);
	claim_routers(finder);
	for (size_t i = 0; i < finder->link_count; i++) {
		const struct link_match *link = &finder->links[i];

		claim(finder, link->vlan ? KEY_VLAN_OF_LINK : KEY_LINK,
		      link_value(link->link, link->vlan), link->neighbour, OF_OPERATOR);
	}
	settle_disputes(finder);
}

static inline uint16_t look_up(const struct finder *finder, enum key_kind kind, uint64_t value)
{
	if (!(finder->claimed_kinds & 1 << kind))
		return 0;

	const struct claim *held = map_find(&finder->claims, key_of(kind, value));

	return held ? held->neighbour : 0;
}

/* By what a frame shows in both directions. */
static inline uint16_t find_named(const struct finder *finder, const struct hop *hop)
{
	return look_up(finder, KEY_TUNNEL, tunnel_value(hop->tunnel_family, hop->tunnel))
	               ?: look_up(finder, KEY_MAC, mac_number(hop->mac))
	               ?: look_up(finder, KEY_VLAN_OF_LINK, link_value(hop->link, hop->vlan))
	               ?: look_up(finder, KEY_VLAN, hop->vlan)
	               ?: look_up(finder, KEY_LINK, link_value(hop->link, 0));
}

uint16_t finder_arrival(struct finder *finder, const struct hop *hop, bool has_finished)
{
	uint16_t number = 0;

	if (finder->claimed_kinds)
		number = look_up(finder, KEY_DSCP, hop->dscp) ?: find_named(finder, hop);
	finder->has_seen_any = true;
	finder->has_found_any |= number != 0;
	return number ?: senders_number(&finder->senders, hop, has_finished, &finder->bound_macs);
}

uint16_t finder_exit(const struct finder *finder, const struct hop *hop)
{
	uint16_t neighbour = find_named(finder, hop);

	if (neighbour != 0)
		return neighbour;
	return mac_number(hop->mac) != 0 ? EXIT_UNNAMED : EXIT_WITHOUT_MAC;
}

/* An exit that no match fits is another neighbour only if this one's own would have fitted. A mark
 * shows on arrival alone. */
struct passage finder_passage(const struct finder *finder, uint16_t arrival, uint16_t exit)
{
	unsigned kinds = finder->kinds_of[named_or_none(arrival)];
	unsigned unseen = 1 << MATCH_DSCP;

	if (exit == EXIT_WITHOUT_MAC)
		unseen |= 1 << MATCH_MAC | 1 << MATCH_ROUTER;
	if (exit == EXIT_UNNAMED || exit == EXIT_WITHOUT_MAC)
		exit = kinds == 0 || (kinds & unseen) ? EXIT_UNTOLD : EXIT_UNNAMED;
	return (struct passage){arrival, exit};
}
