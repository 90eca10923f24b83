/* Notes the diagnostics. */
#pragma once

#include "bpf/output.bpf.h"

#define NOTE(name)                                    \
	do {                                          \
		struct ring *noted = this_cpu_ring(); \
		if (noted)                            \
			noted->diagnostics.name++;    \
	} while (0)

INLINE void fill_example(struct example *example, const struct packet *packet,
                         enum packet_end client)
{
	packet_address(packet, client, example->client);
	packet_address(packet, !client, example->server);
	publish(&example->is_filled, true);
}

/* Never 0. */
INLINE __u32 hash_segment(const __u8 *tcp, __u32 sequence)
{
	return absorb(sequence, (__u64)load32(tcp) << 32, constants.seeds[0]) >> 32 | FOLLOWED_SYNS;
}

INLINE void note_syn(const __u8 *tcp)
{
	if (!UNLIKELY(settings.syns.is_on))
		return;

	__u32 hash = hash_segment(tcp, tcp_sequence(tcp) + 1);

	settings.syns.awaited[hash % FOLLOWED_SYNS] = hash;
}

INLINE void follow_syn(struct ring *ring, const __u8 *tcp)
{
	__u32 hash = hash_segment(tcp, tcp_sequence(tcp));

	if (settings.syns.awaited[hash % FOLLOWED_SYNS] != hash)
		return;
	settings.syns.awaited[hash % FOLLOWED_SYNS] = 0;
	ring->diagnostics.followed_syns++;
}

INLINE void note_client_segment(struct ring *ring, const struct packet *packet, const __u8 *tcp)
{
	ring->diagnostics.client_fins += tcp[13] & TCP_FLAG_BIT_FIN;
	if (UNLIKELY(settings.syns.is_on))
		follow_syn(ring, tcp);
	if (UNLIKELY(!ring->examples[EXAMPLE_ACK].is_filled))
		fill_example(&ring->examples[EXAMPLE_ACK], packet, SOURCE);
}

/* For a packet that has no role in its own direction. */
INLINE void note_other_direction(const struct cursor *cursor, const struct packet *packet,
                                 enum direction direction)
{
	enum { FLAGS = TCP_FLAG_BIT_SYN | TCP_FLAG_BIT_RST | TCP_FLAG_BIT_ACK };
	bool is_reply = false;

	if (packet->protocol == NEXT_TCP && !cursor_lacks(cursor, TCP_NEEDED) &&
	    UNLIKELY(is_watched(&settings.ports, cursor->at, SOURCE, WATCH_TCP))) {
		__u32 flags = cursor->at[13] & FLAGS;

		if ((direction & OUTBOUND) && !(flags & TCP_FLAG_BIT_SYN))
			NOTE(server_segments);
		is_reply = flags == (TCP_FLAG_BIT_SYN | TCP_FLAG_BIT_ACK);
	} else if (packet->protocol == NEXT_UDP && direction == INBOUND) {
		is_reply = is_answer(cursor, packet, &settings.ports);
	}
	if (direction != INBOUND || !UNLIKELY(is_reply))
		return;

	struct ring *ring = this_cpu_ring();

	if (!ring)
		return;
	ring->diagnostics.arriving_replies++;
	if (!ring->examples[EXAMPLE_ARRIVING_REPLY].is_filled)
		fill_example(&ring->examples[EXAMPLE_ARRIVING_REPLY], packet, DESTINATION);
}
