/* An exchange has too many members for a series each. There a neighbour gets one once it has
 * brought a fair part of a minute's queries, so that the places go to those that matter. */
#include "anyrttd/neighbour_metrics.h"

#include "anyrttd/prometheus.h"
#include "base/memory.h"
#include "window/services.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

/* Each has 28 series. The rest, and what came by no named neighbour, are OTHER_NEIGHBOUR. */
enum { MOST_NEIGHBOURS = 64 };

/* A hundredth. No more than a hundred can bring that in one minute. */
enum { LEAST_SHARE_DIVISOR = 100 };

struct neighbour_series {
	char name[MAX_NAME_LENGTH + 1];
	struct buckets rtt;
	uint64_t queries;
	uint64_t retransmitted;
	uint64_t unfinished;
	uint64_t own_exits;
	uint64_t other_exits;
};

static struct neighbour_series *find_series(const struct neighbour_metrics *metrics,
                                            const char *name)
{
	for (size_t i = 0; name && i < metrics->count; i++) {
		if (strcmp(metrics->series[i].name, name) == 0)
			return &metrics->series[i];
	}
	return NULL;
}

static void open_series(struct neighbour_metrics *metrics, const char *name)
{
	if (metrics->count > MOST_NEIGHBOURS || find_series(metrics, name))
		return;
	metrics->series = array_reserve(metrics->series, &metrics->capacity, metrics->count + 1,
	                                sizeof(*metrics->series));
	metrics->series[metrics->count] = (struct neighbour_series){0};
	snprintf(metrics->series[metrics->count++].name, sizeof(metrics->series->name), "%s", name);
}

static bool is_named(const struct neighbour_list *named, const char *name)
{
	for (size_t i = 0; i < named->count; i++) {
		if (strcmp(named->items[i].name, name) == 0)
			return true;
	}
	return false;
}

/* The first series is that of the others. */
void neighbour_metrics_follow_names(struct neighbour_metrics *metrics,
                                    const struct neighbour_list *named)
{
	size_t kept = 1;

	if (named->count == 0) {
		metrics->count = 0;
		return;
	}
	open_series(metrics, OTHER_NEIGHBOUR);
	for (size_t i = 1; i < metrics->count; i++) {
		if (is_named(named, metrics->series[i].name))
			metrics->series[kept++] = metrics->series[i];
	}
	metrics->count = kept;
	for (size_t i = 0; i < named->count && named->count <= MOST_NEIGHBOURS; i++)
		open_series(metrics, named->items[i].name);
}

static void add_row(struct neighbour_series *series, const struct batch_row *row)
{
	buckets_add(&series->rtt, row->histogram);
	series->queries += row_queries(row);
	series->retransmitted += row->retransmitted;
	series->unfinished += row->counters.of[COUNTER_UNFINISHED];
	for (size_t i = 0; i < row->exit_count; i++) {
		if (row->exits[i].neighbour == row->neighbour)
			series->own_exits += exit_handshakes(&row->exits[i]);
		else
			series->other_exits += exit_handshakes(&row->exits[i]);
	}
}

/* What a minute's batch says of each number. */
struct minute {
	const char *names[LAST_NEIGHBOUR_NUMBER + 1];
	uint64_t queries[LAST_NEIGHBOUR_NUMBER + 1];
	uint64_t all_queries;
};

static void survey_minute(const struct buffer *batch, struct minute *minute)
{
	struct batch_reader reader;
	struct batch_row row;
	struct error ignored;

	if (batch_open(&reader, batch, &ignored) < 0)
		return;
	while (batch_next(&reader, &row, &ignored) > 0) {
		if (row.kind == ROW_NEIGHBOUR)
			minute->names[row.neighbour] = row.name;
		if (row.kind != ROW_NEIGHBOUR_MINUTE)
			continue;
		minute->queries[row.neighbour] += row_queries(&row);
		minute->all_queries += row_queries(&row);
	}
	batch_close(&reader);
}

static void add_minute(struct neighbour_metrics *metrics, const struct buffer *batch,
                       const struct minute *minute)
{
	struct batch_reader reader;
	struct batch_row row;
	struct error ignored;

	if (batch_open(&reader, batch, &ignored) < 0)
		return;
	while (batch_next(&reader, &row, &ignored) > 0) {
		if (row.kind == ROW_NEIGHBOUR_MINUTE)
			add_row(find_series(metrics, minute->names[row.neighbour])
			                ?: metrics->series,
			        &row);
	}
	batch_close(&reader);
}

void neighbour_metrics_add(struct neighbour_metrics *metrics, const struct batch_header *header,
                           const struct buffer *batch)
{
	if (metrics->count == 0 || header->sequence < SEQUENCE_FIRST_MINUTE ||
	    header->sequence >= SEQUENCE_FIRST_PERIOD)
		return;

	struct minute *minute = xcalloc(1, sizeof(*minute));

	survey_minute(batch, minute);
	for (size_t number = 1; number <= LAST_NEIGHBOUR_NUMBER; number++) {
		if (minute->names[number] &&
		    minute->queries[number] > minute->all_queries / LEAST_SHARE_DIVISOR)
			open_series(metrics, minute->names[number]);
	}
	add_minute(metrics, batch, minute);
	free(minute);
}

#define AT(field) offsetof(struct neighbour_series, field)

static const struct metric {
	const char *name;
	size_t offset;
	const char *help;
} metric_table[] = {
	{"anyrtt_neighbour_rtt_seconds", AT(rtt),
         "the RTTs of the TCP handshakes that came by this neighbour"},
	{"anyrtt_neighbour_queries_total", AT(queries), "queries that came by it"},
	{"anyrtt_neighbour_retransmitted_total", AT(retransmitted),
         "its handshakes whose SYN-ACK was sent more than once"},
	{"anyrtt_neighbour_unfinished_total", AT(unfinished),
         "its handshakes whose SYN-ACK was never acknowledged"},
	{"anyrtt_neighbour_own_exits_total", AT(own_exits),
         "its handshakes whose SYN-ACK left by it too"},
	{"anyrtt_neighbour_other_exits_total", AT(other_exits),
         "its handshakes whose SYN-ACK left by another"},
};

static void write_series(struct buffer *out, const struct metric *metric,
                         const struct neighbour_series *series)
{
	const void *value = (const char *)series + metric->offset;
	struct buffer labels = {0};

	prometheus_add_label(&labels, "neighbour", series->name);
	if (metric->offset == AT(rtt))
		buckets_write(out, metric->name, buffer_text(&labels), value);
	else
		buffer_printf(out, "%s{%s} %" PRIu64 "\n", metric->name, buffer_text(&labels),
		              *(const uint64_t *)value);
	buffer_free(&labels);
}

void neighbour_metrics_write(const struct neighbour_metrics *metrics, struct buffer *out)
{
	for (size_t row = 0; row < ARRAY_LENGTH(metric_table) && metrics->count > 0; row++) {
		const struct metric *metric = &metric_table[row];

		prometheus_describe(out, metric->name,
		                    metric->offset == AT(rtt) ? "histogram" : "counter",
		                    metric->help);
		for (size_t i = 0; i < metrics->count; i++)
			write_series(out, metric, &metrics->series[i]);
	}
}
