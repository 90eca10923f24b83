/* Tunnel parsers, compiled into the BPF programs and into the capture reader.
 *
 * A tunnel is opened in three steps. tunnel_kind() tells from a parsed packet what it is.
 * parse_tunnel() moves the cursor past the tunnel's own headers, and gives the EtherType of what
 * follows. parse_to_ip() passes any MPLS labels, Ethernet header and VLAN tags, and
 * parse_network() then reads the inner packet like any other. Nothing here loops over tunnels: the
 * caller decides how deep to go. Optional fields are sized by arithmetic where that is possible, as
 * the verifier walks every branch. */
#pragma once

#include "bpf/roles.h"

/* Up to 15, as the kind of a UDP port lies above its WATCH_ bits in struct watched_ports. */
enum tunnel_kind {
	TUNNEL_NONE,
	TUNNEL_IP,  /* IPv4 or IPv6 in either */
	TUNNEL_GRE, /* in IP or in UDP, and with it ERSPAN */
	TUNNEL_VXLAN,
	TUNNEL_GENEVE,
	TUNNEL_GUE,  /* and with it bare IP in UDP, which Linux calls FOU */
	TUNNEL_MPLS, /* in IP or in UDP */
	TUNNEL_TZSP, /* only the capture reader opens it */
	TUNNEL_KINDS,
};

enum { TUNNEL_KIND_SHIFT = 4, MAX_MPLS_LABELS = 8 };

enum { NEXT_IPV4 = 4, NEXT_IPV6 = 41, NEXT_GRE = 47, NEXT_MPLS = 137 };

enum {
	TYPE_UNKNOWN = 0,
	TYPE_ERSPAN_3 = 0x22eb,
	TYPE_ETHERNET = 0x6558,
	TYPE_MPLS = 0x8847,
	TYPE_MPLS_MULTICAST = 0x8848,
	TYPE_ERSPAN = 0x88be,
};

enum {
	GRE_SIZE = 4,
	ERSPAN_2_SIZE = 8,
	ERSPAN_3_SIZE = 12,
	VXLAN_SIZE = 8,
	GENEVE_SIZE = 8,
	GUE_SIZE = 4,
	MPLS_SIZE = 4,
};

enum {
	GRE_HAS_CHECKSUM = 0x80,
	GRE_HAS_ROUTING = 0x40,
	GRE_HAS_KEY = 0x20,
	GRE_HAS_SEQUENCE = 0x10,
};

/* The cursor is at the transport header, and stays there. An answer may go to a client's port of
 * any number, so a datagram from or to a watched port is never a tunnel. */
INLINE enum tunnel_kind tunnel_kind(const struct cursor *cursor, const struct packet *packet,
                                    const struct watched_ports *ports)
{
	const __u8 *udp = cursor->at;

	if (packet->protocol == NEXT_IPV4 || packet->protocol == NEXT_IPV6)
		return TUNNEL_IP;
	if (packet->protocol == NEXT_GRE)
		return TUNNEL_GRE;
	if (packet->protocol == NEXT_MPLS)
		return TUNNEL_MPLS;
	if (packet->protocol != NEXT_UDP || packet->length < UDP_SIZE || cursor_lacks(cursor, 4))
		return TUNNEL_NONE;

	__u32 entry = ports->protocols[((const wire16 *)udp)[DESTINATION]];

	if (entry >> TUNNEL_KIND_SHIFT == TUNNEL_NONE || (entry & WATCH_UDP))
		return TUNNEL_NONE;
	if (is_watched(ports, udp, SOURCE, WATCH_UDP))
		return TUNNEL_NONE;
	return entry >> TUNNEL_KIND_SHIFT;
}

/* For a size of up to 511 bytes that was read from the packet. */
INLINE void cursor_skip(struct cursor *cursor, __u32 size)
{
	OPAQUE(size);
	cursor->at += size & 0x1ff;
	OPAQUE(cursor->at);
}

INLINE __u32 type_of_ip_version(__u32 first_byte)
{
	if (first_byte >> 4 == 4)
		return TYPE_IPV4;
	if (first_byte >> 4 == 6)
		return TYPE_IPV6;
	return TYPE_UNKNOWN;
}

INLINE __u32 type_of_protocol(__u32 protocol)
{
	if (protocol == NEXT_IPV4)
		return TYPE_IPV4;
	if (protocol == NEXT_IPV6)
		return TYPE_IPV6;
	if (protocol == NEXT_MPLS)
		return TYPE_MPLS;
	return TYPE_UNKNOWN;
}

INLINE bool is_ip_type(__u32 type)
{
	return type == TYPE_IPV4 || type == TYPE_IPV6;
}

INLINE bool is_vlan_type(__u32 type)
{
	return type == TYPE_VLAN || type == TYPE_QINQ || type == TYPE_QINQ_OLD;
}

