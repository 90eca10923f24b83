/* The short way for the commonest wrapped packet: a query in one tunnel from one of the first few
 * sources, with no tags or options. It makes no call, as on a kernel with return thunks each costs
 * as much as a bare query. Whatever it declines goes the general way, with the same result. */
#pragma once

#include "bpf/unwrap.bpf.h"

enum { SOURCES_ON_THE_SHORT_WAY = 4 };

INLINE bool is_early_source(const struct packet *outer)
{
	__u32 count = settings.tunnels.source_count;
	__u32 sender[4];

	packet_address(outer, SOURCE, sender);
#pragma unroll
	for (__u32 i = 0; i < SOURCES_ON_THE_SHORT_WAY; i++) {
		const struct tunnel_source *source = &settings.tunnels.sources[i];
		__u32 differences = (source->family ^ outer->family) |
		                    ((sender[3] & source->mask[3]) ^ source->first[3]);

		if (i >= count)
			return false;
		if (outer->family == 6) {
			differences |= (sender[0] & source->mask[0]) ^ source->first[0];
			differences |= (sender[1] & source->mask[1]) ^ source->first[1];
			differences |= (sender[2] & source->mask[2]) ^ source->first[2];
		}
		if (differences == 0)
			return true;
	}
	return false;
}

INLINE bool pass_inner_ethernet(struct cursor *cursor, __u32 *type, struct hop *arrival)
{
	const __u8 *ethernet = cursor->at;

	if (parse_to_type(cursor, ETHERNET_SIZE, type) != PARSED)
		return false;
	hop_set_mac(arrival, ethernet_address(ethernet, SOURCE));
	arrival->vlan = 0;
	return true;
}

INLINE bool take_query(const struct cursor *cursor, const struct packet *packet,
                       struct reading reading)
{
	if (packet->protocol != NEXT_UDP || udp_role(cursor, packet, &settings.ports) != ROLE_QUERY)
		return false;

	struct ring *ring = this_cpu_ring();

	if (!ring)
		return false;
	ring->counters.tunnels_opened++;
	if (!is_copy(packet, cursor->at, 1))
		output_queries(ring, packet, reading, datagrams_in(reading.skb));
	return true;
}

/* The cursor is at the outer packet's transport header. Returns false, having counted nothing, for
 * any other packet. */
INLINE bool take_wrapped_query(struct cursor cursor, const struct packet *outer,
                               enum tunnel_kind kind, struct reading reading)
{
	struct packet packet;
	__u32 type = TYPE_UNKNOWN;
	struct hop arrival;

	if (!is_early_source(outer))
		return false;
	read_outer_hop(&arrival, reading, SOURCE);
	hop_set_tunnel(&arrival, outer, SOURCE);
	reading.hops = &arrival;
	if (parse_tunnel(&cursor, outer, kind, &type) != PARSED)
		return false;
	if (type == TYPE_ETHERNET && !pass_inner_ethernet(&cursor, &type, &arrival))
		return false;
	if (type == TYPE_IPV4)
		return parse_ipv4(&cursor, &packet) == PARSED &&
		       take_query(&cursor, &packet, reading);
	return type == TYPE_IPV6 && parse_ipv6_header(&cursor, &packet) == PARSED &&
	       take_query(&cursor, &packet, reading);
}
