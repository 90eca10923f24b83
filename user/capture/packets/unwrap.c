/* The tunnels that the kernel opens are parsed by bpf/tunnels.h. This file adds what only captures
 * need, and the two loops: over the headers in front of an IP packet, and over tunnels. */
#include "capture/packets/unwrap.h"

#include "base/memory.h"

enum { NEXT_ETHERIP = 97, NEXT_ETHERNET = 143, ETHERIP_SIZE = 2 };
enum { TYPE_PPPOE = 0x8864, LONGEST_802_3 = 1500 };

/* A tag ends with the next EtherType, unless the table names what follows. */
static const struct tag {
	uint16_t type;
	uint8_t size;
	uint16_t next;
} tags[] = {
	{TYPE_VLAN, VLAN_SIZE, 0},
	{TYPE_QINQ, VLAN_SIZE, 0},
	{TYPE_QINQ_OLD, VLAN_SIZE, 0},
	{0x9200, VLAN_SIZE, 0}, /* another outer tag from before the standard */
	{TYPE_PPPOE, 6, TYPE_PPP},
	{0x8926, 6, 0},             /* VN-Tag */
	{0x893f, 8, 0},             /* E-Tag, its successor in 802.1BR */
	{0x88e7, 4, TYPE_ETHERNET}, /* MAC in MAC, 802.1ah */
	{0x8903, 2, TYPE_ETHERNET}, /* FabricPath */
};

static enum parse_result parse_tag(struct walk *walk, const struct tag *tag)
{
	const uint8_t *start = walk->cursor.at;
	enum parse_result result = parse_to_type(&walk->cursor, tag->size, &walk->type);

	if (result == PARSED)
		walk_add_to_tap(walk, (uint32_t)tag->type << 16 | load16(start));
	if (result == PARSED && is_vlan_type(tag->type))
		walk->vlan = load16(start) & VLAN_ID_MASK;
	if (tag->next)
		walk->type = tag->next;
	return result;
}

/* The protocol takes one byte if that is odd. Those from 0x4000 up only control the link. */
static enum parse_result parse_ppp(struct walk *walk)
{
	enum { PPP_IPV4 = 0x21, PPP_IPV6 = 0x57, PPP_MPLS = 0x281, FIRST_CONTROL = 0x4000 };
	struct cursor *cursor = &walk->cursor;

	if (cursor_lacks(cursor, 2))
		return PARSE_TRUNCATED;

	bool is_short = *cursor->at & 1;
	uint32_t protocol = is_short ? *cursor->at : load16(cursor->at);

	cursor->at += 2 - is_short;
	if (protocol == PPP_IPV4)
		walk->type = TYPE_IPV4;
	else if (protocol == PPP_IPV6)
		walk->type = TYPE_IPV6;
	else if (protocol == PPP_MPLS)
		walk->type = TYPE_MPLS;
	else if (protocol >= FIRST_CONTROL)
		walk->type = TYPE_UNKNOWN;
	return walk->type == TYPE_PPP ? PARSE_NOT_IP : PARSED;
}

/* In place of an EtherType there was a length, and 802.2 may give the type. */
static enum parse_result parse_snap(struct walk *walk)
{
	enum { SNAP_SIZE = 8 };

	if (cursor_lacks(&walk->cursor, SNAP_SIZE) ||
	    memcmp(walk->cursor.at, "\xaa\xaa\3\0\0", 6) != 0)
		return PARSE_NOT_IP;
	return parse_to_type(&walk->cursor, SNAP_SIZE, &walk->type);
}

static enum parse_result parse_link_header(struct walk *walk)
{
	if (walk->type == TYPE_ETHERNET)
		return walk_ethernet(walk);
	if (walk->type == TYPE_PPP)
		return parse_ppp(walk);
	if (walk->type <= LONGEST_802_3)
		return parse_snap(walk);
	if (is_mpls_type(walk->type)) {
		if (!cursor_lacks(&walk->cursor, MPLS_SIZE))
			walk_add_to_tap(walk, load32(walk->cursor.at));
		return parse_mpls(&walk->cursor, &walk->type);
	}
	for (size_t i = 0; i < ARRAY_LENGTH(tags); i++) {
		if (tags[i].type == walk->type)
			return parse_tag(walk, &tags[i]);
	}
	return PARSE_NOT_IP;
}

static enum parse_result parse_to_transport(struct walk *walk, struct packet *packet)
{
	for (int headers = 0; !is_ip_type(walk->type); headers++) {
		if (headers == MAX_LINK_HEADERS)
			return PARSE_TOO_DEEP;

		enum parse_result result = parse_link_header(walk);

		if (result != PARSED)
			return result;
	}
	return parse_network(&walk->cursor, walk->type, packet);
}

/* MikroTik's mirror: a header, fields up to one that ends them, and the frame. */
static enum parse_result parse_tzsp(struct walk *walk)
{
	enum { TZSP_SIZE = 4, VERSION = 1, LAST_KIND_WITH_A_FRAME = 1, HOLDS_ETHERNET = 1 };
	enum { FIELD_PADDING = 0, FIELD_END = 1 };
	struct cursor *cursor = &walk->cursor;
	const uint8_t *tzsp = cursor->at + UDP_SIZE;

