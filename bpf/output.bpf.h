/* How the programs hand observations to the daemon: appended to this CPU's ring. */
#pragma once

#include "bpf/maps.h"

#include <linux/bpf.h>

#include <bpf/bpf_helpers.h>

const volatile struct sensor_constants constants;
struct sensor_settings settings;

/* The loader sets the number of CPUs and the size of each ring. */
struct {
	__uint(type, BPF_MAP_TYPE_ARRAY);
	__uint(map_flags, BPF_F_MMAPABLE);
	__uint(key_size, sizeof(__u32));
	__uint(value_size, sizeof(struct ring));
	__uint(max_entries, 1);
} rings SEC(".maps");

struct {
	__uint(type, BPF_MAP_TYPE_PERCPU_HASH);
	__type(key, struct overflow_key);
	__type(value, struct overflow);
	__uint(max_entries, MAX_OVERFLOW_ADDRESSES);
} overflows SEC(".maps");

#define READ_ONCE(place) (*(volatile __u64 *)&(place))

/* Stores a word so that whoever sees it also sees all that was written before. */
INLINE void publish(__u64 *place, __u64 value)
{
	__asm__ volatile("" ::: "memory");
	if (constants.stores_keep_order)
		READ_ONCE(*place) = value;
	else
		__sync_lock_test_and_set(place, value);
}

INLINE struct ring *this_cpu_ring(void)
{
	__u32 cpu = bpf_get_smp_processor_id();

	return bpf_map_lookup_elem(&rings, &cpu);
}

#define COUNT(name)                                     \
	do {                                            \
		struct ring *counted = this_cpu_ring(); \
		if (counted)                            \
			counted->counters.name++;       \
	} while (0)

INLINE void count_overflow(const struct packet *packet, enum packet_end server, __u32 udp_queries,
                           __u32 lost_samples)
{
	struct overflow_key key;

	packet_address(packet, server, key.server);

	struct overflow *overflow = bpf_map_lookup_elem(&overflows, &key);

	if (!overflow) {
		struct overflow zero = {0};

		bpf_map_update_elem(&overflows, &key, &zero, BPF_NOEXIST);
		overflow = bpf_map_lookup_elem(&overflows, &key);
	}
	if (!overflow) {
		key = (struct overflow_key){0};
		overflow = bpf_map_lookup_elem(&overflows, &key);
	}
	if (overflow) {
		overflow->udp_queries += udp_queries;
		overflow->lost_samples += lost_samples;
	}
}

INLINE __u64 make_stamp(__u64 now_ns, enum record_kind kind, __u32 count)
{
	return (now_ns & ~(__u64)STAMP_LOW_BITS) | count << STAMP_KIND_BITS | kind;
}

INLINE void *ring_cell(struct ring *ring, __u64 position)
{
	return &ring->cells[position & (constants.ring_cells - 1)];
}

INLINE struct long_record *start_long_record(struct ring *ring, const struct packet *packet,
                                             __u64 stamp)
{
	struct long_record *record = ring_cell(ring, ring->head);

	record->stamp = stamp;
	packet_address(packet, SOURCE, record->client);
	packet_address(packet, DESTINATION, record->server);
	return record;
}

/* The last eighth of the ring is kept for handshakes, so that a UDP flood cannot crowd them out. */
INLINE void output_queries(const struct packet *packet, __u32 count)
{
	struct ring *ring = this_cpu_ring();

	if (!ring)
		return;

	__u64 head = ring->head;

	ring->counters.udp_queries += count;
	if (UNLIKELY(head - READ_ONCE(ring->tail) >= constants.ring_cells / 8 * 7)) {
		ring->counters.ring_full_queries += count;
		count_overflow(packet, DESTINATION, count, 0);
		return;
	}

	/* A query needs only its minute, and this clock costs a tenth of the exact one. */
	__u64 now_ns = bpf_ktime_get_coarse_ns();

	if (packet->family == 4) {
		struct short_record *record = ring_cell(ring, head);

		record->stamp = make_stamp(now_ns, RECORD_QUERY_V4, count);
		record->client = *(const wire32 *)(packet->ip + 12);
		record->server = *(const wire32 *)(packet->ip + 16);
		publish(&ring->head, head + 1);
	} else {
		start_long_record(ring, packet, make_stamp(now_ns, RECORD_QUERY, count));
		publish(&ring->head, head + LONG_RECORD_CELLS);
	}
}

INLINE void output_handshake(struct ring *ring, const struct packet *ack, const __u8 *tcp,
                             enum record_kind kind, __u64 now_ns, __u32 rtt_us)
{
	if (ring->head - READ_ONCE(ring->tail) > constants.ring_cells - LONG_RECORD_CELLS) {
		ring->counters.ring_full_handshakes++;
		count_overflow(ack, DESTINATION, 0, 1);
		return;
	}

	struct long_record *record = start_long_record(ring, ack, make_stamp(now_ns, kind, 1));

	record->rtt_us = rtt_us;
	record->client_port = transport_port(tcp, SOURCE);
	record->server_port = transport_port(tcp, DESTINATION);
	publish(&ring->head, ring->head + LONG_RECORD_CELLS);
	if (kind == RECORD_SAMPLE)
		ring->counters.samples++;
	else
		ring->counters.retransmitted++;
}
