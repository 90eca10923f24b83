/* Hands the replies to catchment probes to the daemon, which checks their MACs. */
#pragma once

#include "bpf/output.bpf.h"

/* Replies may fill only half of the ring, so that forged ones cannot crowd out queries. */
GLOBAL int anyrtt_reply(const struct reply_record *reply)
{
	struct ring *ring = this_cpu_ring();

	if (!ring || !reply)
		return 0;

	__u64 head = ring->head;

	ring->counters.catchment_replies++;
	if (head - READ_ONCE(ring->tail) >= constants.ring_cells / 2) {
		ring->counters.catchment_missed++;
		return 0;
	}

	struct reply_record *record = ring_cell(ring, head);
	__u64 now_ns = bpf_ktime_get_ns();

	__builtin_memcpy(record, reply, sizeof(*record));
	record->stamp = make_stamp(now_ns, RECORD_REPLY, 1);
	record->stamp_low_ns = now_ns & STAMP_LOW_BITS;
	publish(&ring->head, head + REPLY_RECORD_CELLS);
	return 0;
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

	struct reply_record reply;

	reply.stamp = 0;
	reply.stamp_low_ns = 0;
	packet_address(packet, SOURCE, reply.from);
	packet_address(packet, DESTINATION, reply.to);
#pragma unroll
	for (unsigned i = 0; i < sizeof(reply.data) / sizeof(wire32); i++)
		((wire32 *)&reply.data)[i] = ((const wire32 *)data)[i];
	anyrtt_reply(&reply);
	return true;
}
