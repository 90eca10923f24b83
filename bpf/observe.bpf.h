/* What is done with a parsed packet, bare or out of a tunnel. */
#pragma once

#include "bpf/copies.bpf.h"
#include "bpf/replies.bpf.h"
#include "bpf/solicit.bpf.h"
#include "bpf/stream.bpf.h"
#include "bpf/tunnels.h"

INLINE void count_unparsed(enum parse_result result)
{
	if (result == PARSE_MALFORMED)
		COUNT(malformed);
	else if (result == PARSE_LATER_FRAGMENT)
		COUNT(later_fragments);
	else if (result == PARSE_TOO_DEEP)
		COUNT(too_deep);
}

/* Receive offload may have joined a client's datagrams into one. */
INLINE __u32 datagrams_in(const struct __sk_buff *skb)
{
	if (!skb || !UNLIKELY(skb->gso_size))
		return 1;

	__u32 count = skb->gso_segs;

	return count >= 1 && count <= STAMP_MAX_COUNT ? count : 1;
}

enum outcome {
	CUT_SHORT, /* the bytes at hand end too soon, and nothing was counted */
	OBSERVED,
	DRAWN,   /* a query that may be solicited */
	WRAPPED, /* a tunnel's packet, of which nothing was counted */
	UNUSUAL, /* not for the short way, so nothing was counted */
};

INLINE enum outcome observe_unparsed(enum parse_result result, enum direction direction)
{
	if (direction & INBOUND)
		count_unparsed(result);
	return result == PARSE_TRUNCATED ? CUT_SHORT : OBSERVED;
}

INLINE enum role role_of(const struct cursor *cursor, const struct packet *packet,
                         enum direction direction)
{
	if ((direction & OUTBOUND) && packet->protocol == NEXT_UDP) {
		enum role role = answer_role(cursor, packet, &settings.ports);

		if (role != ROLE_NONE)
			return role;
	}
	return packet_role(cursor, packet, &settings.ports, direction);
}

INLINE bool find_layer(const struct cursor *cursor, const struct packet *packet, const __u8 *frame,
                       struct layer *layer)
{
	enum tunnel_kind kind = tunnel_kind(cursor, packet, &settings.ports);

	if (!UNLIKELY(kind != TUNNEL_NONE))
		return false;
	*layer = (struct layer){packet->ip - frame, cursor->at - frame, packet->family,
	                        packet->protocol, kind};
	return true;
}

INLINE enum outcome observe_without_role(const struct cursor *cursor, const struct packet *packet,
                                         enum direction direction)
{
	note_other_direction(cursor, packet, direction);
	if ((direction & INBOUND) && constants.collects_replies && !observe_reply(cursor, packet))
		return CUT_SHORT;
	return OBSERVED;
}

INLINE void read_segment(struct segment *segment, const struct packet *packet, const __u8 *tcp,
                         struct reading reading, enum role role)
{
	enum packet_end client = role == ROLE_ACK || role == ROLE_SYN ? SOURCE : DESTINATION;

	packet_address(packet, client, segment->client);
	packet_address(packet, !client, segment->to.server);
	segment->client_port = transport_port(tcp, client);
	segment->server_port = transport_port(tcp, !client);
	segment->number = client == SOURCE ? tcp_acknowledged(tcp) : tcp_sequence(tcp);
	segment->data_length = tcp_data_length(tcp, packet);
	if (role == ROLE_SYNACK || role == ROLE_ACK)
		read_hop(&segment->hop, reading, packet, client);
}

INLINE void observe_syn(struct ring *ring, const struct packet *packet, const __u8 *tcp,
                        struct reading reading)
{
	ring->counters.syns++;
	note_syn(tcp);
	remember_fast_open(tcp, packet);
	if (settings.keeps_hops)
		remember_syn(packet, tcp, reading);
	if (!constants.mirror)
		return;
	read_segment(&ring->segment, packet, tcp, reading, ROLE_SYN);
	anyrtt_segment(&ring->segment, ROLE_SYN);
}

