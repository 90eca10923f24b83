#include "store/staging.h"

#include "store/copy.h"

/* As the functions in schema/ read histograms and sketches. */
#define BUCKET_FACTOR 1000000000000LL
enum { LIST_RANK_BITS = 6, LIST_ENTRY_BITS = SKETCH_INDEX_BITS + LIST_RANK_BITS };

/* SQL merges planes in one step, but lists entry by entry. */
enum { LONGEST_LIST = 128 };

/* The arrays of a row of networks. */
enum network_column {
	PREFIXES,
	ASNS,
	COUNTRIES,
	QUERIES,
	SAMPLES,
	RETRANSMITTED,
	FIRST_QUARTILE,
	NETWORK_COLUMNS = FIRST_QUARTILE + QUARTILES
};

/* The arrays of a row of routes. */
enum route_column {
	ROUTE_KEYS,
	ROUTE_QUERIES,
	ROUTE_SAMPLES,
	ROUTE_RETRANSMITTED,
	ROUTE_UNFINISHED,
	ROUTE_RTTS,
	ROUTE_COLUMNS
};

/* The neighbours of a row's exits, and an array for each of their counts. */
enum { EXIT_COLUMNS = 1 + EXIT_COUNTS };

enum { COLUMN_COUNT = 25 + NETWORK_COLUMNS + ROUTE_COLUMNS + EXIT_COLUMNS + COUNTERS };

#define COUNTER_NAME(constant, column, ...) ", " #column
#define COUNTER_NAMES EACH_COUNTER(COUNTER_NAME)

const char staging_copy_statement[] =
	"COPY pg_temp.anyrtt_staging (kind, service, family, offset_s, asn, prefix, country, name, samples, "
	"retransmitted, udp_queries, lost_samples, observed_ms, dropped_batches, histogram, sketch, asns, "
	"solicit_counts, answer_counts, weighted_histogram, network_prefixes, network_asns, network_countries, "
	"network_queries, network_samples, network_retransmitted, network_p25_ms, network_median_ms, "
	"network_p75_ms, message, since_s, neighbour, route_threshold, routes, route_queries, route_samples, "
	"route_retransmitted, route_unfinished, route_rtt_ms, neighbour_queries, exits, exit_samples, "
	"exit_retransmitted, exit_unfinished" COUNTER_NAMES ") FROM STDIN (FORMAT binary)";

static void add_integer(struct buffer *out, bool is_there, uint64_t value, int size)
{
	if (is_there)
		copy_integer(out, (int64_t)value, size);
	else
		copy_null(out);
}

static void add_histogram(struct buffer *out, const struct histogram *histogram)
{
	copy_array(out, histogram_length(histogram), 8);
	for (uint32_t i = 0; i < histogram_length(histogram); i++) {
		uint64_t entry = histogram->entries[i];

		copy_integer(out, entry_bucket(entry) * BUCKET_FACTOR + (int64_t)entry_count(entry),
		             8);
	}
}

static void add_sketch_list(struct buffer *out, const hll_register_t *registers, size_t count)
{
	uint8_t *next = copy_bits(out, count * LIST_ENTRY_BITS);
	uint32_t pending = 0;
	int pending_bits = 0;

	for (size_t i = 0; i < count; i++) {
		pending = pending << LIST_ENTRY_BITS |
		          register_index(registers[i]) << LIST_RANK_BITS |
		          register_rank(registers[i]);
		for (pending_bits += LIST_ENTRY_BITS; pending_bits >= 8; pending_bits -= 8)
			*next++ = pending >> (pending_bits - 8);
	}
	if (pending_bits > 0)
		*next = pending << (8 - pending_bits);
}

static void add_sketch_planes(struct buffer *out, const hll_register_t *registers, size_t count)
{
	size_t planes = 0;

	for (size_t i = 0; i < count; i++)
		planes =
			register_rank(registers[i]) > planes ? register_rank(registers[i]) : planes;

	uint8_t *bytes = copy_bits(out, planes * SKETCH_REGISTERS);

	for (size_t i = 0; i < count; i++) {
		uint32_t index = register_index(registers[i]);

		for (size_t plane = 0; plane < register_rank(registers[i]); plane++)
			bytes[(plane * SKETCH_REGISTERS + index) / 8] |= 0x80 >> index % 8;
	}
}

static void add_asns(struct buffer *out, const struct batch_row *row)
{
	copy_array(out, row->asn_count, 4);
	for (size_t i = 0; i < row->asn_count; i++)
		copy_integer(out, (int64_t)row->asns[i] + INT32_MIN, 4);
}

static void add_counts(struct buffer *out, bool are_there, const uint64_t *counts, size_t length)
{
	if (!are_there) {
		copy_null(out);
		return;
	}
	copy_array(out, length, 8);
	for (size_t i = 0; i < length; i++)
		copy_integer(out, (int64_t)counts[i], 8);
}

static void add_network_element(struct buffer *out, const struct busy_prefix *network, int column)
{
	if (column == PREFIXES)
		copy_integer(out, (int64_t)network->prefix, 8);
	else if (column == ASNS)
		copy_integer(out, network->asn, 8);
	else if (column == COUNTRIES)
		copy_text(out, network->country[0] ? network->country : NULL);
	else if (column == QUERIES)
		copy_real(out, (float)(network->udp_queries + network->samples +
		                       network->retransmitted));
	else if (column == SAMPLES)
		copy_integer(out, network->samples, 4);
	else if (column == RETRANSMITTED)
		copy_integer(out, network->retransmitted, 4);
	else if (network->samples == 0)
		copy_null(out);
	else
		copy_real(out, (float)(network->quartiles_us[column - FIRST_QUARTILE] / 1000.0));
}

