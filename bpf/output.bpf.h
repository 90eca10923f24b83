/* How the programs hand observations to the daemon: appended to this CPU's ring. */
#pragma once

#include "bpf/addresses.bpf.h"
#include "bpf/handshake.h"
#include "bpf/hop.bpf.h"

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
	__uint(map_flags, BPF_F_NO_PREALLOC);
	__type(key, struct overflow_key);
	__type(value, struct overflow);
	__uint(max_entries, MAX_OVERFLOWS);
} overflows SEC(".maps");

/* Wakes the daemon. What it carries means nothing. */
struct {
	__uint(type, BPF_MAP_TYPE_RINGBUF);
	__uint(max_entries, 4096);
} bell SEC(".maps");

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

/* The verifier checks a global function once, not for every form of packet that leads to it. */
#define GLOBAL __noinline

/* How full a ring may be for a record to be added, in sixteenths. What anyone can forge leaves half
 * to queries, and queries leave an eighth to handshakes. */
enum fill { WAKING_FILL = 2, FILL_OF_EXTRAS = 8, FILL_OF_QUERIES = 14, FULL = 16 };

/* It is called once for each sixteenth of the ring, and for each record from nearly half on. */
GLOBAL int anyrtt_look_at_tail(enum fill limit)
{
	struct ring *ring = this_cpu_ring();
	__u64 sixteenth = constants.ring_cells / FULL;

	if (!ring)
		return false;

	__u64 tail = READ_ONCE(ring->tail);
	__u64 used = ring->head - tail;

	if (used >= WAKING_FILL * sixteenth && ring->rung_at != tail + 1) {
		ring->rung_at = tail + 1;
		bpf_ringbuf_output(&bell, &used, sizeof(used), BPF_RB_FORCE_WAKEUP);
	}
	if (used < (FILL_OF_EXTRAS - 1) * sixteenth)
		ring->room_until = ring->head + sixteenth;
	if (limit == FULL)
		return used <= constants.ring_cells - HANDSHAKE_CELLS;
	return used < limit * sixteenth;
}

INLINE bool has_room(const struct ring *ring, enum fill limit)
{
	return !UNLIKELY(ring->head >= ring->room_until) || anyrtt_look_at_tail(limit);
}

/* Under PREEMPT_RT a program may be interrupted by another, which must then leave this CPU's ring
 * alone. Returns whether it may go on, and must then call leave_ring(). */
INLINE bool enter_ring(void)
{
	struct ring *ring = constants.is_preempted ? this_cpu_ring() : NULL;

	if (!ring || __sync_val_compare_and_swap(&ring->is_in_use, false, true) == false)
		return true;
	__sync_fetch_and_add(&ring->counters.preempted, 1);
	return false;
}

INLINE void leave_ring(void)
{
	struct ring *ring = constants.is_preempted ? this_cpu_ring() : NULL;

	if (ring)
		publish(&ring->is_in_use, false);
}

INLINE struct overflow *find_overflow(const struct overflow_key *server)
{
	static const struct overflow zero;
	struct overflow_key rest = {0};

	if (!server)
		return NULL;

	/* Linux 6.1 takes no map key from behind a global function's argument. */
	struct overflow_key key = *server;
	struct overflow *overflow = bpf_map_lookup_elem(&overflows, &key);

	if (overflow)
		return overflow;
	if (settings.has_services) {
		const struct service_prefix *service = look_up_address(&services, key.server);

		if (service)
			overflow = bpf_map_lookup_elem(&overflows, &service->stand_in);
	} else if (settings.spare_overflows > 0) {
		if (bpf_map_update_elem(&overflows, &key, &zero, BPF_NOEXIST) == 0)
			__sync_fetch_and_add(&settings.spare_overflows, -1);
		overflow = bpf_map_lookup_elem(&overflows, &key);
	}
	if (!overflow)
		overflow = bpf_map_lookup_elem(&overflows, &rest);
	return overflow;
}

GLOBAL int anyrtt_overflow(const struct overflow_key *server, __u32 udp_queries, __u32 lost_samples)
{
	struct overflow *overflow = find_overflow(server);

	if (overflow) {
		overflow->udp_queries += udp_queries;
		overflow->lost_samples += lost_samples;
	}
	return 0;
}

GLOBAL int anyrtt_overflow_tcp(const struct overflow_key *server, __u32 first, __u32 further)
{
	struct overflow *overflow = find_overflow(server);

	if (overflow) {
		overflow->first_queries += first;
		overflow->further_queries += further;
	}
	return 0;
}

