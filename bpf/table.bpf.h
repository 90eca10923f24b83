/* The table of open handshakes, shared by all CPUs: an ACK may arrive on another one than its
 * SYN-ACK left from.
 *
 * A live entry is never evicted. Eviction would hit slow clients first, and a flood would lower
 * the median; refusing the newcomer thins all clients alike. */
#pragma once

#include "bpf/handshake.h"
#include "bpf/output.bpf.h"

struct {
	__uint(type, BPF_MAP_TYPE_ARRAY);
	__uint(map_flags, BPF_F_MMAPABLE);
	__type(key, __u32);
	__type(value, struct bucket);
	__uint(max_entries, 1);
} handshakes SEC(".maps");

struct connection {
	struct bucket *bucket;
	__u32 tag;
};

INLINE __u64 absorb(__u64 hash, __u64 word, __u64 seed)
{
	hash = (hash ^ word) * (seed | 1);
	return hash ^ hash >> 32;
}

INLINE __u64 absorb_address(__u64 hash, const __u8 *address, __u32 seed)
{
	const wire32 *words = (const wire32 *)address;

	hash = absorb(hash, (__u64)words[0] << 32 | words[1], constants.seeds[seed]);
	return absorb(hash, (__u64)words[2] << 32 | words[3], constants.seeds[seed + 1]);
}

/* The interface is no part of the key: on a bond the two directions may use different members. */
INLINE struct connection find_connection(const struct packet *packet, const __u8 *tcp,
                                         enum packet_end client)
{
	const wire16 *ports = (const wire16 *)tcp;
	__u64 hash =
		constants.seeds[0] * ((__u64)ports[client] << 17 | (__u64)ports[!client] << 1 | 1);

	if (packet->family == 4) {
		const wire32 *addresses = (const wire32 *)(packet->ip + 12);

		hash = absorb(hash, (__u64)addresses[client] << 32 | addresses[!client],
		              constants.seeds[1]);
	} else {
		hash = absorb_address(hash, packet->ip + (client == SOURCE ? 8 : 24), 1);
		hash = absorb_address(hash, packet->ip + (client == SOURCE ? 24 : 8), 3);
	}
	hash = absorb(hash, 0, constants.seeds[5]);

	__u32 index = (hash >> 32) * constants.bucket_count >> 32;

	return (struct connection){bpf_map_lookup_elem(&handshakes, &index), (__u32)hash};
}

INLINE struct slot *find_slot(struct connection connection)
{
	if (!connection.bucket)
		return NULL;
#pragma unroll
	for (int i = 0; i < SLOTS_PER_BUCKET; i++) {
		if (connection.bucket->slots[i].tag == connection.tag)
			return &connection.bucket->slots[i];
	}
	return NULL;
}

INLINE bool change_state(struct slot *slot, __u64 from, __u64 to)
{
	return __sync_val_compare_and_swap(&slot->state, from, to) == from;
}

/* The oldest slot that is not live, or SLOTS_PER_BUCKET. A global function is verified once,
 * not for every form of packet that leads to it. */
__noinline __u32 anyrtt_spare_slot(const struct bucket *bucket, __u64 now_ns)
{
	__u32 spare = SLOTS_PER_BUCKET;
	__u64 oldest = ~0ULL;

	if (!bucket)
		return spare;
#pragma unroll
	for (int i = 0; i < SLOTS_PER_BUCKET; i++) {
		__u64 state = bucket->slots[i].state;

		if (state < oldest && !handshake_is_live(state, now_ns, settings.timeout_ns)) {
			oldest = state;
			spare = i;
		}
	}
	return spare;
}

/* Whatever was still open in the slot ends here. */
INLINE bool take_slot(struct ring *ring, struct slot *slot, __u64 old, __u32 tag, __u32 isn,
                      __u64 now_ns, __u32 flags)
{
	if (!change_state(slot, old, handshake_state(now_ns, HANDSHAKE_BUSY)))
		return false;
	slot->tag = tag;
	slot->isn = isn;
	publish(&slot->state, handshake_state(now_ns, flags));
	if (handshake_is_live(old, now_ns, settings.timeout_ns))
		ring->counters.replaced++;
	else if (old & HANDSHAKE_OPEN)
		ring->counters.expired++;
	return true;
}

