/* The rows of anyrtt nodes list that go target by target. */
#include "base/buffer.h"
#include "nodes/command.h"
#include "nodes/score.h"
#include "vantage/distribution.h"

#include <math.h>
#include <stdlib.h>

static const char *const findings[] = {NULL, "proxy", "masquerade", "unlisted", "suspect"};

struct printer {
	struct table *table;
	enum format format;
	const struct sites *sites;
	const struct conclusion *conclusion;
	const struct service *service;
	const char *target;
};

/* DNS replies and traces are counted apart. */
struct tally {
	uint64_t counts[2];
	struct distribution rtts[2];
};

static void tally_add(struct tally *tally, const struct sighting *sighting)
{
	enum seen kind = sighting->kind;
	bool is_trace = kind == SEEN_ROUTER || kind == SEEN_NO_ROUTER;

	tally->counts[is_trace] += kind == SEEN_NO_ROUTER ? sighting->rtt_count : sighting->count;
	for (size_t i = 0; i < sighting->rtt_count; i++)
		distribution_add(&tally->rtts[is_trace], sighting->rtts_ms[i], 1);
}

/* The cells answers, traces and median_ms. It frees the tally. */
static void print_tally(struct table *table, struct tally *tally)
{
	table_cellf(table, "%llu", (unsigned long long)tally->counts[0]);
	table_cellf(table, "%llu", (unsigned long long)tally->counts[1]);
	table_cell_real(table, distribution_quantile(&tally->rtts[tally->rtts[0].count == 0], 0.5));
	distribution_free(&tally->rtts[0]);
	distribution_free(&tally->rtts[1]);
}

/* One long cell would widen every row of an aligned table. */
void nodes_print_list(struct table *table, enum format format, const struct string_list *list)
{
	size_t shown = format == FORMAT_TABLE && list->count > 3 ? 2 : list->count;
	struct buffer text = {0};

	for (size_t i = 0; i < shown; i++)
		buffer_printf(&text, "%s%s", i ? "," : "", list->items[i]);
	if (shown < list->count)
		buffer_printf(&text, " and %zu more", list->count - shown);
	table_cell(table, list->count ? buffer_text(&text) : NULL);
	buffer_free(&text);
}

static void print_site(const struct printer *printer, uint32_t site)
{
	table_cell(printer->table, site == NOT_FOUND ? NULL : printer->sites->all.names[site]);
}

/* Nodes are shown from 1. */
static void print_node_number(struct table *table, uint32_t node)
{
	if (node == NOT_FOUND)
		table_cell(table, NULL);
	else
		table_cellf(table, "%u", node + 1);
}

static void print_nodes(const struct printer *printer)
{
	const struct service *service = printer->service;
	const struct nodes *nodes = &printer->conclusion->nodes;
	struct tally *tallies = xcalloc(nodes->count, sizeof(*tallies));

	for (size_t i = 0; i < service->sighting_count; i++) {
		uint32_t node = nodes->of_sighting[i];

		if (node != NOT_FOUND)
			tally_add(&tallies[node], &service->sightings[i]);
	}
	for (uint32_t i = 0; i < nodes->count; i++) {
		const struct node *node = &nodes->items[i];

		table_cell(printer->table, printer->target);
		print_node_number(printer->table, i);
		print_site(printer, node->site);
		table_cellf(printer->table, "%u", node->vantages);
		print_tally(printer->table, &tallies[i]);
		table_cell(printer->table, findings[printer->conclusion->node_findings[i].kind]);
		nodes_print_list(printer->table, printer->format, &node->ids);
		nodes_print_list(printer->table, printer->format, &node->routers);
	}
	free(tallies);
}

static const struct sighting *usual_sighting(const struct service *service, uint32_t vantage,
                                             enum seen kind)
{
	const struct sighting *usual = NULL;

	for (const struct sighting *sighting = NULL; next_sighting(service, vantage, &sighting);) {
		if (sighting->kind == kind && (!usual || sighting->count > usual->count))
			usual = sighting;
	}
	return usual;
}

