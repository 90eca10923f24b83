#include "base/memory.h"
#include "capture/files/ahead.h"
#include "capture/files/pcapng.h"
#include "capture/matcher.h"
#include "capture/reorder.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <sys/param.h>

#undef fail
#include <cmocka.h>

enum { EVENTS = 5 * REORDER_EVENTS };

/* Checks that every event comes out once, and returns how often time went back. */
static int steps_back(int64_t (*time_of)(uint64_t packet))
{
	static struct event room[REORDER_STEP];
	struct reorder reorder;
	struct event last = {0};
	const struct event *events;
	bool *seen = xcalloc(EVENTS, sizeof(*seen));
	uint64_t added = 0;
	int steps = 0;

	reorder_init(&reorder);
	for (uint64_t taken = 0; taken < EVENTS;) {
		for (; added < EVENTS && !reorder_is_full(&reorder); added++) {
			*reorder_slot(&reorder) =
				(struct event){.time_ns = time_of(added), .packet = added};
			reorder_add(&reorder);
		}

		size_t count = reorder_take(&reorder, REORDER_STEP, room, &events);

		assert_in_range(count, 1, REORDER_STEP);
		for (const struct event *event = events; event < events + count; event++) {
			assert_false(seen[event->packet]);
			assert_int_equal(event->time_ns, time_of(event->packet));
			assert_true(event->time_ns != last.time_ns || event->packet >= last.packet);
			seen[event->packet] = true;
			steps += event->time_ns < last.time_ns;
			last = *event;
		}
		taken += count;
	}
	assert_int_equal(reorder_take(&reorder, REORDER_STEP, room, &events), 0);
	reorder_free(&reorder);
	free(seen);
	return steps;
}

static int64_t jittered(uint64_t packet)
{
	return (packet + hash_mix(packet) % (REORDER_REACH - 8)) / 4;
}

static int64_t seldom_late(uint64_t packet)
{
	return packet + REORDER_REACH - (packet % 5000 == 0) * (REORDER_REACH - 1);
}

static int64_t starting_over(uint64_t packet)
{
	return packet % (2 * REORDER_EVENTS) + hash_mix(packet) % 100;
}

static int64_t chaotic(uint64_t packet)
{
	return hash_mix(packet) >> 8;
}

static void reorder_sorts_what_its_buffer_reaches(void **state)
{
	(void)state;
	assert_int_equal(steps_back(jittered), 0);
	assert_int_equal(steps_back(seldom_late), 0);
	assert_int_equal(steps_back(starting_over), 2);
	assert_in_range(steps_back(chaotic), 1, EVENTS / REORDER_EVENTS);
}

static void pcapng_passes_in_pieces_of_any_size(void **state)
{
	enum { FIRST_LINK = 9, SECOND_LINK = 14 };
	/* clang-format off */
	static const uint32_t file[] = {
		0x0a0d0d0a, 28, 0x1a2b3c4d, 1, 0, 0, 28,
		1, 20, 101, 96, 20,
		1, 20, 276, 128, 20,
		6, 32, 1, 0, 0, 0, 0, 32,
		99, 12, 12,
		6, 32, 0, 0, 0, 0, 0, 32,
		6, 32, 2, 0, 0, 0, 0, 32,
	};
	/* clang-format on */
	uint32_t expected[ARRAY_LENGTH(file)], bytes[ARRAY_LENGTH(file)];

	(void)state;
	memcpy(expected, file, sizeof(file));
	memset(expected + FIRST_LINK, 0, 8);
	memset(expected + SECOND_LINK, 0, 8);
	for (size_t piece = 1; piece <= sizeof(file); piece++) {
		struct pcapng pcapng = {0};

		memcpy(bytes, file, sizeof(file));
		for (size_t at = 0; at < sizeof(file); at += piece)
			pcapng_pass(&pcapng, (uint8_t *)bytes + at, MIN(piece, sizeof(file) - at));
		assert_memory_equal(bytes, expected, sizeof(file));
		assert_int_equal(pcapng_take_origin(&pcapng).link_type, 276);
		assert_int_equal(pcapng_take_origin(&pcapng).link_type, 101);
		assert_int_equal(pcapng_take_origin(&pcapng).link_type, LINK_TYPE_UNTIMED);
		pcapng_free(&pcapng);
	}
}

static size_t match(struct matcher *matcher, enum role role, uint64_t connection, int64_t time_ms,
                    struct observation *observation)
{
	struct event event = {.time_ns = time_ms * NS_PER_MS,
	                      .key = connection + 1,
	                      .server_number = role == ROLE_ACK,
	                      .role = role};
	uint32_t origin;

	return matcher_run(matcher, &event, 1, 0, observation, &origin);
}

