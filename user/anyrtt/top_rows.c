#include "anyrtt/top_rows.h"

#include "anyrtt/daemon_status.h"
#include "base/map.h"
#include "base/memory.h"
#include "base/number.h"
#include "store/control.h"
#include "window/figures.h"

#include <math.h>
#include <stdlib.h>

enum { P25 = 1, MEDIAN = 2, P75 = 3, NAME_WIDTH = 24 };

enum rate { QUERY_RATE, HANDSHAKE_RATE, ANSWER_RATE, RATES };

struct top_row {
	enum top_level level;
	struct batch_row row; /* without its histogram and sketch */
	uint64_t samples;
	uint64_t queries;
	int64_t resolvers; /* negative: unknown */
	double quantiles[BAR_QUANTILES];
	struct service_figures figures;
	double other_exit_share;
	double rates[RATES];   /* a second; NAN: unknown */
	const char *neighbour; /* its name, or the match that would name it */
	const char *addresses; /* of a sender */
	const char *seen_on;
	double rank;
};

enum field {
	LEVEL,
	SERVICE,
	FAMILY,
	PREFIX,
	ASN,
	AS_NAME,
	COUNTRY,
	SAMPLES,
	RETRANSMITTED,
	UDP_QUERIES,
	QUERIES,
	RESOLVERS,
	P10_MS,
	P25_MS,
	MEDIAN_MS,
	P75_MS,
	P90_MS,
	IQR_MS,
	FIRST_FIGURE,
	NEIGHBOUR = FIRST_FIGURE + SERVICE_FIGURES,
	NAMED,
	ADDRESSES,
	SEEN_ON,
	OTHER_EXIT_SHARE,
	FIRST_RATE,
	FIRST_COUNTER = FIRST_RATE + RATES,
	BAR = FIRST_COUNTER + COUNTERS,
	FIELDS
};

/* clang-format off */
#define NEIGHBOUR_COLUMNS           \
	{"neighbour", COLUMN_TEXT}, \
	{"named", COLUMN_BOOL},     \
	{"addresses", COLUMN_TEXT}, \
	{"seen_on", COLUMN_TEXT},   \
	{"other_exit_share", COLUMN_NUMBER},
#define RATE_COLUMNS                         \
	{"queries_per_s", COLUMN_NUMBER},    \
	{"handshakes_per_s", COLUMN_NUMBER}, \
	{"answers_per_s", COLUMN_NUMBER},
/* clang-format on */

static const struct column all_columns[BAR] = {
	{"level", COLUMN_TEXT},
	{"service", COLUMN_TEXT},
	{"family", COLUMN_NUMBER},
	{"prefix", COLUMN_TEXT},
	{"asn", COLUMN_NUMBER},
	{"as_name", COLUMN_TEXT},
	{"country", COLUMN_TEXT},
	{"samples", COLUMN_NUMBER},
	{"retransmitted", COLUMN_NUMBER},
	{"udp_queries", COLUMN_NUMBER},
	{"queries", COLUMN_NUMBER},
	{"resolvers", COLUMN_NUMBER},
	{"p10_ms", COLUMN_NUMBER},
	{"p25_ms", COLUMN_NUMBER},
	{"median_ms", COLUMN_NUMBER},
	{"p75_ms", COLUMN_NUMBER},
	{"p90_ms", COLUMN_NUMBER},
	{"iqr_ms", COLUMN_NUMBER},
	SERVICE_FIGURE_COLUMNS NEIGHBOUR_COLUMNS RATE_COLUMNS COUNTER_COLUMNS};

static double iqr_of(const struct top_row *top)
{
	return top->quantiles[P75] - top->quantiles[P25];
}

static enum top_level level_of(enum row_kind kind)
{
	static const enum top_level levels[ROW_KINDS] = {
		[ROW_SERVICE_HOUR] = TOP_SERVICE,
		[ROW_AS_HOUR] = TOP_AS,
		[ROW_PREFIX_HOUR] = TOP_PREFIX,
		[ROW_NEIGHBOUR_HOUR] = TOP_NEIGHBOUR,
	};

	return levels[kind];
}

static void set_service_rates(struct top_row *top, const json_t *services)
{
	static const char *const keys[RATES] = {"queries", "handshakes", "answers"};
	const json_t *service;
	size_t index;

	json_array_foreach (services, index, service) {
		const char *name = json_string_value(json_object_get(service, "service"));

		if (!name || strcmp(name, top->row.service) != 0 ||
		    json_integer_value(json_object_get(service, "family")) != top->row.family)
			continue;
		for (int rate = 0; rate < RATES; rate++) {
			const json_t *value = json_object_get(service, keys[rate]);

			if (json_is_number(value) &&
			    (rate == HANDSHAKE_RATE || !row_hides_queries(&top->row)))
				top->rates[rate] = json_number_value(value);
		}
	}
}

