/* The rows of anyrtt optimal. */
#include "base/number.h"
#include "optimal/command.h"
#include "vantage/sources.h"

#include <stdlib.h>

struct group {
	uint64_t key;
	const struct outcome *outcomes;
	size_t count;
	struct summary summary;
};

static const char summary_columns[] = "#vantages #mishits #median_ms #optimal_median_ms "
				      "#penalty_p25_ms #penalty_median_ms #penalty_p75_ms";

static const struct vantage_point *vantage_point_of(const struct optimal_report *report,
                                                    const struct outcome *outcome)
{
	return matrix_vantage_point(report->scenario.matrix, outcome->vantage_point);
}

static const struct sites *sites_of(const struct optimal_report *report)
{
	return report->scenario.matrix->sites;
}

static uint64_t key_of(const struct optimal_report *report, const struct outcome *outcome)
{
	const struct vantage_point *vantage_point = vantage_point_of(report, outcome);

	switch (report->view) {
	case OPTIMAL_BY_SITE:
		return outcome->reached;
	case OPTIMAL_BY_COUNTRY:
		return vantage_point->country[0] << 8 | vantage_point->country[1];
	case OPTIMAL_BY_AS:
		return vantage_point->asn;
	default:
		return sites_get(sites_of(report), outcome->reached)->policy * POLICIES +
		       sites_get(sites_of(report), outcome->best)->policy;
	}
}

static void add_summary_columns(struct heading *heading, const struct optimal_report *report)
{
	heading_add(heading, summary_columns);
	if (report->scenario.is_weighted)
		heading_add(heading, "#queries #mishit_queries");
	if (report->is_what_if)
		heading_add(heading, "#moved");
	if (report->is_what_if && report->is_passive)
		heading_add(heading, "#median_before_ms");
}

static void print_count(struct table *table, uint64_t count)
{
	table_cellf(table, "%llu", (unsigned long long)count);
}

static void print_penalties(struct table *table, struct summary *summary)
{
	for (int quartile = 1; quartile <= 3; quartile++)
		table_cell_real(table, distribution_quantile(&summary->penalties, quartile / 4.0));
}

static void print_summary(struct table *table, const struct optimal_report *report,
                          struct summary *summary)
{
	print_count(table, summary->vantages);
	print_count(table, summary->mishits);
	table_cell_real(table, distribution_quantile(&summary->actual, 0.5));
	table_cell_real(table, distribution_quantile(&summary->optimal, 0.5));
	print_penalties(table, summary);
	if (report->scenario.is_weighted) {
		print_count(table, summary->actual.weight);
		print_count(table, summary->penalties.weight);
	}
	if (report->is_what_if)
		print_count(table, summary->moved);
	if (report->is_what_if && report->is_passive)
		table_cell_real(table, distribution_quantile(&summary->before, 0.5));
}

static struct summary summarise(const struct outcome *outcomes, size_t count)
{
	struct summary summary = {0};

	for (size_t i = 0; i < count; i++)
		summary_add(&summary, &outcomes[i]);
	return summary;
}

static int print_total(const struct optimal_report *report, struct error *error)
{
	struct summary summary = summarise(report->comparison.outcomes, report->comparison.count);
	struct heading heading = {0};

	add_summary_columns(&heading, report);
	if (report->is_passive)
		heading_add(&heading, "#no_evidence_share");

	struct table *table = heading_table(&heading, report->format);

	print_summary(table, report, &summary);
	if (report->is_passive)
		table_cell_real(table,
		                load_share_without_evidence(&report->evidence, report->is_what_if));
	summary_free(&summary);
	return table_finish(table, error);
}

static int compare_keys(const void *a, const void *b, void *report)
{
	return compare_u64(key_of(report, a), key_of(report, b));
}

static int compare_excess(const void *a, const void *b)
{
	const struct group *first = a, *second = b;
	double difference = second->summary.penalties.sum_ms - first->summary.penalties.sum_ms;

	return difference != 0 ? (difference > 0 ? 1 : -1) : compare_u64(first->key, second->key);
}

/* Sorts the outcomes by key, and returns the groups in that order. */
static struct group *make_groups(const struct optimal_report *report, size_t *count)
{
	const struct comparison *comparison = &report->comparison;
	struct group *groups = NULL;
	size_t capacity = 0;

	*count = 0;
	qsort_r(comparison->outcomes, comparison->count, sizeof(struct outcome), compare_keys,
	        (void *)report);
	for (size_t i = 0; i < comparison->count; i++) {
		const struct outcome *outcome = &comparison->outcomes[i];
		uint64_t key = key_of(report, outcome);

		if (*count == 0 || groups[*count - 1].key != key) {
			groups = array_reserve(groups, &capacity, *count + 1, sizeof(*groups));
			groups[(*count)++] = (struct group){.key = key, .outcomes = outcome};
		}
		groups[*count - 1].count++;
		summary_add(&groups[*count - 1].summary, outcome);
	}
	return groups;
}

static const char *name_of_as(const struct optimal_report *report,
                              const struct vantage_point *vantage_point)
{
	if (vantage_point->as_name != NOT_FOUND)
		return report->scenario.matrix->as_names.names[vantage_point->as_name];
	if (report->asmap && vantage_point->asn)
		return asmap_name(report->asmap, vantage_point->asn);
	return NULL;
}

static void print_key(struct table *table, const struct optimal_report *report,
                      const struct group *group)
{
	const struct vantage_point *vantage_point = vantage_point_of(report, group->outcomes);

	if (report->view == OPTIMAL_BY_SITE) {
		table_cell(table, sites_of(report)->all.names[group->key]);
	} else if (report->view == OPTIMAL_BY_COUNTRY) {
		table_cell(table, *vantage_point->country ? vantage_point->country : NULL);
	} else {
		print_count(table, vantage_point->asn);
		table_cell(table, name_of_as(report, vantage_point));
	}
}

