#include "base/clock.h"
#include "base/memory.h"
#include "window/batch.h"
#include "window/batch_format.h"

#include <stdlib.h>
#include <zlib.h>

/* The start of the year 10000. */
#define LAST_HOUR_S 253402300800ULL

/* Higher bits are those of infinity, NaN or a negative number. */
enum { LARGEST_FLOAT_BITS = 0x7f7fffff };

static bool checksum_holds(const struct buffer *batch)
{
	size_t covered = batch->length - BATCH_CHECKSUM_SIZE;
	uint32_t stored;

	memcpy(&stored, batch->data + covered, sizeof(stored));
	return be32toh(stored) == crc32_z(0, batch->data, covered);
}

int batch_open(struct batch_reader *reader, const struct buffer *batch, struct error *error)
{
	struct batch_header *header = &reader->header;
	struct reader *bytes = &reader->bytes;

	memset(reader, 0, offsetof(struct batch_reader, registers));
	if (batch->length <= BATCH_MAGIC_SIZE + BATCH_CHECKSUM_SIZE ||
	    memcmp(batch->data, BATCH_MAGIC, BATCH_MAGIC_SIZE) != 0)
		return fail(error, "it does not start as a batch does");
	if (!checksum_holds(batch))
		return fail(error, "its checksum is wrong, so it is cut off or damaged");
	*bytes = reader_of(batch->data + BATCH_MAGIC_SIZE,
	                   batch->length - BATCH_MAGIC_SIZE - BATCH_CHECKSUM_SIZE);

	uint64_t version = read_bounded(bytes, 1, UINT32_MAX);

	reader->is_too_new = version > BATCH_VERSION;
	if (reader->is_too_new)
		return fail(error, "it has format %u, and this release reads up to %d",
		            (unsigned)version, BATCH_VERSION);
	reader->version = version;
	reader_copy(bytes, header->part, PART_ID_SIZE);
	header->sequence = read_bounded(bytes, 0, SEQUENCE_CATCHMENT);
	header->hour_s = (int64_t)read_bounded(bytes, 0, LAST_HOUR_S);
	header->site = reader_string(bytes);
	header->server = reader_string(bytes);
	header->from_capture = read_bounded(bytes, 0, 1);
	if (bytes->failed || header->hour_s % HOUR_S != 0)
		return fail(error, "its header is malformed");
	return 0;
}

static void read_histogram(struct reader *bytes, struct histogram **histogram)
{
	uint32_t bucket = 0;

	histogram_reset(*histogram);
	for (uint64_t i = 0, length = read_bounded(bytes, 0, HISTOGRAM_BUCKETS);
	     i < length && !bytes->failed; i++) {
		bucket += read_bounded(bytes, i > 0, HISTOGRAM_BUCKETS - 1 - bucket);
		histogram_add(histogram, bucket, read_bounded(bytes, 1, entry_count(UINT64_MAX)));
	}
}

/* The checksum holds, so a kind of row or a counter that is unknown here is a later release's. */
static uint64_t read_known(struct batch_reader *reader, uint64_t most)
{
	uint64_t value = reader_varint(&reader->bytes);

	if (value <= most)
		return value;
	reader->is_too_new = reader->version >= 3 && !reader->bytes.failed;
	reader->bytes.failed = true;
	return 0;
}

static void read_counters(struct batch_reader *reader, struct row_counters *counters)
{
	counters->known = read_known(reader, ALL_COUNTERS);
	for (int counter = 0; counter < COUNTERS; counter++) {
		if (counter_is_known(counters, counter))
			counters->of[counter] = read_bounded(&reader->bytes, 0, INT64_MAX);
	}
}

static void read_counts(struct batch_reader *reader, struct batch_row *row)
{
	struct reader *bytes = &reader->bytes;

	row->udp_queries = read_bounded(bytes, 0, INT64_MAX);
	row->retransmitted = read_bounded(bytes, 0, INT64_MAX);
	if (reader->version >= 3)
		read_counters(reader, &row->counters);
	row->counters.known |= 1 << COUNTER_FURTHER_QUERIES;
	read_histogram(bytes, &reader->histogram);
	row->histogram = reader->histogram;
}