static double rank_of(const struct top_row *top, enum top_sort sort)
{
	if (sort == SORT_QUERIES)
		return 0;
	if (sort == SORT_RATE)
		return isnan(top->rates[QUERY_RATE]) ? -1 : top->rates[QUERY_RATE];
	if (top->samples == 0)
		return -1;
	return sort == SORT_MEDIAN ? top->quantiles[MEDIAN] : iqr_of(top);
}

static void add_row(struct top_rows *rows, const struct batch_row *row, enum top_sort sort)
{
	struct top_row top = {
		.level = level_of(row->kind),
		.other_exit_share = other_exit_share(row),
		.rates = {NAN, NAN, NAN},
		.row = *row,
		.samples = histogram_samples(row->histogram),
		.queries = row_queries(row),
		.figures = service_figures_of(row),
		.resolvers =
			!row->registers || row->sketch_is_lost
				? -1
				: (int64_t)registers_estimate(row->registers, row->register_count),
	};

	for (int i = 0; i < BAR_QUANTILES; i++)
		top.quantiles[i] = histogram_quantile(row->histogram, bar_fractions[i]);
	if (top.level == TOP_SERVICE)
		set_service_rates(&top, rows->service_rates);
	else if (rows->history)
		top.rates[QUERY_RATE] = top_history_rate(rows->history, row);
	top.rank = rank_of(&top, sort);
	rows->items = array_reserve(rows->items, &rows->capacity, rows->count + 1, sizeof(top));
	rows->items[rows->count++] = top;
}

static int compare_rows(const void *left, const void *right)
{
	const struct top_row *a = left, *b = right;
	int order[] = {
		(a->rank < b->rank) - (a->rank > b->rank),
		compare_u64(b->queries, a->queries),
		strcmp(a->row.service, b->row.service),
		a->row.family - b->row.family,
		compare_u64(a->row.asn, b->row.asn),
		compare_u64(a->row.prefix, b->row.prefix),
		compare_u64(a->row.neighbour, b->row.neighbour),
	};

	for (size_t i = 0; i < ARRAY_LENGTH(order); i++) {
		if (order[i] != 0)
			return order[i];
	}
	return 0;
}

static int read_rows(struct top_rows *rows, struct batch_reader *reader, enum top_sort sort,
                     struct error *error)
{
	struct batch_row row;
	const char *neighbours[NO_SENDER + 1] = {0};
	struct map names;
	int result;

	if (rows->history)
		top_history_start(rows->history, &reader->header);
	map_init(&names, sizeof(const char *));
	while ((result = batch_next(reader, &row, error)) > 0) {
		if (row.kind == ROW_AS_NAME)
			*(const char **)map_get(&names, row.asn + 1ULL) = row.name;
		else if (row.kind == ROW_NEIGHBOUR)
			neighbours[row.neighbour] = row.name;
		else if (row_fields(row.kind) & HAS_COUNTS)
			add_row(rows, &row, sort);
	}
	for (size_t i = 0; i < rows->count; i++) {
		const char **name = map_find(&names, rows->items[i].row.asn + 1ULL);

		rows->items[i].row.name = name ? *name : NULL;
		rows->items[i].neighbour = neighbours[rows->items[i].row.neighbour];
	}
	map_clear(&names);
	if (rows->count > 0)
		qsort(rows->items, rows->count, sizeof(*rows->items), compare_rows);
	return result;
}

int top_rows_ask(struct top_rows *rows, const char *state_dir, size_t limit, enum top_sort sort,
                 struct error *error)
{
	struct batch_reader reader;
	char request[32];

	snprintf(request, sizeof(request), "top %zu", limit);
	if (control_ask(state_dir, request, &rows->batch, error) < 0)
		return -1;
	/* A daemon from before an upgrade has none. */
	rows->service_rates = daemon_ask_json(state_dir, "rates", &(struct error){0});

	int result = batch_open(&reader, &rows->batch, error) < 0
	                     ? -1
	                     : read_rows(rows, &reader, sort, error);

	batch_close(&reader);
	return result < 0 ? fail(error, "cannot read the daemon's answer: %s", error->text) : 0;
}

