/* Hands the replies to catchment probes to the daemon, which checks their MACs. */
#pragma once

#include "bpf/output.bpf.h"

INLINE void output_reply(const struct packet *packet, const __u8 *data)
{
	struct ring *ring = this_cpu_ring();

	if (!ring)
		return;

	__u64 head = ring->head;

	ring->counters.catchment_replies++;
	if (!has_room(ring, FILL_OF_EXTRAS)) {
		ring->counters.catchment_missed++;
		return;
	}

	struct reply_record *record = ring_cell(ring, head);
	__u64 now_ns = bpf_ktime_get_ns();

	record->stamp = make_stamp(now_ns, RECORD_REPLY, 1);
	record->stamp_low_ns = now_ns & STAMP_LOW_BITS;
	packet_address(packet, SOURCE, record->from);
	packet_address(packet, DESTINATION, record->to);
#pragma unroll
	for (unsigned i = 0; i < sizeof(record->data) / sizeof(wire32); i++)
		((wire32 *)&record->data)[i] = ((const wire32 *)data)[i];
	publish(&ring->head, head + REPLY_RECORD_CELLS);
}

/* Returns false, having counted nothing, if the bytes at hand end too soon. */
INLINE bool observe_reply(const struct cursor *cursor, const struct packet *packet)
{
	enum { NEEDED = ECHO_HEADER_SIZE + sizeof(struct echo_data) };
	bool is_v4 = packet->family == 4;

	if (packet->protocol != (is_v4 ? NEXT_ICMP : NEXT_ICMPV6) || packet->length < NEEDED)
		return true;
	if (cursor_lacks(cursor, NEEDED))
		return false;

	const __u8 *data = cursor->at + ECHO_HEADER_SIZE;

	if (cursor->at[0] != (is_v4 ? ECHO_REPLY_V4 : ECHO_REPLY_V6) || load32(data) != ECHO_MAGIC)
		return true;
	output_reply(packet, data);
	return true;
}
