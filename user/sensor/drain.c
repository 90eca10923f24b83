#include "sensor/drain.h"

#include "base/clock.h"
#include "bpf/handshake.h"
#include "sensor/answer_sums.h"

#include <bpf/libbpf.h>
#include <sys/param.h>

/* Another CPU has written the ring, and the hardware does not read ahead across its pages. */
enum { PREFETCH_CELLS = 64 };

/* The rings are read one after another, a slice of time at once. So records that are a second
 * apart, as two SYN-ACKs are, come in order however long they have waited. */
enum { SLICE_NS = 600 * NS_PER_MS };

static enum record_kind kind_of(const struct short_record *cell)
{
	return cell->stamp & ((1 << STAMP_KIND_BITS) - 1);
}

static uint32_t count_of(const struct short_record *cell)
{
	return cell->stamp >> STAMP_KIND_BITS & STAMP_MAX_COUNT;
}

static void set_short_ends(const struct short_record *record, struct observation *observation)
{
	observation->client = address_from_v4(record->client);
	observation->server = address_from_v4(record->server);
}

static void set_long_ends(const struct long_record *record, struct observation *observation)
{
	memcpy(&observation->client, record->client, sizeof(record->client));
	memcpy(&observation->server, record->server, sizeof(record->server));
}

/* Each of these returns the cells that the record takes. */

static unsigned decode_queries(struct finder *finder, const void *cell, struct observation *queries)
{
	const struct short_query_record *short_query = cell;
	const struct long_query_record *long_query = cell;
	bool is_short = kind_of(cell) == RECORD_QUERY_V4;

	if (is_short)
		set_short_ends(&short_query->ends, queries);
	else
		set_long_ends(&long_query->ends, queries);
	queries->kind = OBSERVED_QUERIES;
	queries->value = count_of(cell);
	queries->passage.arrival = finder_arrival(
		finder, is_short ? &short_query->arrival : &long_query->arrival, false);
	return is_short ? SHORT_QUERY_CELLS : LONG_QUERY_CELLS;
}

static unsigned decode_answers(const void *cell, struct observation *answers)
{
	bool is_short = kind_of(cell) == RECORD_ANSWER_V4;

	if (is_short)
		set_short_ends(cell, answers);
	else
		set_long_ends(cell, answers);
	answers->kind = OBSERVED_ANSWERS;
	answers->answer_code = count_of(cell) % (1 << ANSWER_CODE_BITS);
	answers->value = count_of(cell) >> ANSWER_CODE_BITS;
	return is_short ? 1 : LONG_RECORD_CELLS;
}

static unsigned decode_solicited(const void *cell, struct observation *query)
{
	set_long_ends(cell, query);
	query->kind = kind_of(cell) == RECORD_SOLICITED ? OBSERVED_SOLICITED : OBSERVED_DRY_RUN;
	query->value = count_of(cell);
	return LONG_RECORD_CELLS;
}

static unsigned decode_handshake(struct finder *finder, const void *cell,
                                 struct observation *handshake)
{
	const struct handshake_record *record = cell;
	const struct handshake_hops *hops = &record->hops;
	bool has_finished = kind_of(cell) != RECORD_REPEATED_SYNACK;
	bool has_exit = hops->exit.link != 0;

	set_long_ends(&record->ends, handshake);
	handshake->kind = kind_of(cell) == RECORD_SAMPLE ? OBSERVED_SAMPLE : OBSERVED_RETRANSMITTED;
	handshake->value = record->ends.rtt_us;
	handshake->client_port = record->ends.client_port;
	handshake->server_port = record->ends.server_port;
	handshake->passage =
		finder_passage(finder, finder_arrival(finder, &hops->arrival, has_finished),
	                       has_exit ? finder_exit(finder, &hops->exit) : EXIT_UNTOLD);
	return HANDSHAKE_CELLS;
}

static unsigned decode_tcp_queries(struct finder *finder, const void *cell,
                                   struct observation *further)
{
	const struct long_query_record *record = cell;

	set_long_ends(&record->ends, further);
	further->kind = OBSERVED_FURTHER_QUERIES;
	further->value = record->ends.further_queries;
	further->passage.arrival = finder_arrival(finder, &record->arrival, false);
	return LONG_QUERY_CELLS;
}

/* Keeps the observation at the run's end unless it is empty, and adds its connection's first query
 * if the record has that. */
