/* Reads a packet's hop from its frame and from what the kernel holds beside that. */
#pragma once

#include "bpf/maps.h"

#include <linux/bpf.h>

/* What stays the same on the way through a frame. */
struct reading {
	const __u8 *frame;
	const __u8 *end;
	const struct __sk_buff *skb; /* NULL in XDP */
	const struct xdp_md *xdp;    /* and this in tc */
	enum direction direction;
	bool is_xdp;
	/* By packet_end, once the frame's first header is left behind. Until then NULL. */
	const struct hop *hops;
};

INLINE __u16 link_of(struct reading reading)
{
	return reading.is_xdp ? reading.xdp->ingress_ifindex : reading.skb->ifindex;
}

/* The kernel takes the outer tag off before tc ingress, and puts it on after tc egress. */
INLINE __u16 stripped_vlan(struct reading reading)
{
	if (reading.is_xdp || !UNLIKELY(reading.skb->vlan_present))
		return 0;
	return reading.skb->vlan_tci & VLAN_ID_MASK;
}

/* Of a frame that is known to have an Ethernet header without tags. */
INLINE void read_outer_hop(struct hop *hop, struct reading reading, enum packet_end end)
{
	hop_set_mac(hop, ethernet_address(reading.frame, end));
	hop->vlan = stripped_vlan(reading);
	hop->link = link_of(reading);
	hop->tunnel_family = 0;
	hop->tunnel = 0;
}

INLINE void read_hop(struct hop *hop, struct reading reading, const struct packet *packet,
                     enum packet_end client)
{
	if (reading.hops)
		*hop = reading.hops[client];
	else
		read_outer_hop(hop, reading, client);
	hop->dscp = packet_dscp(packet);
}

/* Which end is the client's shows only in the innermost packet, so both hops are kept until then.
 * The cursor is at an Ethernet header. */
INLINE void hops_set_ethernet(struct hop hops[2], const struct cursor *cursor, __u16 untagged)
{
	if (cursor_lacks(cursor, TAGGED_ETHERNET_SIZE))
		return;
	hop_set_mac(&hops[SOURCE], ethernet_address(cursor->at, SOURCE));
	hop_set_mac(&hops[DESTINATION], ethernet_address(cursor->at, DESTINATION));
	hops[SOURCE].vlan = hops[DESTINATION].vlan = ethernet_vlan(cursor->at, untagged);
}

INLINE void hops_start(struct hop hops[2], struct reading reading, bool has_ethernet)
{
	hops[SOURCE] = hops[DESTINATION] = (struct hop){.link = link_of(reading)};
	if (has_ethernet)
		hops_set_ethernet(hops, &(struct cursor){reading.frame, reading.end},
		                  stripped_vlan(reading));
}
