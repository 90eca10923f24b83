#include "sensor/run.h"

#include "tests/unit/unit.h"

enum { CLIENTS = 5000, SERVERS = 2, NEIGHBOURS = 2, WAYS = CLIENTS * SERVERS * NEIGHBOURS };

static struct observation queries_of(uint32_t way)
{
	return (struct observation){
		.client = address_from_v4(htobe32(way / NEIGHBOURS / SERVERS)),
		.server = address_from_v4(htobe32(way / NEIGHBOURS % SERVERS)),
		.passage.arrival = way % NEIGHBOURS,
		.kind = OBSERVED_QUERIES,
		.value = 1 + way % 3,
	};
}

static uint32_t way_of(const struct observation *seen)
{
	return (be32toh(seen->client.words[3]) * SERVERS + be32toh(seen->server.words[3])) *
	               NEIGHBOURS +
	       seen->passage.arrival;
}

TEST(queries_are_summed_only_with_those_of_their_own_client_server_and_neighbour)
{
	enum { RECORDS = 100000, BUSY_WAYS = 50 };
	static struct run run;
	static int64_t owed[WAYS];
	size_t handed_over = 0;

	for (uint32_t i = 1; i <= RECORDS; i++) {
		uint32_t way = hash_mix(i) % (i % 4 ? BUSY_WAYS : WAYS);

		*run_next(&run) = queries_of(way);
		owed[way] += run_next(&run)->value;
		run_keep_queries(&run);
		if (run.count < RUN_LENGTH && i < RECORDS)
			continue;
		handed_over += run.count;
		for (; run.count > 0; run.count--)
			owed[way_of(&run.items[run.count - 1])] -= run.items[run.count - 1].value;
	}
	for (uint32_t way = 0; way < WAYS; way++)
		assert_int_equal(owed[way], 0);
	assert_true(handed_over < RECORDS);
}

TEST(a_handshake_that_has_taken_an_earlier_querys_place_gets_no_queries)
{
	static struct run run = {.count = 1};

	run.items[0] = queries_of(0);
	run.items[0].kind = OBSERVED_SAMPLE;
	*run_next(&run) = queries_of(0);
	run_keep_queries(&run);
	assert_int_equal(run.count, 2);
	assert_int_equal(run.items[0].value, 1);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(
			queries_are_summed_only_with_those_of_their_own_client_server_and_neighbour),
		cmocka_unit_test(
			a_handshake_that_has_taken_an_earlier_querys_place_gets_no_queries),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