static void add_networks(struct buffer *out, const struct batch_row *row)
{
	static const enum copy_type types[NETWORK_COLUMNS] = {
		COPY_INT8, COPY_INT8, COPY_TEXT, COPY_REAL, COPY_INT4,
		COPY_INT4, COPY_REAL, COPY_REAL, COPY_REAL,
	};

	for (int column = 0; column < NETWORK_COLUMNS; column++) {
		size_t start = copy_array_start(out, row->network_count, types[column]);

		for (size_t i = 0; i < row->network_count; i++)
			add_network_element(out, &row->networks[i], column);
		copy_array_end(out, start);
	}
}

static void add_route_element(struct buffer *out, const struct route *route, int column)
{
	if (column == ROUTE_KEYS)
		copy_integer(out, (int64_t)route->key, 8);
	else if (column == ROUTE_QUERIES)
		copy_real(out, (float)route->queries);
	else if (column == ROUTE_SAMPLES)
		copy_integer(out, route->samples, 4);
	else if (column == ROUTE_RETRANSMITTED)
		copy_integer(out, route->retransmitted, 4);
	else if (column == ROUTE_UNFINISHED)
		copy_integer(out, route->unfinished, 4);
	else if (route->samples == 0)
		copy_null(out);
	else
		copy_real(out, (float)(route->rtt_us / 1000.0));
}

static void add_routes(struct buffer *out, const struct batch_row *row)
{
	static const enum copy_type types[ROUTE_COLUMNS] = {
		COPY_INT8, COPY_REAL, COPY_INT4, COPY_INT4, COPY_INT4, COPY_REAL,
	};

	copy_real(out, row->route_threshold);
	for (int column = 0; column < ROUTE_COLUMNS; column++) {
		size_t start = copy_array_start(out, row->route_count, types[column]);

		for (size_t i = 0; i < row->route_count; i++)
			add_route_element(out, &row->routes[i], column);
		copy_array_end(out, start);
	}
}

static void add_exits(struct buffer *out, const struct batch_row *row)
{
	copy_array(out, row->exit_count, 4);
	for (size_t i = 0; i < row->exit_count; i++)
		copy_integer(out, row->exits[i].neighbour, 4);
	for (int kind = 0; kind < EXIT_COUNTS; kind++) {
		copy_array(out, row->exit_count, 8);
		for (size_t i = 0; i < row->exit_count; i++)
			copy_integer(out, (int64_t)row->exits[i].of[kind], 8);
	}
}

static void add_nulls(struct buffer *out, size_t count)
{
	memset(buffer_extend(out, count * 4), 0xff, count * 4);
}

static void add_keys(struct buffer *out, const struct batch_row *row, unsigned fields)
{
	copy_integer(out, row->kind, 2);
	copy_text(out, fields & OF_A_SERVICE ? row->service : NULL);
	add_integer(out, fields & OF_A_SERVICE, row->family, 2);
	add_integer(out, fields & HAS_OFFSET, row->offset_s, 4);
	add_integer(out, (fields & HAS_ASN) && !row->is_remainder, row->asn, 8);
	if (row->prefix)
		copy_prefix(out, row->prefix);
	else
		copy_null(out);
	copy_text(out, row->country[0] ? row->country : NULL);
	copy_text(out, row->name);
}

void staging_add_row(struct buffer *out, const struct batch_row *row)
{
	unsigned fields = row_fields(row->kind);

	copy_row(out, COLUMN_COUNT);
	add_keys(out, row, fields);
	add_integer(out, fields & HAS_COUNTS, histogram_samples(row->histogram), 8);
	add_integer(out, fields & HAS_COUNTS, row->retransmitted, 8);
	add_integer(out, fields & HAS_COUNTS, row->udp_queries, 8);
	add_integer(out, fields & HAS_TOTALS, row->lost_samples, 8);
	add_integer(out, fields & HAS_OBSERVED, row->observed_ms, 8);
	add_integer(out, fields & HAS_DROPPED, row->dropped_batches, 8);
	if (fields & HAS_COUNTS)
		add_histogram(out, row->histogram);
	else
		copy_null(out);
	if (!(fields & HAS_SKETCH) || row->sketch_is_lost)
		copy_null(out);
	else if (row->register_count <= LONGEST_LIST)
		add_sketch_list(out, row->registers, row->register_count);
	else
		add_sketch_planes(out, row->registers, row->register_count);
	if (fields & (HAS_TOTALS | HAS_OWN_ASNS))
		add_asns(out, row);
	else
		copy_null(out);
	add_counts(out, fields & HAS_SOLICIT_COUNTS, row->solicit_counts.of, SOLICIT_EVENTS);
	add_counts(out, row->answers.are_counted, row->answers.of, ANSWER_COUNTS);
	if ((fields & (HAS_TOTALS | HAS_EXITS)) && !row->lacks_weighted)
		add_histogram(out, row->weighted);
	else
		copy_null(out);
	if (fields & HAS_NETWORKS)
		add_networks(out, row);
	else
		add_nulls(out, NETWORK_COLUMNS);
	copy_text(out, row->message);
	add_integer(out, fields & HAS_PROBLEM, row->since_s, 8);
	add_integer(out, row->neighbour != 0, row->neighbour, 4);
	if (fields & HAS_ROUTES)
		add_routes(out, row);
	else
		add_nulls(out, 1 + ROUTE_COLUMNS);
	add_integer(out, (fields & HAS_NEIGHBOUR_QUERIES) && row->neighbour != 0,
	            row->neighbour_queries, 8);
	if (fields & HAS_EXITS)
		add_exits(out, row);
	else
		add_nulls(out, EXIT_COLUMNS);
	for (int counter = 0; counter < COUNTERS; counter++)
		add_integer(out, counter_is_known(&row->counters, counter),
		            row->counters.of[counter], 8);
}
