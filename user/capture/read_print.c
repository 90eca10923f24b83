/* anyrtt read without a database: prints each handshake, or totals over the whole input. */
#include "base/number.h"
#include "capture/neighbours.h"
#include "capture/read.h"
#include "capture/totals.h"
#include "cli/bar.h"
#include "window/figures.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#define TEXT(name)                \
	{                         \
		name, COLUMN_TEXT \
	}
#define NUMBER(name)                \
	{                           \
		name, COLUMN_NUMBER \
	}
#define RTT_COLUMNS                                                                           \
	NUMBER("samples"), NUMBER("retransmitted"), NUMBER("udp_queries"), NUMBER("queries"), \
		NUMBER("p10_ms"), NUMBER("p25_ms"), NUMBER("median_ms"), NUMBER("p75_ms"),    \
		NUMBER("p90_ms"), NUMBER("iqr_ms")

static const struct column sample_columns[] = {
	TEXT("time"),           TEXT("client_address"), NUMBER("client_port"),
	TEXT("server_address"), NUMBER("server_port"),  NUMBER("rtt_us"),
	TEXT("outcome"),        TEXT("neighbour"),      TEXT("exit"),
};
static const struct column service_columns[] = {
	TEXT("service"), NUMBER("family"),    RTT_COLUMNS,
	NUMBER("ases"),  NUMBER("resolvers"), SERVICE_FIGURE_COLUMNS COUNTER_COLUMNS};
/* A table for the eye has only these of a service's figures. */
static const struct column service_table_columns[] = {
	TEXT("service"),          NUMBER("family"),      RTT_COLUMNS,
	NUMBER("ases"),           NUMBER("resolvers"),   NUMBER("weighted_median_ms"),
	NUMBER("query_coverage"), NUMBER("udp_answers"),
};
static const struct column as_columns[] = {TEXT("service"),   NUMBER("family"),    NUMBER("asn"),
                                           RTT_COLUMNS,       NUMBER("resolvers"), TEXT("as_name"),
                                           TEXT("neighbour"), COUNTER_COLUMNS};
static const struct column prefix_columns[] = {
	TEXT("service"), NUMBER("family"), TEXT("prefix"),    RTT_COLUMNS,
	NUMBER("asn"),   TEXT("country"),  TEXT("neighbour"),
};
static const struct column neighbour_columns[] = {TEXT("service"),
                                                  NUMBER("family"),
                                                  TEXT("neighbour"),
                                                  RTT_COLUMNS,
                                                  NUMBER("resolvers"),
                                                  NUMBER("weighted_median_ms"),
                                                  NUMBER("other_exit_share"),
                                                  TEXT("addresses"),
                                                  TEXT("seen_on"),
                                                  {"named", COLUMN_BOOL},
                                                  COUNTER_COLUMNS};

static const struct layout {
	const struct column *columns;
	size_t count;
	enum row_kind kind;
} layouts[] = {
	[BY_SAMPLE] = {sample_columns, ARRAY_LENGTH(sample_columns), ROW_END},
	[BY_SERVICE] = {service_columns, ARRAY_LENGTH(service_columns), ROW_SERVICE_HOUR},
	[BY_AS] = {as_columns, ARRAY_LENGTH(as_columns), ROW_AS_HOUR},
	[BY_PREFIX] = {prefix_columns, ARRAY_LENGTH(prefix_columns), ROW_PREFIX_HOUR},
	[BY_NEIGHBOUR] = {neighbour_columns, ARRAY_LENGTH(neighbour_columns), ROW_NEIGHBOUR_HOUR},
};

enum { P25 = 1, P75 = 3 };

/* What is kept of a row until the rows are sorted. Texts point into the batch. */
struct total {
	const char *service;
	const char *as_name;
	int family;
	bool is_remainder;
	char country[3];
	uint32_t asn;
	prefix_t prefix;
	uint16_t neighbour;
	bool lacks_resolvers;
	double other_exit_share;
	uint64_t samples, retransmitted, udp_queries, queries, ases, resolvers;
	struct row_counters counters;
	double quantiles[BAR_QUANTILES];
	struct service_figures *figures; /* of a service or a neighbour */
};

struct totals {
	struct total *rows;
	size_t count;
	size_t capacity;
};

/* NULL unless the number is that of a named neighbour. */
static const char *neighbour_name(const struct reading *reading, uint16_t number)
{
	const struct neighbour_list *named = &reading->windows.neighbours;

	return number >= 1 && number <= named->count ? named->items[number - 1].name : NULL;
}

static void print_passage(struct table *table, const struct reading *reading,
                          struct passage passage)
{
	table_cell(table, neighbour_name(reading, passage.arrival));
	table_cell(table, passage.exit == EXIT_UNNAMED ? OTHER_NEIGHBOUR
	                                               : neighbour_name(reading, passage.exit));
}