static void print_whereabouts(const struct printer *printer, uint32_t vantage)
{
	const struct conclusion *conclusion = printer->conclusion;
	const struct service *service = printer->service;
	const struct place *place = &service_vantage(service, vantage)->place;
	const struct sighting *id = usual_sighting(service, vantage, SEEN_IDENTITY);
	const struct sighting *router = usual_sighting(service, vantage, SEEN_ROUTER);
	const struct sighting *best = id ? id : router;
	uint32_t node = best ? conclusion_node(conclusion, best) : NOT_FOUND;
	uint32_t site = best ? conclusion_site(conclusion, best) : NOT_FOUND;

	print_node_number(printer->table, node);
	print_site(printer, site);
	table_cell_real(printer->table,
	                site == NOT_FOUND
	                        ? NAN
	                        : position_distance_km(&place->position,
	                                               &sites_get(printer->sites, site)->position));
	table_cell(printer->table, findings[conclusion->vantage_findings[vantage].kind]);
	table_cell(printer->table, id ? sighting_text(service, id) : NULL);
	table_cell(printer->table, router ? sighting_text(service, router) : NULL);
}

static void print_vantages(const struct printer *printer)
{
	const struct service *service = printer->service;

	for (uint32_t i = 0; i < service->vantages.count; i++) {
		const struct vantage *vantage = service_vantage(service, i);
		struct tally tally = {0};
		unsigned ids = 0, routers = 0;

		for (const struct sighting *sighting = NULL;
		     next_sighting(service, i, &sighting);) {
			tally_add(&tally, sighting);
			ids += sighting->kind == SEEN_IDENTITY;
			routers += sighting->kind == SEEN_ROUTER;
		}
		table_cell(printer->table, printer->target);
		table_cell(printer->table, service->vantages.names[i]);
		table_cell(printer->table, *vantage->place.country ? vantage->place.country : NULL);
		table_cellf(printer->table, "%u", vantage->place.asn);
		print_tally(printer->table, &tally);
		table_cellf(printer->table, "%u", ids);
		table_cellf(printer->table, "%u", routers);
		print_whereabouts(printer, i);
	}
}

static void print_counts(struct table *table, const uint32_t *counts, size_t length)
{
	for (size_t i = 0; i < length; i++)
		table_cellf(table, "%u", counts[i]);
}

static void print_target(const struct printer *printer)
{
	const struct service *service = printer->service;
	struct score score = score_service(printer->conclusion, printer->sites);
	uint32_t counts[] = {score.ids,   score.routers, printer->conclusion->nodes.count,
	                     score.sites, score.proxies, score.masquerading};
	uint32_t against_list[] = {score.listed, score.found, score.overcounts};
	struct tally tally = {0};

	for (size_t i = 0; i < service->sighting_count; i++)
		tally_add(&tally, &service->sightings[i]);
	table_cell(printer->table, printer->target);
	table_cell(printer->table, verdict_name(score.verdict));
	table_cellf(printer->table, "%u", service->vantages.count);
	print_tally(printer->table, &tally);
	print_counts(printer->table, counts, ARRAY_LENGTH(counts));
	if (printer->sites->has_list) {
		print_counts(printer->table, against_list, ARRAY_LENGTH(against_list));
		table_cell_real(printer->table,
		                (double)score.found / (score.found + score.overcounts));
		table_cell_real(printer->table, (double)score.found / score.listed);
	}
	free(score.vantages_by_site);
}

static void print_finding(const struct printer *printer, const struct finding *finding,
                          uint32_t node, const char *vantage)
{
	table_cell(printer->table, printer->target);
	table_cell(printer->table, findings[finding->kind]);
	print_node_number(printer->table, node);
	table_cell(printer->table, vantage);
	table_cell(printer->table, finding->evidence);
}

static void print_findings(const struct printer *printer)
{
	const struct conclusion *conclusion = printer->conclusion;
	const struct name_index *vantages = &printer->service->vantages;

	for (uint32_t i = 0; i < conclusion->nodes.count; i++) {
		if (conclusion->node_findings[i].kind)
			print_finding(printer, &conclusion->node_findings[i], i, NULL);
	}
	for (enum finding_kind kind = FINDING_PROXY; kind <= FINDING_SUSPECT; kind++) {
		for (uint32_t i = 0; i < vantages->count; i++) {
			const struct finding *finding = &conclusion->vantage_findings[i];

			if (finding->kind == kind)
				print_finding(printer, finding, NOT_FOUND, vantages->names[i]);
		}
	}
}

/* For 1, 2, 5, 10, 20 and so on vantage points, and for all. */
static void print_recall(const struct printer *printer)
{
	struct score score = score_service(printer->conclusion, printer->sites);
	uint32_t all = printer->service->vantages.count;

	for (uint64_t step = 0, size = 1, chosen = 0; chosen < all; step++) {
		chosen = size < all ? size : all;
		size = step % 3 == 1 ? size * 5 / 2 : size * 2;

		double expected =
			score_expected_sites(&score, printer->service, printer->sites, chosen);

		table_cell(printer->table, printer->target);
		table_cellf(printer->table, "%u", (unsigned)chosen);
		table_cell_real(printer->table, fabs(expected));
		table_cell_real(printer->table, fabs(expected) / score.listed);
	}
	free(score.vantages_by_site);
}

