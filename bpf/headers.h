/* Header parsers, compiled into the BPF programs and into the capture reader.
 *
 * Each checks its header against the cursor's end, reads it, and moves the cursor past it. Lengths
 * come from the IP header, never from the frame, which may be padded or cut short. Numbers in a
 * struct packet are in host byte order. */
#pragma once

#include <linux/types.h>
#include <stdbool.h>

#define INLINE static inline __attribute__((always_inline, unused))
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)

/* Keeps the compiler from deriving a pointer anew in a form that the verifier cannot follow. */
#define OPAQUE(value) __asm__ volatile("" : "+r"(value))

#if __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
#define NET16(value) __builtin_bswap16(value)
#define NET32(value) __builtin_bswap32(value)
#else
#define NET16(value) (value)
#define NET32(value) (value)
#endif

/* Told of the true alignment, the BPF compiler would load byte by byte; the verifier checks it. */
#ifdef __bpf__
#define ON_THE_WIRE __attribute__((may_alias))
#else
#define ON_THE_WIRE __attribute__((may_alias, aligned(1)))
#endif
typedef __u16 ON_THE_WIRE wire16;
typedef __u32 ON_THE_WIRE wire32;

enum { MAX_VLAN_TAGS = 2, MAX_EXTENSION_HEADERS = 8 };

enum {
	ETHERNET_SIZE = 14,
	VLAN_SIZE = 4,
	IPV4_SIZE = 20,
	IPV6_SIZE = 40,
	EXTENSION_SIZE = 8,
	UDP_SIZE = 8,
	TCP_SIZE = 20,
	DNS_SIZE = 12,
};

enum {
	TYPE_IPV4 = 0x0800,
	TYPE_IPV6 = 0x86dd,
	TYPE_VLAN = 0x8100,
	TYPE_QINQ = 0x88a8,
	TYPE_QINQ_OLD = 0x9100,
};

enum {
	NEXT_HOP_BY_HOP = 0,
	NEXT_ICMP = 1,
	NEXT_TCP = 6,
	NEXT_UDP = 17,
	NEXT_ROUTING = 43,
	NEXT_FRAGMENT = 44,
	NEXT_AUTHENTICATION = 51,
	NEXT_ICMPV6 = 58,
	NEXT_DESTINATION = 60,
};

enum parse_result {
	PARSED,
	PARSE_NOT_IP,
	PARSE_TRUNCATED, /* the bytes at hand end inside a header */
	PARSE_MALFORMED,
	PARSE_LATER_FRAGMENT,
	PARSE_TOO_DEEP, /* more VLAN tags or extension headers than are followed */
};

struct cursor {
	const __u8 *at;
	const __u8 *end;
};

struct packet {
	const __u8 *ip;
	__u32 family;   /* 4 or 6 */
	__u32 protocol; /* of the transport header */
	__s32 length;   /* from the transport header to the end of this IP packet */
};

/* Segmentation offload leaves the IP length 0 in packets that are large, or not yet split. */
enum { UNSTATED_LENGTH = 1 << 20 };

INLINE __u16 load16(const __u8 *at)
{
	return NET16(*(const wire16 *)at);
}

INLINE __u32 load32(const __u8 *at)
{
	return NET32(*(const wire32 *)at);
}

INLINE bool cursor_lacks(const struct cursor *cursor, __u32 size)
{
	return UNLIKELY(cursor->at + size > cursor->end);
}

INLINE enum parse_result parse_ipv4(struct cursor *cursor, struct packet *packet)
{
	const __u8 *ip = cursor->at;

	if (cursor_lacks(cursor, IPV4_SIZE))
		return PARSE_TRUNCATED;

	__u32 size = (ip[0] & 0x0f) * 4;
	__u32 total = load16(ip + 2);

	if (UNLIKELY(ip[0] >> 4 != 4 || size < IPV4_SIZE))
		return PARSE_MALFORMED;
	if (UNLIKELY(load16(ip + 6) & 0x1fff))
		return PARSE_LATER_FRAGMENT;
	packet->ip = ip;
	packet->family = 4;
	packet->protocol = ip[9];
	if (UNLIKELY(total == 0) && packet->protocol == NEXT_TCP)
		total = UNSTATED_LENGTH;
	packet->length = (__s32)(total - size);
	cursor->at += size;
	return PARSED;
}

/* 1 or 0, without a branch: with one for each kind of extension header, the verifier would walk
 * every order in which eight of them can come. `next` is below 64. */
INLINE __u32 is_among(__u64 kinds, __u32 next)
{
	OPAQUE(kinds);
	return kinds >> next & 1;
}

#define COUNTED_IN_EIGHTS \
	(1ULL << NEXT_HOP_BY_HOP | 1ULL << NEXT_ROUTING | 1ULL << NEXT_DESTINATION)