static void read_sketch(struct batch_reader *reader, struct batch_row *row)
{
	struct reader *bytes = &reader->bytes;
	size_t stored = read_bounded(bytes, 0, SKETCH_REGISTERS + 1);
	uint32_t index = 0;

	row->sketch_is_lost = stored == 0;
	row->registers = reader->registers;
	while (row->register_count + 1 < stored && !bytes->failed) {
		uint32_t step =
			read_bounded(bytes, row->register_count > 0 ? 1 << MARK_RANK_BITS : 0,
		                     ((SKETCH_REGISTERS - index) << MARK_RANK_BITS) - 1);

		index += step >> MARK_RANK_BITS;
		bytes->failed |= register_rank(step) == 0;
		reader->registers[row->register_count++] = index << 8 | register_rank(step);
	}
}

static void read_asns(struct batch_reader *reader, struct batch_row *row)
{
	struct reader *bytes = &reader->bytes;
	uint32_t asn = 0;

	row->asn_count = read_bounded(bytes, 0, bytes->end - bytes->next);
	reader->asns =
		array_reserve(reader->asns, &reader->asn_capacity, row->asn_count, sizeof(asn));
	for (size_t i = 0; i < row->asn_count; i++) {
		asn += read_bounded(bytes, 1, UINT32_MAX - asn);
		reader->asns[i] = asn;
	}
	row->asns = reader->asns;
}

static void read_exits(struct batch_reader *reader, struct batch_row *row)
{
	struct reader *bytes = &reader->bytes;

	read_histogram(bytes, &reader->weighted);
	row->weighted = reader->weighted;
	row->exits = reader->exits;
	row->exit_count = read_bounded(bytes, 0, MAX_EXITS);
	for (size_t i = 0; i < row->exit_count; i++) {
		reader->exits[i].neighbour = read_bounded(bytes, 0, LAST_NEIGHBOUR_NUMBER);
		for (int kind = 0; kind < EXIT_COUNTS; kind++)
			reader->exits[i].of[kind] = read_bounded(bytes, 0, INT64_MAX);
	}
}

/* Only a snapshot's hour has senders. */
static void read_neighbour(struct batch_reader *reader, struct batch_row *row, unsigned fields)
{
	struct reader *bytes = &reader->bytes;

	row->neighbour = read_bounded(
		bytes, 0, row->kind == ROW_NEIGHBOUR_HOUR ? NO_SENDER : LAST_NEIGHBOUR_NUMBER);
	if ((fields & HAS_NEIGHBOUR_QUERIES) && row->neighbour != 0)
		row->neighbour_queries = read_bounded(bytes, 0, INT64_MAX);
	if (fields & HAS_OWN_ASNS)
		read_asns(reader, row);
}

static void read_totals(struct batch_reader *reader, struct batch_row *row)
{
	struct reader *bytes = &reader->bytes;

	row->lost_samples = read_bounded(bytes, 0, INT64_MAX);
	read_asns(reader, row);
	row->lacks_weighted = reader->version == 1;
	if (reader->version == 1)
		return;
	row->answers.are_counted = read_bounded(bytes, 0, 1);
	for (int kind = 0; row->answers.are_counted && kind < ANSWER_COUNTS; kind++)
		row->answers.of[kind] = read_bounded(bytes, 0, INT64_MAX);
	read_histogram(bytes, &reader->weighted);
	row->weighted = reader->weighted;
}

static void read_network(struct reader *bytes, int family, struct busy_prefix *network)
{
	uint32_t rtt_us = 0;

	*network = (struct busy_prefix){.prefix = read_client_prefix(bytes, family)};
	network->asn = read_bounded(bytes, 0, UINT32_MAX);
	reader_copy(bytes, network->country, 2);
	network->udp_queries = read_bounded(bytes, 0, INT64_MAX);
	network->retransmitted = read_bounded(bytes, 0, INT32_MAX);
	network->samples = read_bounded(bytes, 0, INT32_MAX);
	for (int quartile = 0; network->samples > 0 && quartile < QUARTILES; quartile++) {
		rtt_us += read_bounded(bytes, 0, UINT32_MAX - rtt_us);
		network->quartiles_us[quartile] = rtt_us;
	}
}

static void read_networks(struct batch_reader *reader, struct batch_row *row)
{
	row->networks = reader->networks;
	row->network_count = read_bounded(&reader->bytes, 0, MAX_NETWORKS);
	for (size_t i = 0; i < row->network_count; i++)
		read_network(&reader->bytes, row->family, &reader->networks[i]);
}