static const struct column node_columns[] = {
	{"target", COLUMN_TEXT},      {"node", COLUMN_NUMBER},    {"site", COLUMN_TEXT},
	{"vantages", COLUMN_NUMBER},  {"answers", COLUMN_NUMBER}, {"traces", COLUMN_NUMBER},
	{"median_ms", COLUMN_NUMBER}, {"finding", COLUMN_TEXT},   {"ids", COLUMN_TEXT},
	{"routers", COLUMN_TEXT},
};

static const struct column vantage_columns[] = {
	{"target", COLUMN_TEXT},      {"vantage", COLUMN_TEXT},   {"country", COLUMN_TEXT},
	{"asn", COLUMN_NUMBER},       {"answers", COLUMN_NUMBER}, {"traces", COLUMN_NUMBER},
	{"median_ms", COLUMN_NUMBER}, {"ids", COLUMN_NUMBER},     {"routers", COLUMN_NUMBER},
	{"node", COLUMN_NUMBER},      {"site", COLUMN_TEXT},      {"distance_km", COLUMN_NUMBER},
	{"finding", COLUMN_TEXT},     {"id", COLUMN_TEXT},        {"router", COLUMN_TEXT},
};

/* These end the target's row, if there is a list. */
enum { COLUMNS_AGAINST_LIST = 5 };

static const struct column target_columns[] = {
	{"target", COLUMN_TEXT},      {"verdict", COLUMN_TEXT},   {"vantages", COLUMN_NUMBER},
	{"answers", COLUMN_NUMBER},   {"traces", COLUMN_NUMBER},  {"median_ms", COLUMN_NUMBER},
	{"ids", COLUMN_NUMBER},       {"routers", COLUMN_NUMBER}, {"nodes", COLUMN_NUMBER},
	{"sites", COLUMN_NUMBER},     {"proxies", COLUMN_NUMBER}, {"masquerading", COLUMN_NUMBER},
	{"listed", COLUMN_NUMBER},    {"found", COLUMN_NUMBER},   {"overcounts", COLUMN_NUMBER},
	{"precision", COLUMN_NUMBER}, {"recall", COLUMN_NUMBER},
};

static const struct column finding_columns[] = {
	{"target", COLUMN_TEXT},  {"finding", COLUMN_TEXT},  {"node", COLUMN_NUMBER},
	{"vantage", COLUMN_TEXT}, {"evidence", COLUMN_TEXT},
};

static const struct column recall_columns[] = {
	{"target", COLUMN_TEXT},
	{"vantages", COLUMN_NUMBER},
	{"sites", COLUMN_NUMBER},
	{"recall", COLUMN_NUMBER},
};

static const struct {
	void (*print)(const struct printer *printer);
	const struct column *columns;
	size_t count;
} views[] = {
	[NODES_BY_NODE] = {print_nodes, node_columns, ARRAY_LENGTH(node_columns)},
	[NODES_BY_VANTAGE] = {print_vantages, vantage_columns, ARRAY_LENGTH(vantage_columns)},
	[NODES_BY_TARGET] = {print_target, target_columns, ARRAY_LENGTH(target_columns)},
	[NODES_BY_FINDING] = {print_findings, finding_columns, ARRAY_LENGTH(finding_columns)},
	[NODES_BY_RECALL] = {print_recall, recall_columns, ARRAY_LENGTH(recall_columns)},
};

int nodes_print_services(const struct conclusions *conclusions, enum nodes_view view,
                         enum format format, struct error *error)
{
	const struct sites *sites = conclusions->survey->sites;
	size_t count = views[view].count;

	if (view == NODES_BY_TARGET && !sites->has_list)
		count -= COLUMNS_AGAINST_LIST;

	struct printer printer = {.table = table_new(stdout, format, views[view].columns, count),
	                          .format = format,
	                          .sites = sites};

	for (uint32_t i = 0; i < conclusions->count; i++) {
		printer.conclusion = &conclusions->items[i];
		printer.service = printer.conclusion->service;
		printer.target = *printer.service->target ? printer.service->target : NULL;
		views[view].print(&printer);
	}
	return table_finish(printer.table, error);
}
