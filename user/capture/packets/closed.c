/* No list holds every wrapping. So anything that is not opened is searched for an IP header that
 * proves itself, by a length that ends with the outer packet or by its checksum. Only wrappings
 * that hide their contents, such as the encrypted ones, must be known by number. */
#include "capture/packets/closed.h"

#include "base/log.h"
#include "base/memory.h"
#include "capture/packets/unwrap.h"
#include "sensor/tunnel_ports.h"

#include <inttypes.h>
#include <stdlib.h>

enum { SEARCH_BYTES = 128, CHECK_SEQUENCE_SIZE = 4 };
enum { NEXT_ESP = 50, NEXT_PIM = 103, ESP_PORT = 4500, SFLOW_PORT = 6343, WIREGUARD_PORT = 51820 };

static const struct wrapping {
	enum carrier carrier;
	uint16_t number;
	bool hides; /* so every packet with this number counts */
	const char *name;
} wrappings[] = {
	{CARRIER_ETHERTYPE, TYPE_PPP, true, "compressed or multilink PPP"},
	{CARRIER_ETHERTYPE, 0x88e5, true, "MACsec"},
	{CARRIER_ETHERTYPE, 0x894f, false, "NSH"},
	{CARRIER_PROTOCOL, NEXT_GRE, true, "a variant of GRE or ERSPAN, such as PPTP"},
	{CARRIER_PROTOCOL, NEXT_ESP, true, "IPsec ESP"},
	{CARRIER_PROTOCOL, NEXT_AUTHENTICATION, true, "IPsec AH"},
	{CARRIER_PROTOCOL, 108, true, "IPComp"},
	{CARRIER_PROTOCOL, 115, false, "L2TP"},
	{CARRIER_PORT, 1701, false, "L2TP"},
	{CARRIER_PORT, 2152, false, "GTP-U"},
	{CARRIER_PORT, 3544, false, "Teredo"},
	{CARRIER_PORT, 4341, false, "LISP"},
	{CARRIER_PORT, ESP_PORT, false, "IPsec ESP"},
	{CARRIER_PORT, 5247, false, "CAPWAP"},
	{CARRIER_PORT, WIREGUARD_PORT, false, "WireGuard"},
};

static const struct wrapping *find_wrapping(enum carrier carrier, uint32_t number)
{
	for (size_t i = 0; i < ARRAY_LENGTH(wrappings); i++) {
		if (wrappings[i].carrier == carrier && wrappings[i].number == number)
			return &wrappings[i];
	}
	return NULL;
}

static bool hides_contents(enum carrier carrier, uint32_t number)
{
	const struct wrapping *wrapping = find_wrapping(carrier, number);

	return wrapping && wrapping->hides;
}

static void add(struct closed_counts *closed, enum carrier carrier, uint32_t number,
                enum tunnel_kind opens_as)
{
	for (size_t i = 0; i < closed->kind_count; i++) {
		struct closed_kind *kind = &closed->kinds[i];

		if (kind->carrier == carrier && kind->number == number &&
		    kind->opens_as == opens_as) {
			kind->packets++;
			return;
		}
	}
	if (closed->kind_count < CLOSED_KINDS)
		closed->kinds[closed->kind_count++] =
			(struct closed_kind){carrier, number, opens_as, 1};
	else
		closed->further_packets++;
}

static bool has_right_checksum(const uint8_t *ip)
{
	uint32_t sum = 0;

	for (int at = 0; at < IPV4_SIZE; at += 2)
		sum += load16(ip + at);
	return sum % 0xffff == 0;
}

static bool ends_with_outer(int32_t size, int32_t room)
{
	return size == room || size + CHECK_SEQUENCE_SIZE == room;
}

/* Its checksum may have been left to the network card. */
static bool is_ipv4_header(const struct cursor *cursor, int32_t room)
{
	enum { VERSION_AND_USUAL_SIZE = 0x45, FRAGMENT_OFFSET = 0x1fff };
	const uint8_t *ip = cursor->at;

	if (ip[0] != VERSION_AND_USUAL_SIZE || (ip[9] != NEXT_UDP && ip[9] != NEXT_TCP) ||
	    (load16(ip + 6) & FRAGMENT_OFFSET))
		return false;
	if (load16(ip + 10) == 0 && ends_with_outer(load16(ip + 2), room))
		return true;
	return has_right_checksum(ip);
}

/* It has no checksum, so UDP's own length or TCP's unused urgent pointer must bear it out. */
static bool is_ipv6_header(const struct cursor *cursor, int32_t room)
{
	const uint8_t *ip = cursor->at;

	if (ip[0] >> 4 != 6 || !ends_with_outer(IPV6_SIZE + load16(ip + 4), room) ||
	    cursor_lacks(cursor, IPV6_SIZE + TCP_SIZE))
		return false;
	if (ip[6] == NEXT_UDP)
		return load16(ip + IPV6_SIZE + 4) == load16(ip + 4);
	return ip[6] == NEXT_TCP && load16(ip + IPV6_SIZE + 18) == 0;
}

