/* Seeded traffic through the windows and back out of their batches. */
#include "window/windows.h"
#include "base/clock.h"
#include "base/map.h"
#include "base/number.h"
#include "tests/unit/unit.h"

#include <math.h>
#include <stdlib.h>

#define NOON 1772366400

struct received {
	uint64_t queries[ROW_KINDS];
	uint64_t answers[ROW_KINDS];
	uint64_t unfinished[ROW_KINDS];
	size_t prefixes;
	size_t most_prefixes;
	struct map ids;
	struct buffer last;
};

/* They follow their service's row, whose weighted histogram covers those with a sample. */
static void check_networks(const struct batch_row *row, uint64_t covered, uint64_t queries)
{
	size_t limit = row->kind == ROW_NETWORK_MINUTE ? NETWORKS_A_MINUTE : NETWORKS_AN_HOUR;
	uint64_t listed = 0;

	for (size_t i = 0; i < row->network_count; i++) {
		const struct busy_prefix *network = &row->networks[i];

		assert_true(network->samples + network->retransmitted > 0);
		assert_true(i == 0 || network->udp_queries <= network[-1].udp_queries);
		if (network->samples > 0)
			listed += network->udp_queries + network->samples + network->retransmitted;
	}
	assert_true(row->network_count <= limit);
	assert_in_range(covered, listed, row->network_count < limit ? listed : queries);
}

static void add_routes(struct received *received, const struct batch_row *row)
{
	for (size_t i = 0; i < row->route_count; i++) {
		received->queries[row->kind] += row->routes[i].queries;
		received->unfinished[row->kind] += row->routes[i].unfinished;
	}
}

static void receive(void *context, const struct batch_header *header, struct buffer *batch,
                    bool is_checkpoint)
{
	struct received *received = context;
	struct batch_reader reader;
	struct batch_row row;
	struct error error;
	uint64_t id, covered = 0, queries = 0;
	int more;

	memcpy(&id, header->part, sizeof(id));
	id = (id ^ header->sequence << 1) | 1;
	assert_null(map_find(&received->ids, id));
	if (!is_checkpoint)
		map_add(&received->ids, id);
	received->prefixes = 0;
	assert_int_equal(batch_open(&reader, batch, &error), 0);
	while ((more = batch_next(&reader, &row, &error)) > 0) {
		received->queries[row.kind] += is_checkpoint ? 0 : row_queries(&row);
		received->answers[row.kind] += is_checkpoint ? 0 : row.answers.of[ANSWERS_ALL];
		received->unfinished[row.kind] +=
			is_checkpoint ? 0 : row.counters.of[COUNTER_UNFINISHED];
		add_routes(received, &row);
		received->prefixes += row.prefix != 0;
		if (row_fields(row.kind) & HAS_NETWORKS)
			check_networks(&row, covered, queries);
		covered = histogram_samples(row.weighted);
		queries = row_queries(&row);
	}
	assert_int_equal(more, 0);
	if (received->prefixes > received->most_prefixes)
		received->most_prefixes = received->prefixes;
	batch_close(&reader);
	buffer_free(&received->last);
	received->last = *batch;
}

static struct observation random_observation(uint64_t bits)
{
	struct observation observation = {
		.client = address_from_v4(htobe32(0x0a000000 | (bits >> 8 & 0xfffff))),
		.server = address_from_v4(htobe32(0xc0000200 | (bits >> 28 & 7))),
		.kind = bits % 8 < 5 ? OBSERVED_QUERIES : bits % 8 - 4,
		.value = 1 + (bits >> 40) % 900,
	};

	if (bits >> 32 & 1)
		observation.client.bytes[0] = observation.server.bytes[0] = 0x20;
	return observation;
}

struct sent {
	uint64_t queries;
	uint64_t queries_with_client;
	uint64_t unfinished;
};

/* The clock runs, jumps both ways and is sealed at random. */
static struct sent run_traffic(struct windows *windows)
{
	static const int steps[] = {60, 60, 60, 60, 60, 60, 600, -120};
	struct sent sent = {0};

	for (uint64_t i = 1; i <= 60000; i++) {
		uint64_t bits = hash_mix(i);
		struct observation observation = random_observation(bits);

		windows_add(windows, &observation, 1);
		sent.queries += is_handshake(&observation) ? 1 : observation.value;
		if (observation.kind != OBSERVED_UNPLACED_QUERIES)
			sent.queries_with_client +=
				is_handshake(&observation) ? 1 : observation.value;
		if (observation.kind == OBSERVED_QUERIES) {
			observation.kind = OBSERVED_ANSWERS;
			windows_add(windows, &observation, 1);
		}
		if (i % 10 == 0) {
			observation.kind = OBSERVED_UNFINISHED;
			windows_add(windows, &observation, 1);
			sent.unfinished += observation.value;
		}
		if (i % 500 == 0)
			windows_advance(windows, windows_minute(windows) +
			                                 steps[bits % ARRAY_LENGTH(steps)]);
		if (i % 17001 == 0)
			windows_seal(windows);
	}
	windows_seal(windows);
	return sent;
}

