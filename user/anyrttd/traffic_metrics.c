#include "anyrttd/traffic_metrics.h"

#include "anyrttd/prometheus.h"
#include "window/open_minute.h"

#include <inttypes.h>
#include <stdio.h>

/* Later pairs of service and family are summed as OTHER_SERVICE, so the series are bounded. */
enum { MOST_SERIES = 128 };

struct traffic_counts {
	struct buckets rtt;
	struct buckets weighted_rtt;
	uint64_t queries;
	uint64_t udp_queries;
	uint64_t handshakes;
	uint64_t tcp_queries;
	uint64_t retransmitted;
	struct answer_counts answers;
};

struct traffic_series {
	char service[MAX_NAME_LENGTH + 1];
	int family;
	struct traffic_counts closed;
	struct traffic_counts shown; /* during a scrape: with the open minute */
};

static struct traffic_series *find_series(const struct traffic_metrics *metrics,
                                          const char *service, int family)
{
	for (size_t i = 0; i < metrics->count; i++) {
		struct traffic_series *series = &metrics->series[i];

		if (series->family == family && strcmp(series->service, service) == 0)
			return series;
	}
	return NULL;
}

static struct traffic_series *series_of(struct traffic_metrics *metrics,
                                        const struct batch_row *row)
{
	const char *service = row->service;
	struct traffic_series *series = find_series(metrics, service, row->family);

	if (!series && metrics->count >= MOST_SERIES) {
		service = OTHER_SERVICE;
		series = find_series(metrics, service, row->family);
	}
	if (series)
		return series;
	metrics->series = array_reserve(metrics->series, &metrics->capacity, metrics->count + 1,
	                                sizeof(*metrics->series));
	series = &metrics->series[metrics->count++];
	*series = (struct traffic_series){.family = row->family};
	snprintf(series->service, sizeof(series->service), "%s", service);
	return series;
}

static void add_row(struct traffic_counts *counts, const struct batch_row *row)
{
	buckets_add(&counts->rtt, row->histogram);
	buckets_add(&counts->weighted_rtt, row->weighted);
	counts->queries += row_queries(row);
	counts->udp_queries += row->udp_queries;
	counts->handshakes += histogram_samples(row->histogram) + row->retransmitted;
	counts->tcp_queries += row->counters.of[COUNTER_TCP_QUERIES];
	counts->retransmitted += row->retransmitted;
	counts->answers.are_counted |= row->answers.are_counted;
	for (int kind = 0; kind < ANSWER_COUNTS; kind++)
		counts->answers.of[kind] += row->answers.of[kind];
}

void traffic_metrics_add(struct traffic_metrics *metrics, const struct batch_header *header,
                         const struct buffer *batch)
{
	struct batch_reader reader;
	struct batch_row row;
	struct error ignored;

	if (header->sequence < SEQUENCE_FIRST_MINUTE || header->sequence >= SEQUENCE_FIRST_PERIOD)
		return;
	if (batch_open(&reader, batch, &ignored) < 0)
		return;
	while (batch_next(&reader, &row, &ignored) > 0) {
		if (row.kind == ROW_SERVICE_MINUTE)
			add_row(&series_of(metrics, &row)->closed, &row);
	}
	batch_close(&reader);
}

static void add_open_minute(void *metrics, const struct batch_row *row)
{
	add_row(&series_of(metrics, row)->shown, row);
}

static void show_open_minute(struct traffic_metrics *metrics, const struct windows *windows)
{
	for (size_t i = 0; i < metrics->count; i++)
		metrics->series[i].shown = metrics->series[i].closed;
	windows_visit_open_minute(windows, add_open_minute, metrics);
}