static void read_route(struct reader *bytes, struct route *route)
{
	uint32_t asn = read_bounded(bytes, 0, UINT32_MAX);
	uint32_t country = read_bounded(bytes, 0, LAST_COUNTRY_NUMBER);
	uint32_t neighbour = read_bounded(bytes, 0, LAST_NEIGHBOUR_NUMBER);

	route->key = route_of(asn, country, neighbour);
	route->queries = read_bounded(bytes, 1, INT64_MAX);
	route->retransmitted = read_bounded(bytes, 0, INT32_MAX);
	route->unfinished = read_bounded(bytes, 0, INT32_MAX);
	route->samples = read_bounded(bytes, 0, INT32_MAX);
	route->rtt_us = route->samples > 0 ? read_bounded(bytes, 0, UINT32_MAX) : 0;
}

static void read_routes(struct batch_reader *reader, struct batch_row *row)
{
	uint32_t threshold_bits = read_bounded(&reader->bytes, 0, LARGEST_FLOAT_BITS);

	memcpy(&row->route_threshold, &threshold_bits, sizeof(threshold_bits));
	row->routes = reader->routes;
	row->route_count = read_bounded(&reader->bytes, 0, MAX_ROUTES);
	for (size_t i = 0; i < row->route_count; i++)
		read_route(&reader->bytes, &reader->routes[i]);
}

static void read_fields(struct batch_reader *reader, struct batch_row *row)
{
	struct reader *bytes = &reader->bytes;
	unsigned fields = row_fields(row->kind);

	if (fields & HAS_NAME)
		row->name = reader_string(bytes);
	if (fields & HAS_FAMILY)
		row->family = (int)read_bounded(bytes, 4, 6);
	if (fields & HAS_OFFSET)
		row->offset_s = read_bounded(bytes, 0, HOUR_S - MINUTE_S);
	if (fields & HAS_OBSERVED)
		row->observed_ms = read_bounded(bytes, 0, INT64_MAX);
	if (fields & HAS_DROPPED)
		row->dropped_batches = read_bounded(bytes, 0, INT32_MAX);
	if (fields & HAS_ASN) {
		uint64_t stored = read_bounded(bytes, 0, UINT32_MAX + 1ULL);

		row->is_remainder = stored == 0;
		row->asn = stored ? stored - 1 : 0;
	}
	if ((fields & HAS_PREFIX) && !row->is_remainder)
		row->prefix = read_client_prefix(bytes, row->family);
	if ((fields & HAS_COUNTRY) && !row->is_remainder)
		reader_copy(bytes, row->country, 2);
	if ((fields & HAS_NEIGHBOUR) && reader->version >= 3)
		read_neighbour(reader, row, fields);
	if (fields & HAS_COUNTS)
		read_counts(reader, row);
	if (fields & HAS_SKETCH)
		read_sketch(reader, row);
	if (fields & HAS_TOTALS)
		read_totals(reader, row);
	if (fields & HAS_EXITS)
		read_exits(reader, row);
	if (fields & HAS_NETWORKS)
		read_networks(reader, row);
	if (fields & HAS_ROUTES)
		read_routes(reader, row);
	if (fields & HAS_PROBLEM) {
		row->message = reader_string(bytes);
		row->since_s = (int64_t)read_bounded(bytes, 0, LAST_HOUR_S);
	}
	for (int event = 0; (fields & HAS_SOLICIT_COUNTS) && event < SOLICIT_EVENTS; event++)
		row->solicit_counts.of[event] = read_bounded(bytes, 0, INT32_MAX);
	bytes->failed |= row->kind != ROW_END && fields == 0;
	bytes->failed |= row->family == 5 || ((fields & OF_A_SERVICE) && !row->service);
}

int batch_next(struct batch_reader *reader, struct batch_row *row, struct error *error)
{
	for (const char *address = NULL;;) {
		*row = (struct batch_row){
			.kind = read_known(reader, ROW_KINDS - 1),
			.service = reader->service,
			.family = reader->family,
		};
		read_fields(reader, row);
		if (reader->is_too_new)
			return fail(
				error,
				"it has a kind of row or a counter that this release does not know");
		if (reader->bytes.failed)
			return fail(error, "a row is malformed");
		if (row->kind == ROW_SERVICE) {
			reader->service = row->name;
			reader->family = row->family;
		} else if (row->kind == ROW_ADDRESS) {
			address = row->name;
		} else {
			if (row_fields(row->kind) & HAS_TOTALS)
				row->name = address;
			return row->kind != ROW_END;
		}
	}
}

void batch_close(struct batch_reader *reader)
{
	free(reader->histogram);
	free(reader->weighted);
	free(reader->asns);
	reader->histogram = NULL;
	reader->weighted = NULL;
	reader->asns = NULL;
}
