/* The batch is read twice: for the services, and then for the networks of the busiest of them. */
#include "capture/page/overview.h"

#include "base/address_text.h"
#include "base/map.h"
#include "base/memory.h"
#include "base/name_index.h"
#include "base/number.h"
#include "cli/phrase.h"
#include "window/batch.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_SERVICES = 16, MOST_NETWORKS = 10, FEW_SAMPLES = 10 };

struct service_total {
	struct overview_panel panel;
	struct histogram *weighted;
};

struct country_total {
	char code[3];
	uint64_t queries;
	struct histogram *histogram;
};

struct gathering {
	struct overview *overview;
	struct service_total *services;
	size_t capacity;
	struct histogram *weighted; /* of all services */
	struct map countries[MOST_PANELS];
	const char *as_name; /* comes right before its AS */
};

typedef void row_visitor(struct gathering *gathering, const struct batch_row *row);

static int visit_rows(const struct buffer *batch, row_visitor *visit, struct gathering *gathering,
                      struct error *error)
{
	struct batch_reader reader;
	struct batch_row row;
	int result;

	if (batch_open(&reader, batch, error) < 0)
		return -1;
	while ((result = batch_next(&reader, &row, error)) > 0)
		visit(gathering, &row);
	batch_close(&reader);
	return result;
}

static void set_quantiles(double quantiles[BAR_QUANTILES], const struct histogram *histogram)
{
	for (size_t i = 0; i < BAR_QUANTILES; i++)
		quantiles[i] = histogram_quantile(histogram, bar_fractions[i]);
}

static void add_service(struct gathering *gathering, const struct batch_row *row)
{
	struct overview *overview = gathering->overview;
	struct headline *headline = &overview->headline;
	uint64_t samples = histogram_samples(row->histogram);

	if (row->kind != ROW_SERVICE_HOUR || row_queries(row) == 0)
		return;
	gathering->services =
		array_reserve(gathering->services, &gathering->capacity,
	                      overview->service_count + 1, sizeof(*gathering->services));

	struct service_total *total = &gathering->services[overview->service_count++];

	*total = (struct service_total){
		.panel = {row->service, row->family, row_queries(row), samples}};
	histogram_merge(&total->weighted, row->weighted);
	histogram_merge(&gathering->weighted, row->weighted);
	headline->queries += row_queries(row);
	headline->samples += samples;
	headline->retransmitted += row->retransmitted;
	headline->answers += row->answers.of[ANSWERS_ALL];
	if (row->answers.are_counted && row->udp_queries > row->answers.of[ANSWERS_ALL])
		headline->unanswered_queries += row->udp_queries - row->answers.of[ANSWERS_ALL];
	headline->failed_answers +=
		row->answers.of[ANSWERS_SERVFAIL] + row->answers.of[ANSWERS_REFUSED];
}

static int compare_names(const void *first, const void *second)
{
	const struct service_total *a = first, *b = second;
	int order = strcmp(a->panel.service, b->panel.service);

	return order != 0 ? order : a->panel.family - b->panel.family;
}

static int compare_queries(const void *first, const void *second)
{
	const struct service_total *a = first, *b = second;
	int order = compare_u64(b->panel.queries, a->panel.queries);

	return order != 0 ? order : compare_names(first, second);
}

static void rank_service(struct overview *overview, const struct service_total *total)
{
	struct ranking_row *row = ranking_add(&overview->services);

	snprintf(row->name, sizeof(row->name), "%s", total->panel.service);
	snprintf(row->detail, sizeof(row->detail), "IPv%d, %s", total->panel.family,
	         phrase_count(total->panel.samples, "sample", "samples").text);
	row->share = total->panel.queries / overview->headline.queries;
	row->has_few_samples = total->panel.samples < FEW_SAMPLES;
	set_quantiles(row->quantiles, total->weighted);
}

static void add_panel(struct overview *overview, const struct service_total *total)
{
	struct distribution_chart *chart = &overview->distributions[overview->panel_count];

	overview->panels[overview->panel_count++] = total->panel;
	chart->median_ms = histogram_quantile(total->weighted, 0.5);
	for (uint32_t i = 0; i < histogram_length(total->weighted); i++) {
		uint64_t entry = total->weighted->entries[i];

		distribution_chart_add(chart, bucket_middle_us(entry_bucket(entry)) / 1000,
		                       entry_count(entry));
	}
}

/* The panels are in order of name, so that a service's two families stand side by side. */
static void choose_services(struct gathering *gathering)
{
	struct overview *overview = gathering->overview;
	struct headline *headline = &overview->headline;
	size_t count = overview->service_count;
	size_t panels = count < MOST_PANELS ? count : MOST_PANELS;

	headline->is_weighted = true;
	overview->services.is_weighted = true;
	headline->query_coverage = histogram_samples(gathering->weighted) / headline->queries;
	set_quantiles(headline->quantiles, gathering->weighted);
	if (!gathering->services)
		return;
	qsort(gathering->services, count, sizeof(*gathering->services), compare_queries);
	for (size_t i = 0; i < count && i < MOST_SERVICES; i++)
		rank_service(overview, &gathering->services[i]);
	qsort(gathering->services, panels, sizeof(*gathering->services), compare_names);
	for (size_t i = 0; i < panels; i++)
		add_panel(overview, &gathering->services[i]);
}