INLINE void tally_answers(struct answer_tally *tally, __u32 count, __u32 code)
{
	OPAQUE(code);

	__u64 rcode = code & ANSWER_RCODE_MASK;

	OPAQUE(rcode);
	if (rcode >= SUMMED_RCODES)
		rcode = 0;
	tally->of[rcode][code / ANSWER_TRUNCATED & 1] += count;
}

GLOBAL int anyrtt_overflow_answers(const struct overflow_key *server, __u32 count, __u32 code)
{
	struct overflow *overflow = find_overflow(server);

	if (overflow)
		tally_answers(&overflow->answers, count, code);
	return 0;
}

/* One step of a seeded hash. */
INLINE __u64 absorb(__u64 hash, __u64 word, __u64 seed)
{
	hash = (hash ^ word) * (seed | 1);
	return hash ^ hash >> 32;
}

INLINE __u64 make_stamp(__u64 now_ns, enum record_kind kind, __u32 count)
{
	return (now_ns & ~(__u64)STAMP_LOW_BITS) | count << STAMP_KIND_BITS | kind;
}

INLINE void *ring_cell(struct ring *ring, __u64 position)
{
	return &ring->cells[position & (constants.ring_cells - 1)];
}

/* A query needs only its minute. The tick is a plain load, where any clock is a call. */
INLINE __u64 coarse_time_ns(struct ring *ring)
{
	__u64 tick = bpf_jiffies64();

	if (UNLIKELY(tick != ring->tick)) {
		ring->tick = tick;
		ring->tick_ns = bpf_ktime_get_coarse_ns();
	}
	return ring->tick_ns;
}

/* Appends queries, which have a hop, or answers. The caller has seen to room. */
INLINE void output_datagram(struct ring *ring, const struct packet *packet, struct reading reading,
                            enum role role, __u32 count)
{
	enum packet_end client = role == ROLE_QUERY ? SOURCE : DESTINATION;
	enum packet_end server = role == ROLE_QUERY ? DESTINATION : SOURCE;
	__u64 now_ns = coarse_time_ns(ring);
	__u64 head = ring->head;

	if (packet->family == 4) {
		struct short_query_record *query = ring_cell(ring, head);
		struct short_record *record = &query->ends;
		const wire32 *ends = (const wire32 *)(packet->ip + 12);

		record->stamp = make_stamp(
			now_ns, role == ROLE_QUERY ? RECORD_QUERY_V4 : RECORD_ANSWER_V4, count);
		record->client = ends[client];
		record->server = ends[server];
		if (role == ROLE_QUERY)
			read_hop(&query->arrival, reading, packet, SOURCE);
		publish(&ring->head, head + (role == ROLE_QUERY ? SHORT_QUERY_CELLS : 1));
	} else {
		struct long_query_record *query = ring_cell(ring, head);
		struct long_record *record = &query->ends;

		record->stamp = make_stamp(
			now_ns, role == ROLE_QUERY ? RECORD_QUERY : RECORD_ANSWER, count);
		packet_address(packet, client, record->client);
		packet_address(packet, server, record->server);
		if (role == ROLE_QUERY)
			read_hop(&query->arrival, reading, packet, SOURCE);
		publish(&ring->head,
		        head + (role == ROLE_QUERY ? LONG_QUERY_CELLS : LONG_RECORD_CELLS));
	}
}

/* Returns this CPU's queries so far. */
INLINE __u64 output_queries(struct ring *ring, const struct packet *packet, struct reading reading,
                            __u32 count)
{
	if (!ring)
		return 0;

	__u64 total = ring->counters.udp_queries += count;

	if (UNLIKELY(!has_room(ring, FILL_OF_QUERIES))) {
		struct overflow_key key;

		packet_address(packet, DESTINATION, key.server);
		ring->counters.ring_full_queries += count;
		anyrtt_overflow(&key, count, 0);
		return total;
	}

	output_datagram(ring, packet, reading, ROLE_QUERY, count);
	return total;
}

/* Their source is a balancer, so they count for the service alone. */
INLINE void output_proxied_queries(const struct packet *packet, __u32 count)
{
	struct ring *ring = this_cpu_ring();
	struct overflow_key key;

	if (!ring)
		return;
	ring->counters.udp_queries += count;
	ring->counters.proxied_queries += count;
	packet_address(packet, DESTINATION, key.server);
	anyrtt_overflow(&key, count, 0);
}

/* An answer that soliciting sends is reported as such. From tc ingress it passes egress at once,
 * on the same CPU, and must not be counted again there. */
INLINE bool is_own_answer(struct ring *ring, __u32 code)
{
	if (!constants.solicits || !UNLIKELY(code & ANSWER_TRUNCATED) || !ring->is_soliciting)
		return false;
	ring->is_soliciting = false;
	return true;
}