INLINE void observe_ack(struct ring *ring, const struct packet *packet, const __u8 *tcp,
                        struct reading reading)
{
	struct segment *ack = &ring->segment;

	note_client_segment(ring, packet, tcp);
	read_segment(ack, packet, tcp, reading, ROLE_ACK);
	ack->sequence = tcp_sequence(tcp);
	ack->data_at = tcp - reading.frame + tcp_header_size(tcp);
	anyrtt_segment(ack, ROLE_ACK);
	if (ack->data_length <= 0)
		return;
	if (reading.is_xdp)
		anyrtt_stream_xdp((struct xdp_md *)reading.xdp, ack);
	else
		anyrtt_stream_tc((struct __sk_buff *)reading.skb, ack);
}

INLINE void observe_segment(enum role role, const struct packet *packet, const __u8 *tcp,
                            struct reading reading)
{
	struct ring *ring = this_cpu_ring();

	if (!ring)
		return;
	if (role == ROLE_SYN) {
		observe_syn(ring, packet, tcp, reading);
	} else if (role == ROLE_ACK) {
		observe_ack(ring, packet, tcp, reading);
	} else if (role == ROLE_SYNACK) {
		read_segment(&ring->segment, packet, tcp, reading, ROLE_SYNACK);
		ring->segment.has_fast_open = takes_fast_open(tcp);
		anyrtt_synack(&ring->segment);
	} else if (role == ROLE_SERVER_DATA) {
		ring->diagnostics.server_segments++;
		read_segment(&ring->segment, packet, tcp, reading, ROLE_SERVER_DATA);
		anyrtt_segment(&ring->segment, ROLE_SERVER_DATA);
	}
}

/* `depth` is the number of tunnels around the packet. `layer` is filled if it is WRAPPED. */
INLINE enum outcome observe(enum parse_result result, const struct cursor *cursor,
                            const struct packet *packet, struct reading reading, __u32 depth,
                            struct layer *layer)
{
	if (UNLIKELY(result != PARSED))
		return observe_unparsed(result, reading.direction);

	enum role role = role_of(cursor, packet, reading.direction);

	if (role == ROLE_NONE) {
		if (find_layer(cursor, packet, reading.frame, layer))
			return WRAPPED;
		return observe_without_role(cursor, packet, reading.direction);
	}
	if (is_request_or_reply(role) && UNLIKELY(settings.tunnels.finds_copies) &&
	    is_copy(packet, cursor->at, depth))
		return OBSERVED;
	if (role == ROLE_QUERY)
		return is_drawn(output_queries(this_cpu_ring(), packet, reading,
		                               datagrams_in(reading.skb)))
		               ? DRAWN
		               : OBSERVED;
	if (role == ROLE_ANSWER)
		output_answers(packet, reading, answer_code(cursor->at), datagrams_in(reading.skb));
	else if (role == ROLE_PROXIED_QUERY)
		output_proxied_queries(packet, datagrams_in(reading.skb));
	else if (role == ROLE_NOT_A_QUERY)
		COUNT(not_queries);
	else if (role == ROLE_MALFORMED)
		COUNT(malformed);
	else
		observe_segment(role, packet, cursor->at, reading);
	return role == ROLE_TRUNCATED ? CUT_SHORT : OBSERVED;
}

#define CURSOR_OF(context)                                                                   \
	{                                                                                    \
		(const __u8 *)(long)(context)->data, (const __u8 *)(long)(context)->data_end \
	}

INLINE struct reading xdp_reading(const struct xdp_md *xdp, struct cursor cursor,
                                  enum direction direction)
{
	return (struct reading){cursor.at, cursor.end, .xdp = xdp, .direction = direction,
	                        .is_xdp = true};
}

INLINE struct reading tc_reading(const struct __sk_buff *skb, struct cursor cursor,
                                 enum direction direction)
{
	return (struct reading){cursor.at, cursor.end, .skb = skb, .direction = direction};
}

INLINE enum direction ingress_direction(void)
{
	return constants.mirror ? BOTH_WAYS : INBOUND;
}