INLINE bool is_mpls_type(__u32 type)
{
	return type == TYPE_MPLS || type == TYPE_MPLS_MULTICAST;
}

/* Types II and III, which have the versions 1 and 2. Type III may mirror bare IP packets. */
INLINE enum parse_result parse_erspan(struct cursor *cursor, __u32 *type)
{
	enum { FRAME_ETHERNET = 0, FRAME_IP = 2, PLATFORM_SIZE = 8 };
	const __u8 *erspan = cursor->at;

	if (cursor_lacks(cursor, ERSPAN_3_SIZE))
		return PARSE_TRUNCATED;
	*type = TYPE_ETHERNET;
	if (erspan[0] >> 4 == 1) {
		cursor->at += ERSPAN_2_SIZE;
		return PARSED;
	}

	__u32 frame_type = erspan[10] >> 2 & 0x1f;
	__u32 has_platform_header = erspan[11] & 1;

	if (erspan[0] >> 4 != 2 || (frame_type != FRAME_ETHERNET && frame_type != FRAME_IP))
		return PARSE_MALFORMED;
	cursor_skip(cursor, ERSPAN_3_SIZE + has_platform_header * PLATFORM_SIZE);
	if (frame_type == FRAME_ETHERNET)
		return PARSED;
	if (cursor_lacks(cursor, 1))
		return PARSE_TRUNCATED;
	*type = type_of_ip_version(*cursor->at);
	return PARSED;
}

/* RFC 2784 and 2890. ERSPAN type I has no header, and is told from II by having no sequence. */
INLINE enum parse_result parse_gre(struct cursor *cursor, __u32 *type)
{
	const __u8 *gre = cursor->at;

	if (cursor_lacks(cursor, GRE_SIZE))
		return PARSE_TRUNCATED;

	__u32 flags = gre[0];
	__u32 version = gre[1] & 7;
	__u32 words = flags / GRE_HAS_CHECKSUM % 2 + flags / GRE_HAS_KEY % 2 +
	              flags / GRE_HAS_SEQUENCE % 2;

	if (version != 0 || (flags & GRE_HAS_ROUTING))
		return PARSE_MALFORMED;
	*type = load16(gre + 2);
	cursor_skip(cursor, GRE_SIZE + words * 4);
	if (*type == TYPE_ERSPAN && !(flags & GRE_HAS_SEQUENCE))
		*type = TYPE_ETHERNET;
	if (*type == TYPE_ERSPAN || *type == TYPE_ERSPAN_3)
		return parse_erspan(cursor, type);
	return PARSED;
}

/* RFC 7348, and the extension (GPE) that names what follows. */
INLINE enum parse_result parse_vxlan(struct cursor *cursor, __u32 *type)
{
	enum { HAS_NETWORK_ID = 0x08, HAS_NEXT_PROTOCOL = 0x04, GPE_VERSION = 0x30 };
	enum { GPE_IPV4 = 1, GPE_IPV6 = 2, GPE_ETHERNET = 3 };
	const __u8 *vxlan = cursor->at;

	if (cursor_lacks(cursor, VXLAN_SIZE))
		return PARSE_TRUNCATED;
	if (!(vxlan[0] & HAS_NETWORK_ID))
		return PARSE_MALFORMED;
	cursor->at += VXLAN_SIZE;

	/* Plain VXLAN may have any bits in the fields that it reserves. */
	bool is_gpe = (vxlan[0] & (HAS_NEXT_PROTOCOL | GPE_VERSION)) == HAS_NEXT_PROTOCOL;

	if (!is_gpe || vxlan[3] == GPE_ETHERNET)
		*type = TYPE_ETHERNET;
	else if (vxlan[3] == GPE_IPV4)
		*type = TYPE_IPV4;
	else if (vxlan[3] == GPE_IPV6)
		*type = TYPE_IPV6;
	else
		return PARSE_MALFORMED;
	return PARSED;
}

/* RFC 8926. */
INLINE enum parse_result parse_geneve(struct cursor *cursor, __u32 *type)
{
	const __u8 *geneve = cursor->at;

	if (cursor_lacks(cursor, GENEVE_SIZE))
		return PARSE_TRUNCATED;

	__u32 version = geneve[0] >> 6;
	__u32 option_words = geneve[0] & 0x3f;

	if (version != 0)
		return PARSE_MALFORMED;
	*type = load16(geneve + 2);
	cursor_skip(cursor, GENEVE_SIZE + option_words * 4);
	return PARSED;
}

