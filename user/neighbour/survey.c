#include "neighbour/survey.h"

#include <stdio.h>
#include <stdlib.h>

/* A router that answers for a whole network would fill the line. */
enum { MOST_ADDRESSES = 4 };

#define WHAT_WOULD_TELL                                                                              \
	"have the site's router set a DSCP mark for each session on arrival, and name the marks as " \
	"--neighbour NAME=dscp:N, or watch a mirror of its outer ports"

static void add_word(struct buffer *words, const char *word)
{
	buffer_printf(words, "%s%s", words->length > 0 ? " " : "", word);
}

/* The first match names the sender, and the others say where it is. */
static void add_match(struct sender_text *text, struct match match)
{
	char formatted[MATCH_TEXT_SIZE];

	add_word(text->match.length == 0 ? &text->match : &text->seen_on,
	         match_format(&match, formatted));
}

static bool find_tunnel_end(const struct hop *hop, const struct prefix_set *ends,
                            struct address *end)
{
	*end = address_from_v4(hop->tunnel);
	for (size_t i = 0; hop->tunnel_family == 6 && ends && i < ends->count; i++) {
		*end = address_of_number(ends->entries[i].range.first);
		if (tunnel_end_key(end->words, 6) == hop->tunnel)
			return true;
	}
	return hop->tunnel_family == 4;
}

static void add_tunnel(struct sender_text *text, const struct hop *hop,
                       const struct prefix_set *ends)
{
	struct match tunnel = {.kind = MATCH_TUNNEL};

	if (find_tunnel_end(hop, ends, &tunnel.address))
		add_match(text, tunnel);
	else
		add_word(text->match.length == 0 ? &text->match : &text->seen_on, "tunnel:(IPv6)");
}

static int compare_addresses(const void *a, const void *b)
{
	return memcmp(a, b, sizeof(struct address));
}

static void add_addresses(const struct finder *finder, uint64_t mac, struct buffer *words)
{
	struct address found[MOST_ADDRESSES];
	const struct binding *binding;
	char text[ADDRESS_TEXT_SIZE];
	size_t count = 0;

	if (!map_find(&finder->bound_macs, mac))
		return;
	MAP_FOR_EACH (binding, &finder->bindings) {
		if (binding->mac == mac && count < MOST_ADDRESSES)
			found[count++] = binding->address;
	}
	qsort(found, count, sizeof(*found), compare_addresses);
	for (size_t i = 0; i < count; i++) {
		if (i == 0 || !address_equal(&found[i], &found[i - 1]))
			add_word(words, address_format(&found[i], text));
	}
}

void survey_sender(const struct finder *finder, uint16_t number,
                   const struct survey_sources *sources, struct sender_text *text)
{
	text->match.length = text->addresses.length = text->seen_on.length = 0;
	if (number < FIRST_SENDER || number > LAST_SENDER ||
	    finder->senders.all[number - FIRST_SENDER].key == 0)
		return;

	const struct hop *hop = &finder->senders.all[number - FIRST_SENDER].hop;
	const char *device = sources->link_name(sources->context, hop->link);
	struct match interface = {.kind = MATCH_INTERFACE};
	uint64_t mac = mac_number(hop->mac);

	if (mac != 0) {
		add_match(text, (struct match){.kind = MATCH_MAC, .number = mac});
		add_addresses(finder, mac, &text->addresses);
	}
	if (hop->tunnel_family != 0)
		add_tunnel(text, hop, sources->tunnel_ends);
	if (hop->vlan != 0)
		add_match(text, (struct match){.kind = MATCH_VLAN, .number = hop->vlan});
	if (device) {
		snprintf(interface.device, sizeof(interface.device), "%s", device);
		add_match(text, interface);
	}
}

void sender_text_free(struct sender_text *text)
{
	buffer_free(&text->match);
	buffer_free(&text->addresses);
	buffer_free(&text->seen_on);
}

static void advise(struct string_list *advice, char *line)
{
	string_list_add(advice, line);
	free(line);
}

static void advise_on_matches(const struct finder *finder, struct string_list *advice)
{
	char text[MATCH_TEXT_SIZE];

	if (finder->disputes > 0)
		string_list_add(advice, finder->first_dispute.text);
	if (finder->unbound_routers == 0)
		return;

	const struct match *first = finder->first_unbound;

	advise(advice,
	       xasprintf(
		       "%s of '%s'%s tells nothing, as no ARP or neighbour discovery has shown its MAC address; give the MAC address instead",
		       match_format(first, text),
		       finder->names->list.items[first->neighbour - 1].name,
		       finder->unbound_routers > 1 ? ", like some other routers' addresses," : ""));
}

void survey_advise(const struct finder *finder, struct string_list *advice)
{
	advise_on_matches(finder, advice);
	if (finder->senders.refused > 0)
		advise(advice,
		       xasprintf(
			       "%llu packets came from senders that are not listed, as there are too many; their MAC addresses may be forged",
			       (unsigned long long)finder->senders.refused));
	if (!finder->has_seen_any || finder->has_found_any)
		return;
	if (finder->senders.places.count == 0)
		string_list_add(
			advice,
			"the neighbour cannot be told, as the packets show no link addresses; capture with Ethernet headers on the interface itself, or " WHAT_WOULD_TELL);
	else if (finder->senders.places.count == 1)
		string_list_add(
			advice,
			"the neighbour cannot be told, as all traffic comes from one gateway; " WHAT_WOULD_TELL);
	else if (finder->names->list.count > 0)
		string_list_add(
			advice,
			"none of the traffic fits a named neighbour; '--by neighbour' lists the senders");
}