struct traffic_totals *traffic_metrics_totals(struct traffic_metrics *metrics,
                                              const struct windows *windows, size_t *count)
{
	show_open_minute(metrics, windows);

	struct traffic_totals *totals = xcalloc(metrics->count, sizeof(*totals));

	for (size_t i = 0; i < metrics->count; i++) {
		const struct traffic_series *series = &metrics->series[i];

		totals[i] = (struct traffic_totals){
			.service = series->service,
			.family = series->family,
			.queries = series->shown.queries,
			.handshakes = series->shown.handshakes,
			.answers = series->shown.answers.of[ANSWERS_ALL],
			.has_answers = series->shown.answers.are_counted,
		};
	}
	*count = metrics->count;
	return totals;
}

enum metric_type { HISTOGRAM, COUNTER, ANSWER_COUNTER };

#define AT(field) offsetof(struct traffic_counts, field)

static const struct metric {
	const char *name;
	enum metric_type type;
	size_t offset;
	const char *help;
} metric_table[] = {
	{"anyrtt_rtt_seconds", HISTOGRAM, AT(rtt), "the RTTs of TCP handshakes"},
	{"anyrtt_weighted_rtt_seconds", HISTOGRAM, AT(weighted_rtt),
         "the RTTs that queries get: each prefix counts by its queries; it grows once a minute"},
	{"anyrtt_service_queries_total", COUNTER, AT(queries),
         "queries; a TCP connection counts as one at least"},
	{"anyrtt_service_tcp_queries_total", COUNTER, AT(tcp_queries),
         "queries over TCP; over TLS they are estimated"},
	{"anyrtt_service_udp_queries_total", COUNTER, AT(udp_queries), "UDP queries"},
	{"anyrtt_service_retransmitted_total", COUNTER, AT(retransmitted),
         "handshakes whose SYN-ACK was sent more than once"},
	{"anyrtt_service_udp_answers_total", ANSWER_COUNTER, AT(answers.of[ANSWERS_ALL]),
         "UDP answers"},
	{"anyrtt_service_nxdomain_answers_total", ANSWER_COUNTER, AT(answers.of[ANSWERS_NXDOMAIN]),
         "UDP answers with NXDOMAIN"},
	{"anyrtt_service_servfail_answers_total", ANSWER_COUNTER, AT(answers.of[ANSWERS_SERVFAIL]),
         "UDP answers with SERVFAIL"},
	{"anyrtt_service_refused_answers_total", ANSWER_COUNTER, AT(answers.of[ANSWERS_REFUSED]),
         "UDP answers with REFUSED"},
	{"anyrtt_service_truncated_answers_total", ANSWER_COUNTER,
         AT(answers.of[ANSWERS_TRUNCATED]), "UDP answers with the TC bit"},
};

/* Answers that have never been seen are unknown, and not zero. */
static void write_series(struct buffer *out, const struct metric *metric,
                         const struct traffic_series *series)
{
	const void *value = (const char *)&series->shown + metric->offset;
	struct buffer labels = {0};

	prometheus_add_label(&labels, "service", series->service);
	prometheus_add_label(&labels, "family", series->family == 4 ? "4" : "6");
	if (metric->type == HISTOGRAM)
		buckets_write(out, metric->name, buffer_text(&labels), value);
	else if (metric->type == COUNTER || series->shown.answers.are_counted)
		buffer_printf(out, "%s{%s} %" PRIu64 "\n", metric->name, buffer_text(&labels),
		              *(const uint64_t *)value);
	buffer_free(&labels);
}

void traffic_metrics_write(struct traffic_metrics *metrics, const struct windows *windows,
                           struct buffer *out)
{
	show_open_minute(metrics, windows);
	for (size_t row = 0; row < ARRAY_LENGTH(metric_table); row++) {
		const struct metric *metric = &metric_table[row];

		prometheus_describe(out, metric->name,
		                    metric->type == HISTOGRAM ? "histogram" : "counter",
		                    metric->help);
		for (size_t i = 0; i < metrics->count; i++)
			write_series(out, metric, &metrics->series[i]);
	}
}
