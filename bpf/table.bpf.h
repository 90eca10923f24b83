/* The table of open handshakes, shared by all CPUs: an ACK may arrive on another one than its
 * SYN-ACK left from.
 *
 * A live entry is never evicted. Eviction would hit slow clients first, and a flood would lower
 * the median; refusing the newcomer thins all clients alike. */
#pragma once

#include "bpf/handshake.h"
#include "bpf/syns.bpf.h"

struct {
	__uint(type, BPF_MAP_TYPE_ARRAY);
	__uint(map_flags, BPF_F_MMAPABLE);
	__type(key, __u32);
	__type(value, struct bucket);
	__uint(max_entries, 1);
} handshakes SEC(".maps");

struct {
	__uint(type, BPF_MAP_TYPE_ARRAY);
	__type(key, __u32);
	__type(value, struct tag_bytes);
	__uint(max_entries, 1);
} tag_bytes SEC(".maps");

struct {
	__uint(type, BPF_MAP_TYPE_ARRAY);
	__type(key, __u32);
	__type(value, struct bucket_hops);
	__uint(max_entries, 1);
} bucket_hops SEC(".maps");

struct connection {
	struct bucket *bucket;
	__u32 index;
	__u32 tag;
};

/* Word by word, as they were just stored: a wider load would stall on those stores. */
INLINE __u64 absorb_address(__u64 hash, const __u32 words[4], __u32 seed)
{
	hash = absorb(hash, (__u64)words[0] << 32 | words[1], constants.seeds[seed]);
	return absorb(hash, (__u64)words[2] << 32 | words[3], constants.seeds[seed + 1]);
}

/* The interface is no part of the key: on a bond the two directions may use different members. */
INLINE struct connection find_connection(const struct segment *segment)
{
	__u64 ports = (__u64)segment->client_port << 17 | (__u64)segment->server_port << 1 | 1;
	__u64 hash = absorb_address(constants.seeds[0] * ports, segment->to.server, 1);

	hash = absorb(absorb_address(hash, segment->client, 3), 0, constants.seeds[5]);

	__u32 index = (hash >> 32) * constants.bucket_count >> 32;

	return (struct connection){bpf_map_lookup_elem(&handshakes, &index), index, (__u32)hash};
}

INLINE struct tag_bytes *find_tag_bytes(struct connection connection)
{
	__u32 pair = connection.index / 2;

	return bpf_map_lookup_elem(&tag_bytes, &pair);
}

