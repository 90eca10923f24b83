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

INLINE bool pass_outer_header(struct cursor *cursor, const struct layer *layer, const __u32 family,
                              const __u32 size, struct hop *arrival)
{
	struct packet outer = {.ip = cursor->at + ETHERNET_SIZE, .family = family};

	cursor->at += ETHERNET_SIZE + size;
	if (layer->transport != ETHERNET_SIZE + size || cursor_lacks(cursor, 0) ||
	    !is_early_source(&outer))
		return false;
	hop_set_tunnel(arrival, &outer, SOURCE);
	return true;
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

/* The cursor is at the frame's start. Returns false, having counted nothing, for any other packet.
 */
INLINE bool take_wrapped_query(struct cursor cursor, const struct layer *layer,
                               struct reading reading)
{
	struct packet packet = {.protocol = layer->protocol};
	__u32 type = TYPE_UNKNOWN;
	struct hop arrival;

	if (layer->ip != ETHERNET_SIZE)
		return false;
	read_outer_hop(&arrival, reading, SOURCE);
	reading.hops = &arrival;
	if (layer->family == 4 ? !pass_outer_header(&cursor, layer, 4, IPV4_SIZE, &arrival)
	                       : !pass_outer_header(&cursor, layer, 6, IPV6_SIZE, &arrival))
		return false;
	if (parse_tunnel(&cursor, &packet, layer->kind, &type) != PARSED)
		return false;
	if (type == TYPE_ETHERNET && !pass_inner_ethernet(&cursor, &type, &arrival))
		return false;
	if (type == TYPE_IPV4)
		return parse_ipv4(&cursor, &packet) == PARSED &&
		       take_query(&cursor, &packet, reading);
	if (type != TYPE_IPV6 || cursor_lacks(&cursor, IPV6_SIZE) || cursor.at[6] != NEXT_UDP)
		return false;
	return parse_ipv6(&cursor, &packet) == PARSED && take_query(&cursor, &packet, reading);
}