/* The cells reaches and best: the pair of sites that costs the group most. */
static void print_worst_detour(struct table *table, const struct optimal_report *report,
                               const struct group *group)
{
	const struct outcome *worst = NULL;
	struct map excess;
	double most = 0;

	map_init(&excess, sizeof(double));
	for (const struct outcome *at = group->outcomes; at < group->outcomes + group->count;
	     at++) {
		if (!at->is_mishit)
			continue;

		double *sum = map_get(&excess, pair_key(at->reached, at->best));

		*sum += ((double)at->rtt_ms - at->best_ms) * (double)at->weight;
		worst = *sum > most ? at : worst;
		most = fmax(most, *sum);
	}
	map_clear(&excess);
	if (report->view != OPTIMAL_BY_SITE)
		table_cell(table, worst ? sites_of(report)->all.names[worst->reached] : NULL);
	table_cell(table, worst ? sites_of(report)->all.names[worst->best] : NULL);
}

static double sum_of_penalties(const struct group *groups, size_t count)
{
	double sum_ms = 0;

	for (size_t i = 0; i < count; i++)
		sum_ms += groups[i].summary.penalties.sum_ms;
	return sum_ms;
}

static int print_places(const struct optimal_report *report, struct group *groups, size_t count,
                        struct error *error)
{
	static const char *const keys[] = {[OPTIMAL_BY_SITE] = "site",
	                                   [OPTIMAL_BY_COUNTRY] = "country",
	                                   [OPTIMAL_BY_AS] = "#asn as_name"};
	double total_ms = sum_of_penalties(groups, count);
	struct heading heading = {0};

	heading_add(&heading, keys[report->view]);
	add_summary_columns(&heading, report);
	heading_add(&heading, report->view == OPTIMAL_BY_SITE ? "#penalty_share best"
	                                                      : "#penalty_share reaches best");

	struct table *table = heading_table(&heading, report->format);

	if (count > 0)
		qsort(groups, count, sizeof(*groups), compare_excess);
	for (struct group *group = groups; group < groups + count; group++) {
		print_key(table, report, group);
		print_summary(table, report, &group->summary);
		table_cell_real(table, group->summary.penalties.sum_ms / total_ms);
		print_worst_detour(table, report, group);
	}
	return table_finish(table, error);
}

static int print_policies(const struct optimal_report *report, struct group *groups, size_t count,
                          struct error *error)
{
	struct heading heading = {0};
	uint64_t all = 0;

	heading_add(&heading, "reaches best #mishits #share #penalty_p25_ms #penalty_median_ms "
	                      "#penalty_p75_ms");

	struct table *table = heading_table(&heading, report->format);

	for (size_t i = 0; i < count; i++)
		all += groups[i].summary.penalties.weight;
	for (uint64_t key = 0, i = 0; key < POLICIES * POLICIES; key++) {
		struct summary none = {0};
		struct summary *summary =
			i < count && groups[i].key == key ? &groups[i++].summary : &none;

		if (summary->mishits == 0 &&
		    (key / POLICIES == POLICY_UNKNOWN || key % POLICIES == POLICY_UNKNOWN))
			continue;
		table_cell(table, policy_name(key / POLICIES));
		table_cell(table, policy_name(key % POLICIES));
		print_count(table, summary->mishits);
		table_cell_real(table, (double)summary->penalties.weight / (double)all);
		print_penalties(table, summary);
	}
	return table_finish(table, error);
}

static int print_vantages(const struct optimal_report *report, struct error *error)
{
	struct heading heading = {0};

	heading_add(&heading, "vantage country #asn reaches #rtt_ms best #optimal_ms #penalty_ms");
	if (report->scenario.is_weighted)
		heading_add(&heading, "#queries");
	if (report->is_what_if && report->is_passive)
		heading_add(&heading, "evidence");

	struct table *table = heading_table(&heading, report->format);

	for (size_t i = 0; i < report->comparison.count; i++) {
		const struct outcome *outcome = &report->comparison.outcomes[i];
		const struct vantage_point *vantage_point = vantage_point_of(report, outcome);

		table_cell(table,
		           report->scenario.matrix->vantage_points.names[outcome->vantage_point]);
		table_cell(table, *vantage_point->country ? vantage_point->country : NULL);
		print_count(table, vantage_point->asn);
		table_cell(table, sites_of(report)->all.names[outcome->reached]);
		table_cell_real(table, outcome->rtt_ms);
		table_cell(table, sites_of(report)->all.names[outcome->best]);
		table_cell_real(table, outcome->best_ms);
		table_cell_real(table, (double)outcome->rtt_ms - outcome->best_ms);
		if (report->scenario.is_weighted)
			print_count(table, outcome->weight);
		if (report->is_what_if && report->is_passive)
			table_cell(table,
			           basis_name(report->scenario.destinations[outcome->vantage_point]
			                              .basis));
	}
	return table_finish(table, error);
}

int optimal_print_rows(const struct optimal_report *report, struct error *error)
{
	size_t count;

	if (report->view == OPTIMAL_TOTAL)
		return print_total(report, error);
	if (report->view == OPTIMAL_BY_VANTAGE)
		return print_vantages(report, error);

	struct group *groups = make_groups(report, &count);
	int result = (report->view == OPTIMAL_BY_POLICY ? print_policies : print_places)(
		report, groups, count, error);

	for (size_t i = 0; i < count; i++)
		summary_free(&groups[i].summary);
	free(groups);
	return result;
}