/* Makes a place for a row among the busiest, or returns NULL if it is not one of them. */
static struct ranking_row *rank(struct ranking *ranking, double share,
                                const struct histogram *histogram)
{
	if (ranking->count < MOST_NETWORKS)
		ranking_add(ranking);
	else if (share <= ranking->rows[MOST_NETWORKS - 1].share)
		return NULL;

	struct ranking_row *row = &ranking->rows[ranking->count - 1];

	for (; row > ranking->rows && share > row[-1].share; row--)
		*row = row[-1];
	*row = (struct ranking_row){
		.share = share,
		.has_few_samples = histogram_samples(histogram) < FEW_SAMPLES,
	};
	set_quantiles(row->quantiles, histogram);
	return row;
}

static void add_as(struct gathering *gathering, size_t panel, const struct batch_row *row)
{
	struct overview *overview = gathering->overview;
	double share = (double)row_queries(row) / overview->panels[panel].queries;
	struct ranking_row *ranked =
		rank(&overview->rankings[RANKED_ASES][panel], share, row->histogram);

	overview->knows[RANKED_ASES] |= row->asn != 0;
	if (ranked)
		ranking_name_as(ranked, row->asn, gathering->as_name);
}

static void add_to_country(struct gathering *gathering, size_t panel, const struct batch_row *row)
{
	struct country_total *country =
		map_get(&gathering->countries[panel], pair_key(row->country[0], row->country[1]));

	memcpy(country->code, row->country, sizeof(country->code));
	country->queries += row_queries(row);
	histogram_merge(&country->histogram, row->histogram);
	gathering->overview->knows[RANKED_COUNTRIES] |= row->country[0] != '\0';
}

static void add_prefix(struct gathering *gathering, size_t panel, const struct batch_row *row)
{
	struct overview *overview = gathering->overview;
	double share = (double)row_queries(row) / overview->panels[panel].queries;

	add_to_country(gathering, panel, row);
	if (histogram_length(row->histogram) == 0)
		return;
	overview->knows[RANKED_PREFIXES] = true;

	struct ranking_row *ranked =
		rank(&overview->rankings[RANKED_PREFIXES][panel], share, row->histogram);

	if (!ranked)
		return;
	prefix_format(row->prefix, ranked->name);
	if (row->asn != 0)
		snprintf(ranked->detail, sizeof(ranked->detail), "AS%u %s", row->asn, row->country);
}

static void add_network(struct gathering *gathering, const struct batch_row *row)
{
	const struct overview *overview = gathering->overview;
	bool is_network = row->kind == ROW_AS_HOUR || row->kind == ROW_PREFIX_HOUR;

	for (size_t i = 0; is_network && !row->is_remainder && i < overview->panel_count; i++) {
		const struct overview_panel *panel = &overview->panels[i];

		if (row->family != panel->family || strcmp(row->service, panel->service) != 0)
			continue;
		if (row->kind == ROW_AS_HOUR)
			add_as(gathering, i, row);
		else
			add_prefix(gathering, i, row);
	}
	gathering->as_name = row->kind == ROW_AS_NAME ? row->name : NULL;
}

static void rank_countries(struct overview *overview, size_t panel, struct map *countries)
{
	struct country_total *country;

	MAP_FOR_EACH (country, countries) {
		double share = (double)country->queries / overview->panels[panel].queries;
		struct ranking_row *ranked = rank(&overview->rankings[RANKED_COUNTRIES][panel],
		                                  share, country->histogram);

		if (ranked)
			ranking_name_country(ranked, country->code);
		free(country->histogram);
	}
	map_clear(countries);
}

int overview_read(struct overview *overview, const struct buffer *batch, struct error *error)
{
	struct gathering gathering = {.overview = overview};
	int result = visit_rows(batch, add_service, &gathering, error);

	choose_services(&gathering);
	for (size_t panel = 0; panel < overview->panel_count; panel++)
		map_init(&gathering.countries[panel], sizeof(struct country_total));
	if (result == 0)
		result = visit_rows(batch, add_network, &gathering, error);
	for (size_t panel = 0; panel < overview->panel_count; panel++)
		rank_countries(overview, panel, &gathering.countries[panel]);
	for (size_t i = 0; gathering.services && i < overview->service_count; i++)
		free(gathering.services[i].weighted);
	free(gathering.services);
	free(gathering.weighted);
	return result;
}

void overview_free(struct overview *overview)
{
	ranking_free(&overview->services);
	for (size_t kind = 0; kind < RANKED_KINDS; kind++) {
		for (size_t panel = 0; panel < MOST_PANELS; panel++)
			ranking_free(&overview->rankings[kind][panel]);
	}
}