static void check_levels(struct windows_traits traits, struct received *received)
{
	struct error error;
	struct windows_config config = {
		.traits = traits,
		.services = &(struct services){0},
		.asmap = asmap_open(&(struct string_list){(char *[]){"none"}, 1}, &error),
		.max_prefixes = 300,
		.max_services = 5,
		.sink = receive,
		.sink_context = received,
	};
	struct windows *windows = windows_new(&config, NOON);

	map_init(&received->ids, 0);

	struct sent sent = run_traffic(windows);

	for (enum row_kind kind = ROW_SERVICE_MINUTE; kind <= ROW_PREFIX_HOUR; kind++)
		assert_int_equal(received->queries[kind], sent.queries);
	assert_int_equal(received->queries[ROW_ROUTE_MINUTE], sent.queries_with_client);
	assert_int_equal(received->unfinished[ROW_ROUTE_MINUTE], sent.unfinished);
	assert_int_equal(received->unfinished[ROW_SERVICE_MINUTE], sent.unfinished);
	assert_int_equal(received->unfinished[ROW_SERVICE_HOUR], sent.unfinished);
	assert_in_range(received->answers[ROW_SERVICE_HOUR], 1,
	                received->answers[ROW_SERVICE_MINUTE]);
	windows_free(windows);
	asmap_close(config.asmap);
	map_clear(&received->ids);
}

TEST(every_level_gets_every_query_once_under_an_id_of_its_own)
{
	struct received live = {0}, capture = {0};

	check_levels(WINDOWS_LIVE, &live);
	check_levels(WINDOWS_CAPTURE, &capture);
	assert_int_equal(live.most_prefixes, 300);
	assert_true(capture.most_prefixes > 300);
	buffer_free(&live.last);
	buffer_free(&capture.last);
}

TEST(any_cut_or_flipped_bit_is_noticed)
{
	struct received received = {0};
	struct buffer *batch = &received.last;
	struct batch_reader reader;
	struct error error;

	check_levels(WINDOWS_LIVE, &received);
	for (size_t place = 0; place < batch->length; place += 7) {
		assert_int_equal(
			batch_open(&reader, &(struct buffer){batch->data, place, 0}, &error), -1);
		batch->data[place] ^= 1 << place % 8;
		assert_int_equal(batch_open(&reader, batch, &error), -1);
		batch->data[place] ^= 1 << place % 8;
	}
	buffer_free(batch);
}

static void observe(struct windows *windows, enum observation_kind kind, uint32_t server)
{
	struct observation observation = {
		.client = address_from_v4(htobe32(0x0a000001)),
		.server = address_from_v4(htobe32(server)),
		.kind = kind,
		.value = 1,
	};

	windows_add(windows, &observation, 1);
}

static bool has_own_service(const struct windows *windows, uint32_t server)
{
	struct address address = address_from_v4(htobe32(server));

	return windows_have_served(windows, &address);
}

TEST(a_sweep_leaves_room_for_the_addresses_that_answer)
{
	enum { SWEPT = 0x0a800000, OWN = 0x0a010001, SHAKES_HANDS, ANSWERS, SILENT };
	struct address own = address_from_v4(htobe32(OWN));
	struct prefix_set own_addresses = {0};
	struct error error;
	struct windows_config config = {
		.traits = WINDOWS_TOTALS,
		.services = &(struct services){0},
		.own_addresses = &own_addresses,
		.asmap = asmap_open(&(struct string_list){(char *[]){"none"}, 1}, &error),
		.max_services = 5,
	};
	struct windows *windows = windows_new(&config, NOON);

	prefix_set_add(&own_addresses, prefix_range_of(&own, 32), 0);
	prefix_set_finish(&own_addresses);
	for (uint32_t i = 0; i < 1000; i++)
		observe(windows, OBSERVED_QUERIES, SWEPT + i);
	observe(windows, OBSERVED_QUERIES, OWN);
	observe(windows, OBSERVED_SAMPLE, SHAKES_HANDS);
	observe(windows, OBSERVED_QUERIES, ANSWERS);
	observe(windows, OBSERVED_ANSWERS, ANSWERS);
	observe(windows, OBSERVED_QUERIES, ANSWERS);
	observe(windows, OBSERVED_QUERIES, SILENT);
	for (uint32_t server = OWN; server <= SILENT; server++)
		assert_int_equal(has_own_service(windows, server), server != SILENT);
	assert_false(has_own_service(windows, SWEPT + 5));
	windows_free(windows);
	asmap_close(config.asmap);
	prefix_set_free(&own_addresses);
}

TEST(a_bucket_is_within_one_percent_of_all_it_holds)
{
	for (uint64_t rtt_us = 0; rtt_us <= UINT32_MAX; rtt_us += 1 + rtt_us / 3000) {
		struct histogram *histogram = NULL;

		assert_true(histogram_bucket(rtt_us) < HISTOGRAM_BUCKETS);
		histogram_add(&histogram, histogram_bucket(rtt_us), 1);
		assert_true(fabs(histogram_quantile(histogram, 0.5) * 1000 - (double)rtt_us) <=
		            fmax(1.01, 0.008 * (double)rtt_us));
		free(histogram);
	}
}

TEST(a_sketch_without_memory_says_that_it_is_lost)
{
	struct sketch sketch = {0};
	size_t bytes_left = 100;

	for (uint32_t client = 0; client < 100; client++) {
		struct address address = address_from_v4(client);

		sketch_add(&sketch, register_of(&address), &bytes_left);
	}
	assert_true(sketch.is_lost);
	assert_int_equal(bytes_left, 100);
	sketch_free(&sketch);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(every_level_gets_every_query_once_under_an_id_of_its_own),
		cmocka_unit_test(any_cut_or_flipped_bit_is_noticed),
		cmocka_unit_test(a_sweep_leaves_room_for_the_addresses_that_answer),
		cmocka_unit_test(a_bucket_is_within_one_percent_of_all_it_holds),
		cmocka_unit_test(a_sketch_without_memory_says_that_it_is_lost),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