/* Returns false if the daemon wants a record; see user/sensor/answer_sums.h. */
INLINE bool sum_answers(struct ring *ring, const __u32 server[4], __u32 code, __u32 count)
{
	struct answer_sum *sum = &ring->answer_sums[answer_sum_place(server)];
	__u32 differences = (sum->server[0] ^ server[0]) | (sum->server[1] ^ server[1]) |
	                    (sum->server[2] ^ server[2]) | (sum->server[3] ^ server[3]);

	if (UNLIKELY(differences || coarse_time_ns(ring) >= ring->sums_until_ns))
		return false;
	tally_answers(&sum->tally, count, code);
	return true;
}

/* Answers lose nothing but their client by overflowing. */
INLINE void output_answers(const struct packet *packet, struct reading reading, __u32 code,
                           __u32 count)
{
	struct ring *ring = this_cpu_ring();
	__u32 server[4];

	if (!ring || is_own_answer(ring, code))
		return;
	ring->counters.udp_answers += count;
	packet_address(packet, SOURCE, server);
	if (sum_answers(ring, server, code, count))
		return;
	if (has_room(ring, FILL_OF_EXTRAS) && count <= STAMP_MAX_ANSWERS) {
		output_datagram(ring, packet, reading, ROLE_ANSWER,
		                count << ANSWER_CODE_BITS | code);
		return;
	}

	struct overflow_key key;

	packet_address(packet, SOURCE, key.server);
	anyrtt_overflow_answers(&key, count, code);
}

INLINE void set_ends(struct long_record *record, const struct segment *segment)
{
	record->client_port = segment->client_port;
	record->server_port = segment->server_port;
	__builtin_memcpy(record->client, segment->client, sizeof(record->client));
	__builtin_memcpy(record->server, segment->to.server, sizeof(record->server));
}

/* The caller has seen to room. */
INLINE void output_segment(struct ring *ring, __u64 head, const struct segment *segment,
                           const struct handshake_hops *hops, __u64 stamp, __u32 rtt_us)
{
	struct handshake_record *handshake = ring_cell(ring, head);
	struct long_record *record = &handshake->ends;

	handshake->hops = *hops;
	record->stamp = stamp;
	record->rtt_us = rtt_us;
	set_ends(record, segment);
	publish(&ring->head, head + HANDSHAKE_CELLS);
}

/* They can be forged as UDP queries can, and have the same room. */
INLINE void output_tcp_queries(struct ring *ring, const struct segment *segment, __u32 first,
                               __u32 further)
{
	__u64 head = ring->head;
	struct long_query_record *record = ring_cell(ring, head);

	ring->counters.tcp_queries += first + further;
	if (!has_room(ring, FILL_OF_QUERIES)) {
		anyrtt_overflow_tcp(&segment->to, first, further);
		return;
	}
	record->ends.stamp = make_stamp(bpf_ktime_get_ns(), RECORD_TCP_QUERIES, first);
	record->ends.further_queries = further;
	record->arrival = segment->hop;
	set_ends(&record->ends, segment);
	publish(&ring->head, head + LONG_QUERY_CELLS);
}

/* The table holds no addresses, so this is how the daemon learns whose handshake may stay
 * unfinished. */
INLINE void output_repeated_synack(struct ring *ring, const struct segment *synack,
                                   const struct handshake_hops *hops, __u64 now_ns)
{
	__u64 head = ring->head;

	if (!has_room(ring, FILL_OF_EXTRAS))
		ring->counters.unfollowed_synacks++;
	else
		output_segment(ring, head, synack, hops,
		               make_stamp(now_ns, RECORD_REPEATED_SYNACK, 1), 0);
}

/* `state` is the one that the ACK has ended. */
INLINE void output_handshake(struct ring *ring, const struct segment *ack,
                             const struct handshake_hops *hops, __u64 state, __u64 now_ns)
{
	__u64 head = ring->head;
	bool has_query = state & HANDSHAKE_HAD_QUERY;
	enum record_kind kind =
		state & HANDSHAKE_RETRANSMITTED ? RECORD_RETRANSMITTED : RECORD_SAMPLE;

	ring->counters.tcp_queries += has_query;
	if (!has_room(ring, FULL)) {
		ring->counters.ring_full_handshakes++;
		anyrtt_overflow(&ack->to, 0, 1);
		anyrtt_overflow_tcp(&ack->to, has_query, 0);
		return;
	}
	output_segment(ring, head, ack, hops, make_stamp(now_ns, kind, has_query),
	               handshake_rtt_us(state, now_ns));
	if (kind == RECORD_SAMPLE)
		ring->counters.samples++;
	else
		ring->counters.retransmitted++;
}