static void keep_with_first_query(const struct short_record *cell, struct run *run)
{
	struct observation first = *run_next(run);

	if (first.kind != OBSERVED_FURTHER_QUERIES || first.value > 0)
		run->count++;
	first.kind = OBSERVED_FIRST_QUERIES;
	first.value = count_of(cell);
	if (first.value > 0)
		run->items[run->count++] = first;
}

static unsigned hand_over_reply(const struct programs *programs, const struct short_record *cell)
{
	struct reply_record record;

	memcpy(&record, cell, sizeof(record));

	int64_t kernel_ns =
		(int64_t)((record.stamp & ~(__u64)STAMP_LOW_BITS) | record.stamp_low_ns);

	programs->replies.take(programs->replies.context, &record,
	                       kernel_ns - programs->clock_shift_ns);
	return REPLY_RECORD_CELLS;
}

static int64_t time_of(const struct programs *programs, const struct short_record *cell)
{
	return (int64_t)(cell->stamp & ~(__u64)STAMP_LOW_BITS) - programs->clock_shift_ns;
}

/* Adds the record's observations to the run. Returns the cells that it takes. */
static unsigned take_record(struct programs *programs, unsigned cpu,
                            const struct short_record *cell, struct run *run)
{
	struct observation *observation = run_next(run);
	unsigned cells;

	observation->passage = (struct passage){0};
	switch (kind_of(cell)) {
	case RECORD_REPLY:
		return hand_over_reply(programs, cell);
	case RECORD_REPEATED_SYNACK:
		cells = decode_handshake(programs->finder, cell, observation);
		repeats_add_synack(&programs->repeats, observation, time_of(programs, cell));
		return cells;
	case RECORD_SAMPLE:
	case RECORD_RETRANSMITTED:
		cells = decode_handshake(programs->finder, cell, observation);
		repeats_add_ack(&programs->repeats, observation, time_of(programs, cell));
		keep_with_first_query(cell, run);
		return cells;
	case RECORD_TCP_QUERIES:
		cells = decode_tcp_queries(programs->finder, cell, observation);
		keep_with_first_query(cell, run);
		return cells;
	case RECORD_SOLICITED:
	case RECORD_DRY_RUN:
		cells = decode_solicited(cell, observation);
		break;
	case RECORD_ANSWER_V4:
	case RECORD_ANSWER:
		cells = decode_answers(cell, observation);
		answer_sums_offer(programs, cpu, &observation->server);
		break;
	default:
		cells = decode_queries(programs->finder, cell, observation);
		run_keep_queries(run);
		return cells;
	}
	run->count++;
	return cells;
}

/* Stops at the head as it was at the start, so that a flood cannot keep us here. */
static void drain_ring(struct programs *programs, unsigned cpu, uint64_t until_stamp,
                       struct observer observer)
{
	struct ring *ring = programs_ring(programs, cpu);
	uint32_t mask = programs->ring_cells - 1;
	uint64_t head = __atomic_load_n(&ring->head, __ATOMIC_ACQUIRE);
	uint64_t tail = ring->tail;
	struct run *run = &programs->run;

	do {
		run->count = 0;
		while (run->count < RUN_LENGTH && tail < head &&
		       ring->cells[tail & mask].stamp < until_stamp) {
			__builtin_prefetch(&ring->cells[(tail + PREFETCH_CELLS) & mask]);
			tail += take_record(programs, cpu, &ring->cells[tail & mask], run);
		}
		if (tail != ring->tail)
			__atomic_store_n(&ring->tail, tail, __ATOMIC_RELEASE);
		if (run->count > 0)
			observer.take(observer.context, run->items, run->count);
	} while (run->count >= RUN_LENGTH);
}

static void drain_each_ring(struct programs *programs, uint64_t until_stamp,
                            struct observer observer)
{
	for (unsigned cpu = 0; cpu < programs->cpu_count; cpu++)
		drain_ring(programs, cpu, until_stamp, observer);
}

/* That of the oldest record in any ring, unless `latest` is older. */
static uint64_t oldest_stamp(const struct programs *programs, uint64_t latest)
{
	for (unsigned cpu = 0; cpu < programs->cpu_count; cpu++) {
		const struct ring *ring = programs_ring(programs, cpu);

		if (ring->tail < __atomic_load_n(&ring->head, __ATOMIC_ACQUIRE))
			latest = MIN(latest,
			             ring->cells[ring->tail & (programs->ring_cells - 1)].stamp);
	}
	return latest;
}