const uint8_t *closed_find_ip(const struct cursor *cursor, int32_t length)
{
	struct cursor place = *cursor;

	for (int32_t at = 0; at < SEARCH_BYTES && !cursor_lacks(&place, IPV4_SIZE); at++) {
		if (is_ipv4_header(&place, length - at) || is_ipv6_header(&place, length - at))
			return place.at;
		place.at++;
	}
	return NULL;
}

void closed_check_type(struct closed_counts *closed, const struct cursor *cursor, uint32_t type)
{
	if (hides_contents(CARRIER_ETHERTYPE, type) ||
	    closed_find_ip(cursor, (int32_t)(cursor->end - cursor->at)))
		add(closed, CARRIER_ETHERTYPE, type, TUNNEL_NONE);
}

void closed_check_protocol(struct closed_counts *closed, const struct cursor *cursor,
                           const struct packet *packet)
{
	uint32_t protocol = packet->protocol;

	/* These only quote a packet. */
	if (protocol == NEXT_ICMP || protocol == NEXT_ICMPV6 || protocol == NEXT_PIM)
		return;
	if (hides_contents(CARRIER_PROTOCOL, protocol) || closed_find_ip(cursor, packet->length))
		add(closed, CARRIER_PROTOCOL, protocol, TUNNEL_NONE);
}

/* WireGuard is told by its header on any port, and counted under its usual one. */
void closed_check_encrypted(struct closed_counts *closed, const struct cursor *cursor,
                            const struct packet *datagram)
{
	enum { WIREGUARD_DATA = 0x04000000, WIREGUARD_EMPTY_SIZE = 32, COUNTER_TOP_AT = 12 };
	const uint8_t *udp = cursor->at;

	if (datagram->length <= UDP_SIZE + WIREGUARD_EMPTY_SIZE ||
	    cursor_lacks(cursor, UDP_SIZE + COUNTER_TOP_AT + 4))
		return;

	uint32_t first_word = load32(udp + UDP_SIZE);
	bool is_on_esp_port = transport_port(udp, SOURCE) == ESP_PORT ||
	                      transport_port(udp, DESTINATION) == ESP_PORT;

	if (is_on_esp_port && first_word != 0)
		add(closed, CARRIER_PORT, ESP_PORT, TUNNEL_NONE);
	else if (first_word == WIREGUARD_DATA && load32(udp + UDP_SIZE + COUNTER_TOP_AT) == 0)
		add(closed, CARRIER_PORT, WIREGUARD_PORT, TUNNEL_NONE);
}

void closed_add_datagram(struct closed_counts *closed, const uint8_t *udp,
                         enum tunnel_kind opens_as)
{
	uint16_t port = transport_port(udp, DESTINATION);

	if (port == SFLOW_PORT) /* it only quotes packets */
		return;
	if (find_wrapping(CARRIER_PORT, transport_port(udp, SOURCE)))
		port = transport_port(udp, SOURCE);
	/* GTP's header, for one, may pass for MPLS labels. */
	if (find_wrapping(CARRIER_PORT, port))
		opens_as = TUNNEL_NONE;
	add(closed, CARRIER_PORT, port, opens_as);
}

void closed_add_too_deep(struct closed_counts *closed)
{
	add(closed, CARRIER_DEPTH, 0, TUNNEL_NONE);
}

static char *describe_wrapping(const struct closed_kind *kind)
{
	const struct wrapping *wrapping = find_wrapping(kind->carrier, kind->number);

	if (wrapping)
		return xstrdup(wrapping->name);
	if (kind->carrier == CARRIER_ETHERTYPE)
		return xasprintf("a wrapping with the EtherType 0x%04x", kind->number);
	if (kind->carrier == CARRIER_PROTOCOL)
		return xasprintf("a tunnel with the IP protocol %u", kind->number);
	return xasprintf("a tunnel to UDP port %u", kind->number);
}

static char *describe(const struct closed_kind *kind)
{
	if (kind->carrier == CARRIER_DEPTH)
		return xasprintf(
			"have more than %d tunnels, %d tags, %d MPLS labels or %d extension "
			"headers, and are not counted; capture nearer to the server",
			MAX_TUNNEL_DEPTH, MAX_LINK_HEADERS, MAX_MPLS_LABELS, MAX_EXTENSION_HEADERS);
	if (kind->opens_as != TUNNEL_NONE)
		return xasprintf("look like %s to UDP port %u, and are not counted; add "
		                 "--tunnel-port %u=%s",
		                 tunnel_name(kind->opens_as), kind->number, kind->number,
		                 tunnel_keyword(kind->opens_as));

	char *wrapping = describe_wrapping(kind);
	char *text = xasprintf("are in %s, which is not opened; if it carries DNS, capture on the "
	                       "tunnel's own interface",
	                       wrapping);

	free(wrapping);
	return text;
}

void closed_report(const struct closed_counts *closed, const char *name, uint64_t packets)
{
	for (size_t i = 0; i < closed->kind_count; i++) {
		char *text = describe(&closed->kinds[i]);

		log_warning("%s: %" PRIu64 " of %" PRIu64 " packets %s", name,
		            closed->kinds[i].packets, packets, text);
		free(text);
	}
	if (closed->further_packets)
		log_warning("%s: %" PRIu64 " more packets are in other tunnels that are not opened",
		            name, closed->further_packets);
}