static void print_sample(struct table *table, int64_t time_ns, const struct observation *sample)
{
	char time[TIME_TEXT_SIZE], address[ADDRESS_TEXT_SIZE];

	table_cell(table, time_format_us(time_ns, time));
	table_cell(table, address_format(&sample->client, address));
	table_cellf(table, "%u", sample->client_port);
	table_cell(table, address_format(&sample->server, address));
	table_cellf(table, "%u", sample->server_port);
	if (sample->kind == OBSERVED_SAMPLE)
		table_cellf(table, "%u", sample->value);
	else
		table_cell(table, NULL);
	table_cell(table, sample->kind == OBSERVED_SAMPLE ? "ok" : "retransmitted");
}

static void print_samples(struct table *table, const struct pass *pass)
{
	for (size_t i = 0; i < pass->count; i++) {
		const struct observation *sample = &pass->observations[i];

		if (!is_handshake(sample))
			continue;
		print_sample(table, pass->run.events[pass->origins[i]].time_ns, sample);
		if (pass->reading->windows.neighbours.count > 0)
			print_passage(table, pass->reading, sample->passage);
	}
}

static void print_all_samples(struct reading *reading, struct table *table)
{
	struct capture_stream stream = {0};
	struct pass pass;

	while (catalogue_next_stream(&reading->catalogue, &stream)) {
		pass_start(&pass, reading, &stream, false);
		while (pass_next(&pass) && !ferror_unlocked(stdout))
			print_samples(table, &pass);
		pass_end(&pass, !ferror(stdout));
	}
}

static void add_total(struct totals *totals, const struct batch_row *row, const char *as_name)
{
	totals->rows = array_reserve(totals->rows, &totals->capacity, totals->count + 1,
	                             sizeof(*totals->rows));

	struct total *total = &totals->rows[totals->count++];

	*total = (struct total){
		.service = row->service,
		.as_name = as_name,
		.family = row->family,
		.is_remainder = row->is_remainder,
		.country = {row->country[0], row->country[1]},
		.asn = row->asn,
		.prefix = row->prefix,
		.neighbour = row->neighbour,
		.lacks_resolvers = row->sketch_is_lost,
		.other_exit_share = other_exit_share(row),
		.samples = histogram_samples(row->histogram),
		.retransmitted = row->retransmitted,
		.udp_queries = row->udp_queries,
		.queries = row_queries(row),
		.counters = row->counters,
		.ases = row->asn_count,
		.resolvers = registers_estimate(row->registers, row->register_count),
	};
	for (size_t i = 0; i < BAR_QUANTILES; i++)
		total->quantiles[i] = histogram_quantile(row->histogram, bar_fractions[i]);
	if (row->kind == ROW_SERVICE_HOUR || row->kind == ROW_NEIGHBOUR_HOUR) {
		total->figures = xcalloc(1, sizeof(*total->figures));
		*total->figures = service_figures_of(row);
	}
}

static int collect_totals(const struct buffer *batch, enum row_kind kind, struct totals *totals,
                          struct error *error)
{
	struct batch_reader reader;
	struct batch_row row;
	const char *as_name = NULL; /* comes right before its AS */
	int result;

	if (batch_open(&reader, batch, error) < 0)
		return -1;
	while ((result = batch_next(&reader, &row, error)) > 0) {
		if (row.kind == kind)
			add_total(totals, &row, as_name);
		as_name = row.kind == ROW_AS_NAME ? row.name : NULL;
	}
	batch_close(&reader);
	return result;
}

/* The busiest first. */
static int compare_totals(const void *first, const void *second)
{
	const struct total *a = first, *b = second;

	if (a->queries != b->queries)
		return compare_u64(b->queries, a->queries);
	return strcmp(a->service, b->service)
	               ?: a->family - b->family
	               ?: compare_u64(a->prefix, b->prefix) ?: compare_u64(a->asn, b->asn) ?: a->neighbour - b->neighbour;
}

static void print_count(struct table *table, uint64_t count)
{
	table_cellf(table, "%" PRIu64, count);
}

static void print_ms(struct table *table, double ms)
{
	if (isnan(ms))
		table_cell(table, NULL);
	else
		table_cellf(table, "%.3f", ms);
}

static void print_asn(struct table *table, const struct total *total)
{
	if (total->is_remainder)
		table_cell(table, NULL);
	else
		print_count(table, total->asn);
}

static void print_figures(struct table *table, enum format format, const struct total *total)
{
	for (int figure = 0; figure < SERVICE_FIGURES; figure++) {
		bool is_in_table = figure == WEIGHTED_MEDIAN || figure == QUERY_COVERAGE ||
		                   figure == FIRST_ANSWER_FIGURE;

		if (format != FORMAT_TABLE || is_in_table)
			service_figure_print(table, total->figures, figure, 3);
	}
}

static void print_rtts(struct table *table, const struct total *total)
{
	print_count(table, total->samples);
	print_count(table, total->retransmitted);
	print_count(table, total->udp_queries);
	print_count(table, total->queries);
	for (size_t i = 0; i < BAR_QUANTILES; i++)
		print_ms(table, total->quantiles[i]);
	print_ms(table, total->quantiles[P75] - total->quantiles[P25]);
}