int top_rows_ask_senders(struct top_rows *rows, const char *state_dir, struct error *error)
{
	rows->neighbours = daemon_ask_json(state_dir, "neighbours", error);

	const json_t *senders = json_object_get(rows->neighbours, "senders");

	for (struct top_row *top = rows->items; top < rows->items + rows->count; top++) {
		if (top->row.neighbour < FIRST_SENDER)
			continue;

		const json_t *texts = json_array_get(senders, top->row.neighbour - FIRST_SENDER);

		top->neighbour = json_string_value(json_array_get(texts, 0));
		top->addresses = json_string_value(json_array_get(texts, 1));
		top->seen_on = json_string_value(json_array_get(texts, 2));
	}
	return rows->neighbours ? 0 : -1;
}

void top_rows_free(struct top_rows *rows)
{
	json_decref(rows->neighbours);
	json_decref(rows->service_rates);
	buffer_free(&rows->batch);
	free(rows->items);
	*rows = (struct top_rows){0};
}

size_t top_rows_count(const struct top_rows *rows, enum top_level level)
{
	size_t count = 0;

	for (size_t i = 0; i < rows->count; i++)
		count += rows->items[i].level == level;
	return count;
}

static void add_number(struct table *table, bool is_there, double value, int decimals)
{
	if (is_there)
		table_cellf(table, "%.*f", decimals, value);
	else
		table_cell(table, NULL);
}

/* A scale of 0 means that the row is for a program, not for the eye. */
static void add_key(struct table *table, const struct top_row *top, enum field field,
                    double scale_ms)
{
	static const char *const levels[] = {"", "service", "as", "prefix", "neighbour"};
	const struct batch_row *row = &top->row;
	const char *remainder = scale_ms > 0 && row->is_remainder ? "(over the cap)" : NULL;
	char text[ADDRESS_TEXT_SIZE];

	if (field == LEVEL || field == SERVICE)
		table_cell(table, field == LEVEL ? levels[top->level] : row->service);
	else if (field == FAMILY)
		table_cellf(table, "%d", row->family);
	else if (field == PREFIX)
		table_cell(table, row->prefix ? prefix_format(row->prefix, text) : remainder);
	else if (field == ASN)
		add_number(table, (row_fields(row->kind) & HAS_ASN) && !row->is_remainder, row->asn,
		           0);
	else if (field == COUNTRY)
		table_cell(table, row->country[0] ? row->country : NULL);
	else if (row->name && scale_ms > 0)
		table_cellf(table, "%.*s", NAME_WIDTH, row->name);
	else
		table_cell(table, row->name ? row->name : remainder);
}

static void add_neighbour_field(struct table *table, const struct top_row *top, enum field field,
                                double scale_ms)
{
	bool is_named = top->row.neighbour < FIRST_SENDER;

	if (field == NEIGHBOUR)
		table_cell(table, top->neighbour || scale_ms == 0 ? top->neighbour : "(unknown)");
	else if (field == NAMED && top->level == TOP_NEIGHBOUR)
		table_cell(table, is_named ? "true" : "false");
	else if (field == ADDRESSES)
		table_cell(table, top->addresses);
	else if (field == SEEN_ON)
		table_cell(table, top->seen_on);
	else
		share_print(table, top->other_exit_share);
}

static void add_field(struct table *table, const struct top_row *top, enum field field,
                      double scale_ms)
{
	bool is_hidden = row_hides_queries(&top->row);
	const double counts[] = {(double)top->samples, (double)top->row.retransmitted,
	                         is_hidden ? -1 : (double)top->row.udp_queries,
	                         is_hidden ? -1 : (double)top->queries, (double)top->resolvers};
	int decimals = scale_ms > 10 ? 1 : 3;
	char bar[BAR_TEXT_SIZE];

	if (field < SAMPLES)
		add_key(table, top, field, scale_ms);
	else if (field < P10_MS)
		add_number(table, counts[field - SAMPLES] >= 0, counts[field - SAMPLES], 0);
	else if (field < FIRST_FIGURE)
		add_number(table, top->samples > 0,
		           field == IQR_MS ? iqr_of(top) : top->quantiles[field - P10_MS],
		           decimals);
	else if (field < NEIGHBOUR)
		service_figure_print(table, &top->figures, field - FIRST_FIGURE, decimals);
	else if (field < FIRST_RATE)
		add_neighbour_field(table, top, field, scale_ms);
	else if (field < FIRST_COUNTER)
		add_number(table, !isnan(top->rates[field - FIRST_RATE]),
		           top->rates[field - FIRST_RATE], 1);
	else if (field < BAR)
		counter_print(table, &top->row.counters, field - FIRST_COUNTER);
	else
		table_cell(table, bar_draw(top->quantiles, scale_ms, bar));
}

