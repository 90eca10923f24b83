#include "window/batch.h"
#include "window/batch_format.h"

#include <stdio.h>
#include <zlib.h>

unsigned row_fields(enum row_kind kind)
{
	static const unsigned fields[ROW_KINDS] = {
		[ROW_SERVICE] = HAS_NAME | HAS_FAMILY,
		[ROW_REPORT] = HAS_OFFSET | HAS_OBSERVED | HAS_DROPPED,
		[ROW_SERVICE_MINUTE] =
			HAS_OFFSET | HAS_OBSERVED | HAS_COUNTS | HAS_SKETCH | HAS_TOTALS,
		[ROW_AS_PERIOD] = HAS_OFFSET | HAS_ASN | HAS_NEIGHBOUR | HAS_NEIGHBOUR_QUERIES |
	                          HAS_COUNTS | HAS_SKETCH,
		[ROW_SERVICE_HOUR] = HAS_OBSERVED | HAS_COUNTS | HAS_SKETCH | HAS_TOTALS,
		[ROW_AS_HOUR] =
			HAS_ASN | HAS_NEIGHBOUR | HAS_NEIGHBOUR_QUERIES | HAS_COUNTS | HAS_SKETCH,
		[ROW_PREFIX_HOUR] = HAS_ASN | HAS_PREFIX | HAS_COUNTRY | HAS_NEIGHBOUR | HAS_COUNTS,
		[ROW_AS_NAME] = HAS_NAME | HAS_ASN,
		[ROW_SOLICITING] = HAS_OFFSET | HAS_SOLICIT_COUNTS,
		[ROW_COUNTRY_HOUR] = HAS_COUNTRY | HAS_SKETCH,
		[ROW_NETWORK_MINUTE] = HAS_OFFSET | HAS_NETWORKS,
		[ROW_NETWORK_HOUR] = HAS_NETWORKS,
		[ROW_PROBLEM] = HAS_NAME | HAS_OFFSET | HAS_PROBLEM,
		[ROW_ROUTE_MINUTE] = HAS_OFFSET | HAS_ROUTES,
		[ROW_NEIGHBOUR] = HAS_NAME | HAS_NEIGHBOUR | HAS_OWN_ASNS,
		[ROW_NEIGHBOUR_MINUTE] =
			HAS_OFFSET | HAS_NEIGHBOUR | HAS_COUNTS | HAS_SKETCH | HAS_EXITS,
		[ROW_NEIGHBOUR_HOUR] = HAS_NEIGHBOUR | HAS_COUNTS | HAS_SKETCH | HAS_EXITS,
		[ROW_ADDRESS] = HAS_NAME,
	};

	return fields[kind];
}

uint64_t row_queries(const struct batch_row *row)
{
	return row->udp_queries + row->counters.of[COUNTER_FURTHER_QUERIES] + row->retransmitted +
	       histogram_samples(row->histogram);
}

char *part_id_format(const uint8_t part[PART_ID_SIZE], char text[PART_ID_TEXT_SIZE])
{
	for (size_t i = 0; i < PART_ID_SIZE; i++)
		snprintf(text + 2 * i, 3, "%02x", part[i]);
	return text;
}

void batch_begin(struct buffer *batch, const struct batch_header *header)
{
	buffer_add(batch, BATCH_MAGIC, BATCH_MAGIC_SIZE);
	buffer_add_varint(batch, BATCH_VERSION);
	buffer_add(batch, header->part, PART_ID_SIZE);
	buffer_add_varint(batch, header->sequence);
	buffer_add_varint(batch, header->hour_s);
	buffer_add_string(batch, header->site);
	buffer_add_string(batch, header->server);
	buffer_add_varint(batch, header->from_capture);
}

static void add_histogram(struct buffer *batch, const struct histogram *histogram)
{
	uint32_t last_bucket = 0;

	buffer_add_varint(batch, histogram_length(histogram));
	for (uint32_t i = 0; i < histogram_length(histogram); i++) {
		uint64_t entry = histogram->entries[i];

		buffer_add_varint(batch, entry_bucket(entry) - last_bucket);
		buffer_add_varint(batch, entry_count(entry));
		last_bucket = entry_bucket(entry);
	}
}

static void add_counts(struct buffer *batch, const struct batch_row *row)
{
	buffer_add_varint(batch, row->udp_queries);
	buffer_add_varint(batch, row->retransmitted);
	buffer_add_varint(batch, row->counters.known);
	for (int counter = 0; counter < COUNTERS; counter++) {
		if (counter_is_known(&row->counters, counter))
			buffer_add_varint(batch, row->counters.of[counter]);
	}
	add_histogram(batch, row->histogram);
}

static void add_sketch(struct buffer *batch, const struct batch_row *row)
{
	uint32_t last_index = 0;

	buffer_add_varint(batch, row->sketch_is_lost ? 0 : row->register_count + 1);
	for (size_t i = 0; i < row->register_count && !row->sketch_is_lost; i++) {
		hll_register_t value = row->registers[i];

		buffer_add_varint(batch, (register_index(value) - last_index) << MARK_RANK_BITS |
		                                 register_rank(value));
		last_index = register_index(value);
	}
}