void drain_rings(struct programs *programs, int64_t until_ns, struct observer observer)
{
	uint64_t until_stamp = until_ns == INT64_MAX
	                               ? UINT64_MAX
	                               : (uint64_t)(until_ns + programs->clock_shift_ns);
	uint64_t last_stamp =
		MIN(until_stamp, (uint64_t)(clock_monotonic_ns() + programs->clock_shift_ns));
	uint64_t slice_end;

	ring_buffer__consume(programs->bell);
	while ((slice_end = oldest_stamp(programs, last_stamp) + SLICE_NS) < last_stamp)
		drain_each_ring(programs, slice_end, observer);
	drain_each_ring(programs, until_stamp, observer);
	for (unsigned cpu = 0; cpu < programs->cpu_count; cpu++)
		answer_sums_drain(programs, cpu, observer);
}

/* At most: a packet that was not read may have been one. */
static uint64_t count_lost_acks(const volatile struct counters *counters)
{
	return counters->ring_full_handshakes + counters->preempted;
}

void drain_unfinished(struct programs *programs, int64_t drained_until_ns, struct observer observer)
{
	int64_t before_ns = drained_until_ns - programs->settings->timeout_ns;
	struct observation unfinished;
	uint64_t lost_acks = 0;

	for (unsigned cpu = 0; cpu < programs->cpu_count; cpu++)
		lost_acks += count_lost_acks(&programs_ring(programs, cpu)->counters);
	repeats_note_lost_acks(&programs->repeats, lost_acks);
	while (repeats_take_unfinished(&programs->repeats, before_ns, &unfinished))
		observer.take(observer.context, &unfinished, 1);
}

bool expire_handshakes(struct programs *programs)
{
	struct slot *slots = (struct slot *)programs->buckets;
	uint64_t now_ns = clock_monotonic_ns() + programs->clock_shift_ns;
	int64_t timeout_ns = programs->settings->timeout_ns;
	bool any_open = false;

	for (size_t i = 0; i < programs->bucket_count * SLOTS_PER_BUCKET; i++) {
		__u64 state = __atomic_load_n(&slots[i].state, __ATOMIC_RELAXED);

		if (!(state & HANDSHAKE_OPEN))
			continue;
		if (handshake_is_live(state, now_ns, timeout_ns))
			any_open = true;
		else
			programs->swept += __sync_bool_compare_and_swap(
				&slots[i].state, state, state & ~(__u64)HANDSHAKE_OPEN);
	}
	return any_open;
}

#define ADD_COUNTER(name, meaning) total.name += __atomic_load_n(&counters->name, __ATOMIC_RELAXED);

struct counters read_counters(const struct programs *programs)
{
	struct counters total = {.expired = programs->swept,
	                         .unfinished = programs->repeats.unfinished,
	                         .unfollowed_synacks = programs->repeats.refused};

	for (unsigned cpu = 0; cpu < programs->cpu_count; cpu++) {
		const struct counters *counters = &programs_ring(programs, cpu)->counters;

		SENSOR_COUNTERS(ADD_COUNTER)
	}
	return total;
}

struct diagnostics read_diagnostics(const struct programs *programs)
{
	struct diagnostics total = {0};

	for (unsigned cpu = 0; cpu < programs->cpu_count; cpu++) {
		const volatile struct diagnostics *diagnostics =
			&programs_ring(programs, cpu)->diagnostics;

		total.proxied_segments += diagnostics->proxied_segments;
		total.followed_syns += diagnostics->followed_syns;
		total.client_fins += diagnostics->client_fins;
		total.server_segments += diagnostics->server_segments;
		total.arriving_replies += diagnostics->arriving_replies;
		total.closed_requests_and_replies += diagnostics->closed_requests_and_replies;
		total.paged_headers += diagnostics->paged_headers;
		total.closed_but_seen += diagnostics->closed_but_seen;
	}
	return total;
}

bool take_example(struct programs *programs, unsigned cpu, enum example_kind kind,
                  struct example *example)
{
	struct example *held = &programs_ring(programs, cpu)->examples[kind];

	if (!__atomic_load_n(&held->is_filled, __ATOMIC_ACQUIRE))
		return false;
	*example = *held;
	__atomic_store_n(&held->is_filled, false, __ATOMIC_RELEASE);
	return true;
}