INLINE bool may_be_in_table(struct connection connection)
{
	const struct tag_bytes *pair = find_tag_bytes(connection);

	if (!pair)
		return false;

	__u32 differences =
		pair->of_bucket[connection.index % 2].all ^ (connection.tag & 0xff) * 0x01010101;

	/* Whether any of its four bytes is 0. */
	return (differences - 0x01010101) & ~differences & 0x80808080;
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

/* NULL while no hops are kept. */
INLINE struct handshake_hops *find_hops(struct connection connection, const struct slot *slot)
{
	if (!settings.keeps_hops)
		return NULL;

	__u32 index = connection.index;
	struct bucket_hops *hops = bpf_map_lookup_elem(&bucket_hops, &index);
	__u64 place = slot - connection.bucket->slots;

	OPAQUE(place);
	return hops ? &hops->of_slot[place % SLOTS_PER_BUCKET] : NULL;
}

/* A SYN-ACK that a timer repeats may find its SYN forgotten, and then the first arrival stands. */
INLINE void keep_hops(struct handshake_hops *hops, const struct segment *synack, bool is_first)
{
	if (!hops)
		return;
	if (is_first)
		hops->arrival = (struct hop){0};
	anyrtt_recall_syn(synack, &hops->arrival);
	hops->exit = synack->hop;
}

INLINE bool change_state(struct slot *slot, __u64 from, __u64 to)
{
	return __sync_val_compare_and_swap(&slot->state, from, to) == from;
}

/* The oldest slot that is not live, or SLOTS_PER_BUCKET. */
GLOBAL __u32 anyrtt_spare_slot(const struct bucket *bucket, __u64 now_ns)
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

/* NULL if there is none. */
INLINE struct slot *take_spare_slot(struct ring *ring, struct connection connection, __u32 isn,
                                    __u64 now_ns, __u32 flags)
{
	__u64 spare = anyrtt_spare_slot(connection.bucket, now_ns);

	OPAQUE(spare);
	if (spare >= SLOTS_PER_BUCKET)
		return NULL;

	struct slot *slot = &connection.bucket->slots[spare];
	__u64 old = READ_ONCE(slot->state);
	struct tag_bytes *pair = find_tag_bytes(connection);

	if (!pair || handshake_is_live(old, now_ns, settings.timeout_ns) ||
	    !take_slot(ring, slot, old, connection.tag, isn, now_ns, flags))
		return NULL;
	pair->of_bucket[connection.index % 2].of_slot[spare] = connection.tag;
	return slot;
}

INLINE void reopen_as_retransmitted(struct ring *ring, struct connection connection,
                                    struct slot *slot, __u64 state, const struct segment *synack,
                                    __u64 now_ns, __u32 flags)
{
	flags |= (state & (HANDSHAKE_SENT_DATA | HANDSHAKE_HAD_QUERY)) | HANDSHAKE_RETRANSMITTED;
	if (!change_state(slot, state, handshake_state(now_ns, flags)))
		return;
	/* One that was counted as expired gets another ending, so it is counted again too. */
	if (!(state & HANDSHAKE_OPEN))
		ring->counters.handshakes++;

	struct handshake_hops *hops = find_hops(connection, slot);

	keep_hops(hops, synack, false);
	output_repeated_synack(ring, synack, hops ?: &(struct handshake_hops){0}, now_ns);
}

INLINE void on_synack(struct ring *ring, struct connection connection, const struct segment *synack)
{
	/* A mirror port may drop or reorder the server's data, so there it is taken for granted. */
	__u32 flags = HANDSHAKE_OPEN |
	              (constants.mirror || synack->data_length > 0 ? HANDSHAKE_SENT_DATA : 0) |
	              (synack->has_fast_open ? HANDSHAKE_HAD_QUERY : 0);
	__u64 now_ns = bpf_ktime_get_ns();
	struct slot *slot = find_slot(connection);

	if (slot) {
		__u64 state = READ_ONCE(slot->state);
		enum synack_verdict verdict =
			judge_synack(state, slot->isn, synack->number, now_ns);

		if (verdict == SYNACK_COPY || (state & HANDSHAKE_BUSY)) {
			ring->counters.copied_synacks++;
			return;
		}
		if (verdict != SYNACK_FIRST) {
			ring->counters.repeated_synacks++;
			if (verdict == SYNACK_REPEAT)
				reopen_as_retransmitted(ring, connection, slot, state, synack,
				                        now_ns, flags);
			return;
		}
		if (!take_slot(ring, slot, state, connection.tag, synack->number, now_ns, flags))
			slot = NULL;
	} else {
		slot = take_spare_slot(ring, connection, synack->number, now_ns, flags);
	}
	ring->counters.handshakes++;
	if (slot) {
		keep_hops(find_hops(connection, slot), synack, true);
	} else {
		ring->counters.table_full++;
		anyrtt_overflow(&synack->to, 0, 1);
	}
}

INLINE void on_ack(struct connection connection, struct slot *slot, __u64 state,
                   const struct segment *ack)
{
	/* Read first, as a finished handshake's slot is free for the next. */
	const struct handshake_hops *kept = find_hops(connection, slot);
	struct handshake_hops hops = {ack->hop, kept ? kept->exit : (struct hop){0}};
	__u64 now_ns = bpf_ktime_get_ns();
	struct ring *ring = this_cpu_ring();
	enum ack_verdict verdict =
		judge_ack(state, slot->isn, ack->number, now_ns, settings.timeout_ns);

	if (!ring || verdict == ACK_UNRELATED)
		return;
	if (verdict == ACK_WRONG)
		ring->counters.wrong_acks++;
	else if (verdict == ACK_LATE)
		ring->counters.expired += change_state(slot, state, state & ~(__u64)HANDSHAKE_OPEN);
	else if (change_state(slot, state, handshake_finished(state)))
		output_handshake(ring, ack, &hops, state, now_ns);
}

GLOBAL int anyrtt_synack(const struct segment *synack)
{
	struct ring *ring = this_cpu_ring();

	if (!synack || !ring)
		return 0;

	struct connection connection = find_connection(synack);

	if (connection.bucket)
		on_synack(ring, connection, synack);
	return 0;
}

/* Any other segment matters only if its connection is in the table. */
GLOBAL int anyrtt_segment(const struct segment *segment, __u32 role)
{
	if (!segment)
		return 0;

	struct connection connection = find_connection(segment);
	struct slot *slot = may_be_in_table(connection) ? find_slot(connection) : NULL;

	if (!slot)
		return 0;

	__u64 state = READ_ONCE(slot->state);

	if (role == ROLE_ACK && (state & HANDSHAKE_OPEN))
		on_ack(connection, slot, state, segment);
	else if (role == ROLE_SERVER_DATA && (state & HANDSHAKE_OPEN)) /* only under Fast Open */
		change_state(slot, state, state | HANDSHAKE_SENT_DATA);
	else if (role == ROLE_SYN && syn_starts_anew(state, bpf_ktime_get_ns()))
		change_state(slot, state, 0);
	return 0;
}