static void add_asns(struct buffer *batch, const struct batch_row *row)
{
	buffer_add_varint(batch, row->asn_count);
	for (size_t i = 0; i < row->asn_count; i++)
		buffer_add_varint(batch, row->asns[i] - (i ? row->asns[i - 1] : 0));
}

static void add_exits(struct buffer *batch, const struct batch_row *row)
{
	add_histogram(batch, row->weighted);
	buffer_add_varint(batch, row->exit_count);
	for (size_t i = 0; i < row->exit_count; i++) {
		buffer_add_varint(batch, row->exits[i].neighbour);
		for (int kind = 0; kind < EXIT_COUNTS; kind++)
			buffer_add_varint(batch, row->exits[i].of[kind]);
	}
}

static void add_totals(struct buffer *batch, const struct batch_row *row)
{
	buffer_add_varint(batch, row->lost_samples);
	add_asns(batch, row);
	buffer_add_varint(batch, row->answers.are_counted);
	for (int kind = 0; row->answers.are_counted && kind < ANSWER_COUNTS; kind++)
		buffer_add_varint(batch, row->answers.of[kind]);
	add_histogram(batch, row->weighted);
}

static void add_networks(struct buffer *batch, const struct batch_row *row)
{
	buffer_add_varint(batch, row->network_count);
	for (size_t i = 0; i < row->network_count; i++) {
		const struct busy_prefix *network = &row->networks[i];
		uint32_t below_us = 0;

		write_client_prefix(batch, network->prefix, row->family);
		buffer_add_varint(batch, network->asn);
		buffer_add(batch, network->country, 2);
		buffer_add_varint(batch, network->udp_queries);
		buffer_add_varint(batch, network->retransmitted);
		buffer_add_varint(batch, network->samples);
		for (int quartile = 0; network->samples > 0 && quartile < QUARTILES; quartile++) {
			buffer_add_varint(batch, network->quartiles_us[quartile] - below_us);
			below_us = network->quartiles_us[quartile];
		}
	}
}

static void add_routes(struct buffer *batch, const struct batch_row *row)
{
	uint32_t threshold_bits;

	memcpy(&threshold_bits, &row->route_threshold, sizeof(threshold_bits));
	buffer_add_varint(batch, threshold_bits);
	buffer_add_varint(batch, row->route_count);
	for (size_t i = 0; i < row->route_count; i++) {
		const struct route *route = &row->routes[i];

		buffer_add_varint(batch, route_asn(route->key));
		buffer_add_varint(batch, route_country(route->key));
		buffer_add_varint(batch, route_neighbour(route->key));
		buffer_add_varint(batch, route->queries);
		buffer_add_varint(batch, route->retransmitted);
		buffer_add_varint(batch, route->unfinished);
		buffer_add_varint(batch, route->samples);
		if (route->samples > 0)
			buffer_add_varint(batch, route->rtt_us);
	}
}

void batch_add_row(struct buffer *batch, const struct batch_row *row)
{
	unsigned fields = row_fields(row->kind);

	buffer_add_byte(batch, row->kind);
	if (fields & HAS_NAME)
		buffer_add_string(batch, row->name);
	if (fields & HAS_FAMILY)
		buffer_add_varint(batch, row->family);
	if (fields & HAS_OFFSET)
		buffer_add_varint(batch, row->offset_s);
	if (fields & HAS_OBSERVED)
		buffer_add_varint(batch, row->observed_ms);
	if (fields & HAS_DROPPED)
		buffer_add_varint(batch, row->dropped_batches);
	if (fields & HAS_ASN)
		buffer_add_varint(batch, row->is_remainder ? 0 : row->asn + 1ULL);
	if ((fields & HAS_PREFIX) && !row->is_remainder)
		write_client_prefix(batch, row->prefix, row->family);
	if ((fields & HAS_COUNTRY) && !row->is_remainder)
		buffer_add(batch, row->country, 2);
	if (fields & HAS_NEIGHBOUR)
		buffer_add_varint(batch, row->neighbour);
	if ((fields & HAS_NEIGHBOUR_QUERIES) && row->neighbour != 0)
		buffer_add_varint(batch, row->neighbour_queries);
	if (fields & HAS_OWN_ASNS)
		add_asns(batch, row);
	if (fields & HAS_COUNTS)
		add_counts(batch, row);
	if (fields & HAS_SKETCH)
		add_sketch(batch, row);
	if (fields & HAS_TOTALS)
		add_totals(batch, row);
	if (fields & HAS_EXITS)
		add_exits(batch, row);
	if (fields & HAS_NETWORKS)
		add_networks(batch, row);
	if (fields & HAS_ROUTES)
		add_routes(batch, row);
	if (fields & HAS_PROBLEM) {
		buffer_add_string(batch, row->message);
		buffer_add_varint(batch, row->since_s);
	}
	for (int event = 0; (fields & HAS_SOLICIT_COUNTS) && event < SOLICIT_EVENTS; event++)
		buffer_add_varint(batch, row->solicit_counts.of[event]);
}

void batch_end(struct buffer *batch)
{
	buffer_add_byte(batch, ROW_END);

	uint32_t checksum = htobe32(crc32_z(0, batch->data, batch->length));

	buffer_add(batch, &checksum, BATCH_CHECKSUM_SIZE);
}