static void matcher_forgets_only_what_is_old(void **state)
{
	enum { RTT_MS = 2900, REMEMBERED = 35000 };
	struct matcher matcher;
	struct observation found;

	(void)state;
	matcher_init(&matcher, 3 * NS_PER_S);
	for (int64_t ms = 0; ms < 10 * REMEMBERED; ms++) {
		match(&matcher, ROLE_SYNACK, ms, ms, &found);
		if (ms % 100 == 0)
			match(&matcher, ROLE_SYNACK, (ms + 1) << 32, 1LL << 38, &found);
		if (ms < RTT_MS)
			continue;
		assert_int_equal(match(&matcher, ROLE_ACK, ms - RTT_MS, ms, &found), 1);
		assert_int_equal(found.value, RTT_MS * 1000);
	}
	for (int64_t ms = 10 * REMEMBERED; ms < 30 * REMEMBERED; ms++)
		match(&matcher, ROLE_SYNACK, ms, ms, &found);
	assert_in_range(matcher.handshakes.map.count, REMEMBERED, 3 * REMEMBERED);
	matcher_free(&matcher);
}

/* Each pruning walks the whole table, which keeps the size that the flood gave it. */
static void matcher_prunes_seldom_after_a_flood(void **state)
{
	enum { FLOOD = 200000, CALM = 3 * FLOOD };
	struct matcher matcher;
	struct observation found;
	size_t slots_walked = 0;

	(void)state;
	matcher_init(&matcher, 3 * NS_PER_S);
	for (int64_t i = 0; i < FLOOD + CALM; i++) {
		size_t before = matcher.handshakes.map.count;

		match(&matcher, ROLE_SYNACK, i, MAX(i - FLOOD, 0) * 100, &found);
		if (matcher.handshakes.map.count <= before)
			slots_walked += matcher.handshakes.map.capacity;
	}
	assert_in_range(slots_walked, 1, 10 * CALM);
	matcher_free(&matcher);
}

static void ack_from_before_its_synack_ends_the_handshake(void **state)
{
	struct matcher matcher;
	struct observation found;

	(void)state;
	matcher_init(&matcher, 3 * NS_PER_S);
	match(&matcher, ROLE_SYNACK, 1, 5000, &found);
	assert_int_equal(match(&matcher, ROLE_ACK, 1, 4000, &found), 0);
	assert_int_equal(match(&matcher, ROLE_ACK, 1, 5500, &found), 0);
	matcher_free(&matcher);
}

static void a_full_half_open_table_keeps_those_that_wait(void **state)
{
	struct observation ends = {.client = address_from_v4(1)}, others = {0};
	struct half_open table;
	struct observation found;

	(void)state;
	half_open_init(&table, 2);
	assert_true(half_open_synack(&table, 1, &ends, 10));
	assert_true(half_open_synack(&table, 2, &others, 20));
	assert_false(half_open_synack(&table, 3, &others, 30));
	assert_true(half_open_take(&table, 15, &found));
	assert_true(address_equal(&found.client, &ends.client));
	assert_false(half_open_take(&table, 15, &found));
	assert_true(half_open_synack(&table, 3, &others, 30));
	assert_true(half_open_knows(&table, 2) && !half_open_knows(&table, 1));
	half_open_free(&table);
}

static void an_ack_may_be_handed_over_before_its_synack(void **state)
{
	struct observation ends = {0};
	struct half_open table;
	struct observation found;

	(void)state;
	half_open_init(&table, 2);
	half_open_settle(&table, 1, 20);
	half_open_synack(&table, 1, &ends, 10);
	assert_false(half_open_take(&table, INT64_MAX, &found));
	half_open_free(&table);
}

static size_t count_down(void *context, void *chunk)
{
	size_t *left = context;

	*(size_t *)chunk = *left;
	return *left ? (*left)-- : 0;
}

static void ahead_keeps_the_order_with_and_without_a_thread(void **state)
{
	enum { WORKERS = 12, CHUNKS = 200 };
	struct ahead *aheads[WORKERS];
	size_t left[WORKERS];
	void *chunk;

	(void)state;
	for (size_t i = 0; i < WORKERS; i++) {
		left[i] = CHUNKS + i % 2 * 100; /* every other one is stopped early */
		aheads[i] = ahead_start(count_down, &left[i], sizeof(size_t), i != 3);
	}
	for (size_t i = 0; i < WORKERS; i++) {
		for (size_t due = CHUNKS; due > 0; due--) {
			assert_int_equal(ahead_next(aheads[i], &chunk), due + i % 2 * 100);
			assert_int_equal(*(size_t *)chunk, due + i % 2 * 100);
		}
		assert_int_equal(ahead_next(aheads[i], &chunk), i % 2 * 100);
		ahead_stop(aheads[i]);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(reorder_sorts_what_its_buffer_reaches),
		cmocka_unit_test(pcapng_passes_in_pieces_of_any_size),
		cmocka_unit_test(matcher_forgets_only_what_is_old),
		cmocka_unit_test(matcher_prunes_seldom_after_a_flood),
		cmocka_unit_test(ack_from_before_its_synack_ends_the_handshake),
		cmocka_unit_test(a_full_half_open_table_keeps_those_that_wait),
		cmocka_unit_test(an_ack_may_be_handed_over_before_its_synack),
		cmocka_unit_test(ahead_keeps_the_order_with_and_without_a_thread),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