/* The next row of a level, or NULL after `*left` of them. */
static const struct top_row *next_row(const struct top_rows *rows, enum top_level level,
                                      size_t *place, size_t *left)
{
	while (*left > 0 && *place < rows->count) {
		const struct top_row *top = &rows->items[(*place)++];

		if (top->level == level) {
			--*left;
			return top;
		}
	}
	return NULL;
}

#define FOR_EACH_SHOWN(top, rows, level, limits)       \
	for (size_t place = 0, left = (limits)[level]; \
	     ((top) = next_row(rows, level, &place, &left));)

int top_rows_list(const struct top_rows *rows, const size_t limits[], enum format format,
                  struct error *error)
{
	struct table *table = table_new(stdout, format, all_columns, BAR);
	const struct top_row *top;

	for (enum top_level level = TOP_SERVICE; level < TOP_LEVELS; level++) {
		FOR_EACH_SHOWN (top, rows, level, limits) {
			for (enum field field = 0; field < BAR; field++)
				add_field(table, top, field, 0);
		}
	}
	return table_finish(table, error);
}

static int draw_level(const struct top_rows *rows, enum top_level level, const size_t limits[],
                      double scale_ms, FILE *out, struct error *error)
{
	static const enum field layouts[][FIELDS] = {
		[TOP_SERVICE] = {SERVICE, FAMILY, QUERIES, FIRST_RATE + QUERY_RATE,
	                         FIRST_RATE + ANSWER_RATE, RESOLVERS, SAMPLES, MEDIAN_MS, IQR_MS,
	                         FIRST_FIGURE + WEIGHTED_MEDIAN, FIRST_FIGURE + QUERY_COVERAGE,
	                         BAR},
		[TOP_AS] = {ASN, AS_NAME, SERVICE, FAMILY, QUERIES, FIRST_RATE + QUERY_RATE,
	                    SAMPLES, MEDIAN_MS, IQR_MS, BAR},
		[TOP_PREFIX] = {PREFIX, ASN, SERVICE, QUERIES, FIRST_RATE + QUERY_RATE, SAMPLES,
	                        MEDIAN_MS, IQR_MS, BAR},
		[TOP_NEIGHBOUR] = {NEIGHBOUR, ADDRESSES, SEEN_ON, SERVICE, FAMILY, QUERIES,
	                           FIRST_RATE + QUERY_RATE, SAMPLES, MEDIAN_MS, IQR_MS,
	                           OTHER_EXIT_SHARE, BAR},
	};
	struct column columns[FIELDS];
	enum field fields[FIELDS];
	const struct top_row *top;
	char axis[BAR_WIDTH + 1];
	char end[BAR_WIDTH];
	size_t count = 0;

	for (const enum field *field = layouts[level]; *field != BAR; field++) {
		/* One snapshot gives no rate of its own. */
		if (*field == FIRST_RATE + QUERY_RATE && level != TOP_SERVICE && !rows->history)
			continue;
		fields[count] = *field;
		columns[count++] = all_columns[*field];
	}
	fields[count] = BAR;
	snprintf(end, sizeof(end), "%g ms", scale_ms);
	snprintf(axis, sizeof(axis), "0%*s", BAR_WIDTH - 1, end);
	columns[count++] = (struct column){axis, COLUMN_TEXT};
	fputc('\n', out);

	struct table *table = table_new(out, FORMAT_TABLE, columns, count);

	FOR_EACH_SHOWN (top, rows, level, limits) {
		for (size_t i = 0; i < count; i++)
			add_field(table, top, fields[i], scale_ms);
	}
	return table_finish(table, error);
}

int top_rows_draw(const struct top_rows *rows, const size_t limits[], FILE *out,
                  struct error *error)
{
	const struct top_row *top;
	double largest_ms = 0;

	for (enum top_level level = TOP_SERVICE; level < TOP_LEVELS; level++) {
		FOR_EACH_SHOWN (top, rows, level, limits)
			largest_ms = fmax(largest_ms, top->quantiles[BAR_QUANTILES - 1]);
	}
	for (enum top_level level = TOP_SERVICE; level < TOP_LEVELS; level++) {
		if (limits[level] > 0 &&
		    draw_level(rows, level, limits, bar_scale(largest_ms > 0 ? largest_ms : 100),
		               out, error) < 0)
			return -1;
	}
	return 0;
}
