#include "store/staging.h"

#include "store/copy.h"

/* As the functions in schema/ read histograms and sketches. */
#define BUCKET_FACTOR 1000000000000LL
enum { LIST_RANK_BITS = 6, LIST_ENTRY_BITS = SKETCH_INDEX_BITS + LIST_RANK_BITS };

/* SQL merges planes in one step, but lists entry by entry. */
enum { LONGEST_LIST = 128 };

enum { COLUMN_COUNT = 18 };

const char staging_copy_statement[] =
	"COPY pg_temp.anyrtt_staging (kind, service, family, offset_s, asn, prefix, country, name, samples, "
	"retransmitted, udp_queries, lost_samples, observed_ms, dropped_batches, histogram, sketch, asns, "
	"solicit_counts) "
	"FROM STDIN (FORMAT binary)";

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

static void add_sketch_list(struct buffer *out, const mark_t *marks, size_t count)
{
	uint8_t *next = copy_bits(out, count * LIST_ENTRY_BITS);
	uint32_t pending = 0;
	int pending_bits = 0;

	for (size_t i = 0; i < count; i++) {
		pending = pending << LIST_ENTRY_BITS | mark_index(marks[i]) << LIST_RANK_BITS |
		          mark_rank(marks[i]);
		for (pending_bits += LIST_ENTRY_BITS; pending_bits >= 8; pending_bits -= 8)
			*next++ = pending >> (pending_bits - 8);
	}
	if (pending_bits > 0)
		*next = pending << (8 - pending_bits);
}

static void add_sketch_planes(struct buffer *out, const mark_t *marks, size_t count)
{
	size_t planes = 0;

	for (size_t i = 0; i < count; i++)
		planes = mark_rank(marks[i]) > planes ? mark_rank(marks[i]) : planes;

	uint8_t *bytes = copy_bits(out, planes * SKETCH_REGISTERS);

	for (size_t i = 0; i < count; i++) {
		uint32_t index = mark_index(marks[i]);

		for (size_t plane = 0; plane < mark_rank(marks[i]); plane++)
			bytes[(plane * SKETCH_REGISTERS + index) / 8] |= 0x80 >> index % 8;
	}
}

static void add_asns(struct buffer *out, const struct batch_row *row)
{
	copy_array(out, row->asn_count, 4);
	for (size_t i = 0; i < row->asn_count; i++)
		copy_integer(out, (int64_t)row->asns[i] + INT32_MIN, 4);
}

static void add_solicit_counts(struct buffer *out, const struct solicit_counts *counts)
{
	copy_array(out, SOLICIT_EVENTS, 8);
	for (int event = 0; event < SOLICIT_EVENTS; event++)
		copy_integer(out, (int64_t)counts->of[event], 8);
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
	else if (row->mark_count <= LONGEST_LIST)
		add_sketch_list(out, row->marks, row->mark_count);
	else
		add_sketch_planes(out, row->marks, row->mark_count);
	if (fields & HAS_TOTALS)
		add_asns(out, row);
	else
		copy_null(out);
	if (fields & HAS_SOLICIT_COUNTS)
		add_solicit_counts(out, &row->solicit_counts);
	else
		copy_null(out);
}