	if (cursor_lacks(cursor, UDP_SIZE + TZSP_SIZE))
		return PARSE_TRUNCATED;
	if (tzsp[0] != VERSION || tzsp[1] > LAST_KIND_WITH_A_FRAME ||
	    load16(tzsp + 2) != HOLDS_ETHERNET)
		return PARSE_MALFORMED;
	cursor->at = tzsp + TZSP_SIZE;
	while (!cursor_lacks(cursor, 2)) {
		uint8_t field = *cursor->at++;

		if (field == FIELD_END) {
			walk->type = TYPE_ETHERNET;
			return PARSED;
		}
		if (field != FIELD_PADDING)
			cursor->at += 1 + *cursor->at;
	}
	return PARSE_TRUNCATED;
}

static bool holds_ethernet(const struct packet *packet)
{
	return packet->protocol == NEXT_ETHERIP || packet->protocol == NEXT_ETHERNET;
}

/* From the outer packet's transport header to the inner one's. */
static enum parse_result open_tunnel(struct walk *walk, struct packet *packet,
                                     enum tunnel_kind kind)
{
	enum parse_result result = PARSED;
	uint32_t source[4], destination[4];

	packet_address(packet, SOURCE, source);
	packet_address(packet, DESTINATION, destination);
	walk_add_to_tap(walk, ((uint64_t)source[3] << 32 | destination[3]) + kind);
	walk->tunnel_family = packet->family;
	walk->tunnel_ip = packet->ip;
	if (holds_ethernet(packet)) {
		walk->cursor.at += packet->protocol == NEXT_ETHERIP ? ETHERIP_SIZE : 0;
		walk->type = TYPE_ETHERNET;
	} else if (kind == TUNNEL_TZSP) {
		result = parse_tzsp(walk);
	} else {
		result = parse_tunnel(&walk->cursor, packet, kind, &walk->type);
	}
	if (result != PARSED)
		return result;
	return parse_to_transport(walk, packet);
}

/* The kind that opens a datagram to a port that no tunnel is known to use, if any does. */
static enum tunnel_kind guess_kind(const struct walk *walk, const struct packet *outer,
                                   const uint8_t *inner_ip)
{
	for (enum tunnel_kind kind = TUNNEL_GRE; kind < TUNNEL_KINDS; kind++) {
		struct walk trial = *walk;
		struct packet packet = *outer;

		if (open_tunnel(&trial, &packet, kind) == PARSED && packet.ip == inner_ip)
			return kind;
	}
	return TUNNEL_NONE;
}

static void check_datagram(const struct walk *walk, const struct packet *packet,
                           const struct watched_ports *ports, struct closed_counts *closed)
{
	const uint8_t *udp = walk->cursor.at;

	if (packet->length < UDP_SIZE || cursor_lacks(&walk->cursor, UDP_SIZE) ||
	    is_watched(ports, udp, DESTINATION, WATCH_UDP) ||
	    is_watched(ports, udp, SOURCE, WATCH_UDP))
		return;

	const uint8_t *inner_ip = closed_find_ip(&walk->cursor, packet->length);

	if (inner_ip)
		closed_add_datagram(closed, udp, guess_kind(walk, packet, inner_ip));
	else
		closed_check_encrypted(closed, &walk->cursor, packet);
}

/* For a packet that is no tunnel that can be opened. */
static void check_packet(const struct walk *walk, const struct packet *packet,
                         const struct watched_ports *ports, struct closed_counts *closed)
{
	if (packet->protocol == NEXT_UDP)
		check_datagram(walk, packet, ports, closed);
	else if (packet->protocol != NEXT_TCP)
		closed_check_protocol(closed, &walk->cursor, packet);
}

static enum parse_result check_link(const struct walk *walk, enum parse_result result,
                                    struct closed_counts *closed)
{
	if (result == PARSE_TOO_DEEP)
		closed_add_too_deep(closed);
	else if (result == PARSE_NOT_IP)
		closed_check_type(closed, &walk->cursor, walk->type);
	return result;
}

/* Any client may happen to use a tunnel's port, for the answers of a well-known service. */
static bool is_from_service(const struct walk *walk, const struct packet *packet)
{
	enum { FIRST_UNPRIVILEGED_PORT = 1024 };

	return packet->protocol == NEXT_UDP &&
	       transport_port(walk->cursor.at, SOURCE) < FIRST_UNPRIVILEGED_PORT;
}

static enum parse_result open_or_count(struct walk *walk, struct packet *packet,
                                       enum tunnel_kind kind, const struct watched_ports *ports,
                                       struct closed_counts *closed)
{
	const struct walk outer_walk = *walk;
	const struct packet outer = *packet;
	enum parse_result result = open_tunnel(walk, packet, kind);

	if (result == PARSED)
		return result;
	if (is_from_service(&outer_walk, &outer))
		return PARSE_NOT_IP;
	if (result != PARSE_MALFORMED)
		return check_link(walk, result, closed);
	check_packet(&outer_walk, &outer, ports, closed);
	return result;
}

enum parse_result unwrap(struct walk *walk, struct packet *packet,
                         const struct watched_ports *ports, struct closed_counts *closed)
{
	enum parse_result result = check_link(walk, parse_to_transport(walk, packet), closed);

	for (int depth = 0; result == PARSED; depth++) {
		enum tunnel_kind kind = tunnel_kind(&walk->cursor, packet, ports);

		if (kind == TUNNEL_NONE && !holds_ethernet(packet)) {
			check_packet(walk, packet, ports, closed);
			break;
		}
		if (depth == MAX_TUNNEL_DEPTH)
			return check_link(walk, PARSE_TOO_DEEP, closed);
		result = open_or_count(walk, packet, kind, ports, closed);
	}
	return result;
}