/* Variant 1 is a bare IP packet. Variant 0 has a header, which names what follows as IP does. */
INLINE enum parse_result parse_gue(struct cursor *cursor, __u32 *type, bool *holds_gre)
{
	const __u8 *gue = cursor->at;

	if (cursor_lacks(cursor, GUE_SIZE))
		return PARSE_TRUNCATED;
	*type = type_of_ip_version(gue[0]);
	if (*type != TYPE_UNKNOWN)
		return PARSED;

	__u32 variant_and_control = gue[0] >> 5;
	__u32 option_words = gue[0] & 0x1f;

	*type = type_of_protocol(gue[1]);
	*holds_gre = gue[1] == NEXT_GRE;
	if (variant_and_control != 0 || (*type == TYPE_UNKNOWN && !*holds_gre))
		return PARSE_MALFORMED;
	cursor_skip(cursor, GUE_SIZE + option_words * 4);
	return PARSED;
}

/* From the transport header of a packet of that kind. PARSE_MALFORMED is a header that is not of
 * the kind, or of a version that is not known. */
INLINE enum parse_result parse_tunnel(struct cursor *cursor, const struct packet *outer,
                                      enum tunnel_kind kind, __u32 *type)
{
	enum parse_result result = PARSED;
	bool holds_gre = kind == TUNNEL_GRE;

	if (outer->protocol == NEXT_UDP)
		cursor->at += UDP_SIZE;
	if (kind == TUNNEL_IP)
		*type = type_of_protocol(outer->protocol);
	else if (kind == TUNNEL_MPLS)
		*type = TYPE_MPLS;
	else if (kind == TUNNEL_VXLAN)
		result = parse_vxlan(cursor, type);
	else if (kind == TUNNEL_GENEVE)
		result = parse_geneve(cursor, type);
	else if (kind == TUNNEL_GUE)
		result = parse_gue(cursor, type, &holds_gre);
	else if (kind != TUNNEL_GRE)
		result = PARSE_MALFORMED;
	if (result == PARSED && holds_gre)
		return parse_gre(cursor, type);
	return result;
}

/* Labels do not say what follows them. As routers do, this takes a 4 or a 6 for IP, and anything
 * else for Ethernet, which a control word may precede (RFC 4385). */
INLINE enum parse_result parse_mpls_payload(struct cursor *cursor, __u32 *type)
{
	if (cursor_lacks(cursor, MPLS_SIZE + ETHERNET_SIZE))
		return PARSE_TRUNCATED;
	*type = type_of_ip_version(*cursor->at);
	if (*type != TYPE_UNKNOWN)
		return PARSED;
	*type = TYPE_ETHERNET;

	/* A MAC address may start with a 0 too. */
	__u32 type_after_word = load16(cursor->at + MPLS_SIZE + ETHERNET_SIZE - 2);

	if (*cursor->at >> 4 == 0 && (is_ip_type(type_after_word) || is_vlan_type(type_after_word)))
		cursor->at += MPLS_SIZE;
	return PARSED;
}

INLINE enum parse_result parse_mpls(struct cursor *cursor, __u32 *type)
{
	for (int labels = 0; labels < MAX_MPLS_LABELS; labels++) {
		if (cursor_lacks(cursor, MPLS_SIZE))
			return PARSE_TRUNCATED;

		bool is_last = cursor->at[2] & 1;

		cursor->at += MPLS_SIZE;
		if (is_last)
			return parse_mpls_payload(cursor, type);
	}
	return PARSE_TOO_DEEP;
}

/* An Ethernet header or a tag: something that ends with the next EtherType. */
INLINE enum parse_result parse_to_type(struct cursor *cursor, __u32 size, __u32 *type)
{
	if (cursor_lacks(cursor, size))
		return PARSE_TRUNCATED;
	*type = load16(cursor->at + size - 2);
	cursor->at += size;
	return PARSED;
}

INLINE enum parse_result parse_ethernet_and_tags(struct cursor *cursor, __u32 *type)
{
	enum parse_result result = PARSED;

	if (*type == TYPE_ETHERNET)
		result = parse_to_type(cursor, ETHERNET_SIZE, type);
	for (int tags = 0; result == PARSED && is_vlan_type(*type); tags++) {
		if (tags == MAX_VLAN_TAGS)
			return PARSE_TOO_DEEP;
		result = parse_to_type(cursor, VLAN_SIZE, type);
	}
	return result;
}

/* From whatever has this EtherType up to an IP header, whose type it leaves. It follows Ethernet
 * with its tags, one stack of MPLS labels, and Ethernet with its tags again. */
INLINE enum parse_result parse_to_ip(struct cursor *cursor, __u32 *type)
{
	enum parse_result result = parse_ethernet_and_tags(cursor, type);

	if (result == PARSED && is_mpls_type(*type)) {
		result = parse_mpls(cursor, type);
		if (result == PARSED)
			result = parse_ethernet_and_tags(cursor, type);
	}
	if (result == PARSED && !is_ip_type(*type))
		return PARSE_NOT_IP;
	return result;
}
