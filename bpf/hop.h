/* What a frame tells of the router next to the server: the one that delivered it, or the one that
 * it is sent to. Shared with the capture reader.
 *
 * The programs only report these facts, and user/neighbour/ finds the name. So a packet costs the
 * same with any number of neighbours. In a tunnel, each fact is that of the innermost header which
 * has it: a remote mirror then shows the link that it copies. */
#pragma once

#include "bpf/tunnels.h"

enum { MAC_SIZE = 6, VLAN_ID_MASK = 0x0fff, DSCP_VALUES = 64 };

/* An IP header is longer than two tags, so every frame of use has this much. */
enum { TAGGED_ETHERNET_SIZE = ETHERNET_SIZE + MAX_VLAN_TAGS * VLAN_SIZE };

/* A fact that is not there is 0. */
struct hop {
	__u8 mac[MAC_SIZE];
	__u16 vlan;
	__u16 link; /* the low bits of the interface's index */
	__u8 dscp;
	__u8 tunnel_family;
	__u32 tunnel; /* its far end, by tunnel_end_key() */
} __attribute__((aligned(8)));

/* An IPv4 address itself, or a hash of an IPv6 one in which addresses that differ in one word
 * never collide. */
INLINE __u32 tunnel_end_key(const __u32 words[4], __u32 family)
{
	const __u32 odd_factor = 0x9e3779b1;

	if (family == 4)
		return words[3];
	return ((words[0] * odd_factor + words[1]) * odd_factor + words[2]) * odd_factor + words[3];
}

INLINE void hop_set_mac(struct hop *hop, const __u8 *mac)
{
	*(wire32 *)hop->mac = *(const wire32 *)mac;
	*(wire16 *)(hop->mac + 4) = *(const wire16 *)(mac + 4);
}

INLINE const __u8 *ethernet_address(const __u8 *ethernet, enum packet_end end)
{
	return end == SOURCE ? ethernet + MAC_SIZE : ethernet;
}

/* The inner one of two tags. `untagged` is the result if there is none. */
INLINE __u16 ethernet_vlan(const __u8 *ethernet, __u16 untagged)
{
	const __u8 *tag = ethernet + 2L * MAC_SIZE;

	if (!UNLIKELY(!is_ip_type(load16(tag)) && is_vlan_type(load16(tag))))
		return untagged;
	if (is_vlan_type(load16(tag + VLAN_SIZE)))
		return load16(tag + VLAN_SIZE + 2) & VLAN_ID_MASK;
	return load16(tag + 2) & VLAN_ID_MASK;
}

INLINE void hop_set_tunnel(struct hop *hop, const struct packet *outer, enum packet_end end)
{
	__u32 words[4];

	packet_address(outer, end, words);
	hop->tunnel_family = outer->family;
	hop->tunnel = tunnel_end_key(words, outer->family);
}

INLINE __u8 packet_dscp(const struct packet *packet)
{
	if (packet->family == 4)
		return packet->ip[1] >> 2;
	return (load16(packet->ip) >> 6) % DSCP_VALUES;
}