INLINE bool take_spare_slot(struct ring *ring, struct connection connection, __u32 isn,
                            __u64 now_ns, __u32 flags)
{
	__u64 spare = anyrtt_spare_slot(connection.bucket, now_ns);

	OPAQUE(spare);
	if (spare >= SLOTS_PER_BUCKET)
		return false;

	struct slot *slot = &connection.bucket->slots[spare];
	__u64 old = READ_ONCE(slot->state);

	return !handshake_is_live(old, now_ns, settings.timeout_ns) &&
	       take_slot(ring, slot, old, connection.tag, isn, now_ns, flags);
}

INLINE void reopen_as_retransmitted(struct ring *ring, struct slot *slot, __u64 state, __u64 now_ns,
                                    __u32 flags)
{
	flags |= (state & HANDSHAKE_SENT_DATA) | HANDSHAKE_RETRANSMITTED;
	/* One that was counted as expired gets another ending, so it is counted again too. */
	if (change_state(slot, state, handshake_state(now_ns, flags)) && !(state & HANDSHAKE_OPEN))
		ring->counters.handshakes++;
}

INLINE void on_synack(const struct packet *packet, const __u8 *tcp)
{
	struct connection connection = find_connection(packet, tcp, DESTINATION);
	struct ring *ring = this_cpu_ring();

	if (!ring || !connection.bucket)
		return;

	/* A mirror port may drop or reorder the server's data, so there it is taken for granted. */
	__u32 flags = HANDSHAKE_OPEN |
	              (constants.mirror || tcp_has_data(tcp, packet) ? HANDSHAKE_SENT_DATA : 0);
	__u32 isn = tcp_sequence(tcp);
	__u64 now_ns = bpf_ktime_get_ns();
	struct slot *slot = find_slot(connection);
	bool opened;

	if (slot) {
		__u64 state = READ_ONCE(slot->state);
		enum synack_verdict verdict = judge_synack(state, slot->isn, isn, now_ns);

		if (verdict == SYNACK_COPY || (state & HANDSHAKE_BUSY)) {
			ring->counters.copied_synacks++;
			return;
		}
		if (verdict != SYNACK_FIRST) {
			ring->counters.repeated_synacks++;
			if (verdict == SYNACK_REPEAT)
				reopen_as_retransmitted(ring, slot, state, now_ns, flags);
			return;
		}
		opened = take_slot(ring, slot, state, connection.tag, isn, now_ns, flags);
	} else {
		opened = take_spare_slot(ring, connection, isn, now_ns, flags);
	}
	ring->counters.handshakes++;
	if (!opened) {
		ring->counters.table_full++;
		count_overflow(packet, SOURCE, 0, 1);
	}
}

INLINE void on_ack(const struct packet *packet, const __u8 *tcp)
{
	struct slot *slot = find_slot(find_connection(packet, tcp, SOURCE));

	if (!slot)
		return;

	__u64 state = READ_ONCE(slot->state);

	if (!(state & HANDSHAKE_OPEN))
		return;

	__u64 now_ns = bpf_ktime_get_ns();
	struct ring *ring = this_cpu_ring();
	enum ack_verdict verdict =
		judge_ack(state, slot->isn, tcp_acknowledged(tcp), now_ns, settings.timeout_ns);

	if (!ring || verdict == ACK_UNRELATED)
		return;
	if (verdict == ACK_WRONG)
		ring->counters.wrong_acks++;
	else if (verdict == ACK_LATE)
		ring->counters.expired += change_state(slot, state, state & ~(__u64)HANDSHAKE_OPEN);
	else if (change_state(slot, state, handshake_finished(state)))
		output_handshake(ring, packet, tcp,
		                 verdict == ACK_SAMPLE ? RECORD_SAMPLE : RECORD_RETRANSMITTED,
		                 now_ns, handshake_rtt_us(state, now_ns));
}

/* Only under Fast Open does a server send data while the handshake is open. */
INLINE void on_server_data(const struct packet *packet, const __u8 *tcp)
{
	struct slot *slot = find_slot(find_connection(packet, tcp, DESTINATION));
	__u64 state = slot ? READ_ONCE(slot->state) : 0;

	if (slot && (state & HANDSHAKE_OPEN))
		change_state(slot, state, state | HANDSHAKE_SENT_DATA);
}

INLINE void on_syn(const struct packet *packet, const __u8 *tcp)
{
	COUNT(syns);
	if (!constants.mirror)
		return;

	struct slot *slot = find_slot(find_connection(packet, tcp, SOURCE));
	__u64 state = slot ? READ_ONCE(slot->state) : 0;

	if (slot && syn_starts_anew(state, bpf_ktime_get_ns()))
		change_state(slot, state, 0);
}