#define COUNTED_IN_FOURS (1ULL << NEXT_AUTHENTICATION)
#define OF_FIXED_SIZE (1ULL << NEXT_FRAGMENT)

INLINE bool is_extension_header(__u32 next)
{
	return next < 64 && is_among(COUNTED_IN_EIGHTS | COUNTED_IN_FOURS | OF_FIXED_SIZE, next);
}

INLINE enum parse_result parse_extension_header(struct cursor *cursor, struct packet *packet)
{
	const __u8 *header = cursor->at;

	if (packet->length < EXTENSION_SIZE)
		return PARSE_MALFORMED;
	if (cursor_lacks(cursor, EXTENSION_SIZE))
		return PARSE_TRUNCATED;

	__u32 is_fragment = is_among(OF_FIXED_SIZE, packet->protocol);
	__u32 unit = is_among(COUNTED_IN_EIGHTS, packet->protocol) * 8 +
	             is_among(COUNTED_IN_FOURS, packet->protocol) * 4;
	__u32 size = EXTENSION_SIZE + header[1] * unit;

	/* It is 2048 at most, but the verifier of Linux 6.1 loses that bound in the product. */
	OPAQUE(size);
	size &= 0xfff;
	OPAQUE(is_fragment);
	if (load16(header + 2) & 0xfff8 & -is_fragment)
		return PARSE_LATER_FRAGMENT;
	packet->protocol = header[0];
	packet->length -= (__s32)size;
	cursor->at += size;
	OPAQUE(cursor->at);
	return PARSED;
}

INLINE bool has_extension_header(const struct packet *packet)
{
	return UNLIKELY(packet->protocol != NEXT_UDP && packet->protocol != NEXT_TCP) &&
	       is_extension_header(packet->protocol);
}

/* The fixed header alone. */
INLINE enum parse_result parse_ipv6_header(struct cursor *cursor, struct packet *packet)
{
	const __u8 *ip = cursor->at;

	if (cursor_lacks(cursor, IPV6_SIZE))
		return PARSE_TRUNCATED;
	if (UNLIKELY(ip[0] >> 4 != 6))
		return PARSE_MALFORMED;
	packet->ip = ip;
	packet->family = 6;
	packet->protocol = ip[6];
	packet->length = load16(ip + 4);
	if (UNLIKELY(packet->length == 0) &&
	    (packet->protocol == NEXT_TCP || packet->protocol == NEXT_HOP_BY_HOP))
		packet->length = UNSTATED_LENGTH;
	cursor->at += IPV6_SIZE;
	return PARSED;
}

INLINE enum parse_result parse_ipv6(struct cursor *cursor, struct packet *packet)
{
	enum parse_result result = parse_ipv6_header(cursor, packet);

	if (result != PARSED || !has_extension_header(packet))
		return result;
	for (int i = 0; is_extension_header(packet->protocol); i++) {
		if (i == MAX_EXTENSION_HEADERS)
			return PARSE_TOO_DEEP;
		result = parse_extension_header(cursor, packet);
		if (result != PARSED)
			return result;
	}
	return PARSED;
}

/* From whatever follows an EtherType up to the transport header. */
INLINE enum parse_result parse_network(struct cursor *cursor, __u32 type, struct packet *packet)
{
	for (int tags = 0; UNLIKELY(type != TYPE_IPV4 && type != TYPE_IPV6); tags++) {
		if (type != TYPE_VLAN && type != TYPE_QINQ && type != TYPE_QINQ_OLD)
			return PARSE_NOT_IP;
		if (tags == MAX_VLAN_TAGS)
			return PARSE_TOO_DEEP;
		if (cursor_lacks(cursor, VLAN_SIZE))
			return PARSE_TRUNCATED;
		type = load16(cursor->at + 2);
		cursor->at += VLAN_SIZE;
	}
	return type == TYPE_IPV4 ? parse_ipv4(cursor, packet) : parse_ipv6(cursor, packet);
}

enum packet_end { SOURCE, DESTINATION };

/* As four words in network byte order, with IPv4 as ::ffff:a.b.c.d. */
INLINE void packet_address(const struct packet *packet, enum packet_end end, __u32 words[4])
{
	if (packet->family == 4) {
		words[0] = 0;
		words[1] = 0;
		words[2] = NET32(0xffff);
		words[3] = *(const wire32 *)(packet->ip + (end == SOURCE ? 12 : 16));
		return;
	}

	const wire32 *address = (const wire32 *)(packet->ip + (end == SOURCE ? 8 : 24));

	words[0] = address[0];
	words[1] = address[1];
	words[2] = address[2];
	words[3] = address[3];
}