static void print_words(struct table *table, struct buffer *words)
{
	table_cell(table, words->length > 0 ? buffer_text(words) : NULL);
}

static void print_neighbour(struct table *table, const struct reading *reading,
                            const struct total *total)
{
	const char *name = neighbour_name(reading, total->neighbour);
	struct sender_text sender = {0};

	capture_describe_sender(reading->finder, total->neighbour, &sender);
	if (name)
		table_cell(table, name);
	else
		print_words(table, &sender.match);
	print_rtts(table, total);
	if (total->lacks_resolvers)
		table_cell(table, NULL);
	else
		print_count(table, total->resolvers);
	service_figure_print(table, total->figures, WEIGHTED_MEDIAN, 3);
	share_print(table, total->other_exit_share);
	print_words(table, &sender.addresses);
	print_words(table, &sender.seen_on);
	table_cell(table, name ? "true" : "false");
	sender_text_free(&sender);
}

static void print_total(struct table *table, const struct reading *reading, enum grouping by,
                        enum format format, const struct total *total)
{
	char prefix[ADDRESS_TEXT_SIZE];

	table_cell(table, total->service);
	print_count(table, total->family);
	if (by == BY_SERVICE) {
		print_rtts(table, total);
		print_count(table, total->ases);
		print_count(table, total->resolvers);
		print_figures(table, format, total);
	} else if (by == BY_AS) {
		print_asn(table, total);
		print_rtts(table, total);
		print_count(table, total->resolvers);
		table_cell(table, total->as_name);
	} else if (by == BY_PREFIX) {
		table_cell(table,
		           total->is_remainder ? NULL : prefix_format(total->prefix, prefix));
		print_rtts(table, total);
		print_asn(table, total);
		table_cell(table, total->country[0] ? total->country : NULL);
	} else {
		print_neighbour(table, reading, total);
	}
	if ((by == BY_AS || by == BY_PREFIX) && reading->windows.neighbours.count > 0)
		table_cell(table, neighbour_name(reading, total->neighbour));
	if (by == BY_PREFIX || format == FORMAT_TABLE)
		return;
	for (int counter = 0; counter < COUNTERS; counter++)
		counter_print(table, &total->counters, counter);
}

static int print_totals(struct reading *reading, enum grouping by, enum format format,
                        struct table *table, struct error *error)
{
	struct windows_config config = {.traits = WINDOWS_TOTALS,
	                                .services = reading->windows.services,
	                                .neighbours = reading->windows.neighbours,
	                                .asmap = reading->windows.asmap};

	config.traits.omits_networks = by == BY_SERVICE;

	struct windows *windows = windows_new(&config, 0);
	struct buffer batch = {0};
	struct totals totals = {0};

	totals_count(reading, windows, config.traits);
	windows_snapshot(windows, 0, &batch);
	windows_free(windows);

	int result = collect_totals(&batch, layouts[by].kind, &totals, error);

	if (totals.count > 0)
		qsort(totals.rows, totals.count, sizeof(*totals.rows), compare_totals);
	for (size_t i = 0; i < totals.count; i++) {
		print_total(table, reading, by, format, &totals.rows[i]);
		free(totals.rows[i].figures);
	}
	free(totals.rows);
	buffer_free(&batch);
	return result;
}

/* Without a named neighbour, only the rows of neighbours have columns for them. */
static size_t choose_columns(const struct reading *reading, enum grouping by, struct layout layout,
                             struct column *columns)
{
	bool has_neighbours = by == BY_NEIGHBOUR || reading->windows.neighbours.count > 0;
	size_t count = 0;

	for (size_t i = 0; i < layout.count; i++) {
		const char *name = layout.columns[i].name;

		if (has_neighbours || (strcmp(name, "neighbour") != 0 && strcmp(name, "exit") != 0))
			columns[count++] = layout.columns[i];
	}
	return count;
}

int read_print(struct reading *reading, enum grouping by, enum format format, struct error *error)
{
	struct layout layout = layouts[by];

	if (by == BY_SERVICE && format == FORMAT_TABLE) {
		layout.columns = service_table_columns;
		layout.count = ARRAY_LENGTH(service_table_columns);
	}
	if ((by == BY_AS || by == BY_NEIGHBOUR) && format == FORMAT_TABLE)
		layout.count -= COUNTERS;

	struct column *columns = xcalloc(layout.count, sizeof(*columns));
	struct table *table =
		table_new(stdout, format, columns, choose_columns(reading, by, layout, columns));
	int result = 0;

	reading->filter.skips_answers = by != BY_SERVICE;
	if (by == BY_SAMPLE)
		print_all_samples(reading, table);
	else
		result = print_totals(reading, by, format, table, error);
	if (table_finish(table, error) < 0)
		result = -1;
	free(columns);
	return result;
}
