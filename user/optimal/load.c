#include "optimal/load.h"

#include "base/number.h"
#include "vantage/sources.h"

#include <stdlib.h>

struct site_load {
	uint32_t site; /* NOT_FOUND: it is unknown where they would go */
	uint64_t before;
	uint64_t after;
};

/* The fastest site that stays, other than its own, or NOT_FOUND. */
static uint32_t best_other_site(const struct scenario *scenario, uint32_t vantage_point)
{
	const struct matrix *matrix = scenario->matrix;
	uint32_t chosen = matrix_vantage_point(matrix, vantage_point)->chosen;
	uint32_t best = NOT_FOUND;
	double best_ms = INFINITY;

	for (uint32_t site = 0; site < matrix->sites->all.count; site++) {
		if (site == chosen || !scenario_has_site(scenario, site))
			continue;

		double rtt_ms = matrix_rtt(matrix, vantage_point, site);

		if (rtt_ms < best_ms) {
			best_ms = rtt_ms;
			best = site;
		}
	}
	return best;
}

struct evidence load_evidence(const struct scenario *scenario)
{
	const struct matrix *matrix = scenario->matrix;
	struct evidence evidence = {.all = matrix->other_queries};

	for (uint32_t i = 0; i < matrix->vantage_points.count; i++) {
		const struct vantage_point *one = matrix_vantage_point(matrix, i);

		evidence.all += one->queries;
		if (one->chosen == NOT_FOUND)
			continue;

		bool is_timed = !isnan(matrix_rtt(matrix, i, one->chosen));
		bool has_a_choice = is_timed && best_other_site(scenario, i) != NOT_FOUND;

		if (is_timed)
			evidence.timed += one->queries;
		if (has_a_choice)
			evidence.with_a_choice += one->queries;
		if (!scenario->is_withdrawn[one->chosen])
			continue;
		evidence.moving += one->queries;
		if (!has_a_choice)
			evidence.moving_untimed += one->queries;
		if (is_timed && !has_a_choice)
			evidence.stranded += one->queries;
	}
	return evidence;
}

double load_share_without_evidence(const struct evidence *evidence, bool is_what_if)
{
	uint64_t known =
		is_what_if ? evidence->timed - evidence->stranded : evidence->with_a_choice;

	return 1 - (double)known / (double)evidence->all;
}

/* By vantage point: a site that stays and that it was seen at without an RTT, or NOT_FOUND. */
static uint32_t *visited_sites(const struct scenario *scenario)
{
	const struct matrix *matrix = scenario->matrix;
	uint32_t *sites = xcalloc(matrix->vantage_points.count, sizeof(*sites));

	for (uint32_t i = 0; i < matrix->vantage_points.count; i++)
		sites[i] = NOT_FOUND;
	for (size_t i = 0; i < matrix->visit_count; i++) {
		const struct visit *visit = &matrix->visits[i];

		if (!scenario->is_withdrawn[visit->site])
			sites[visit->vantage_point] = visit->site;
	}
	return sites;
}

/* `loads` has a place for each site, and one more for those that go nobody knows where. */
static void add_up(const struct scenario *scenario, struct site_load *loads)
{
	const struct matrix *matrix = scenario->matrix;
	uint32_t *visited = visited_sites(scenario);

	for (uint32_t i = 0; i < matrix->vantage_points.count; i++) {
		const struct vantage_point *one = matrix_vantage_point(matrix, i);
		uint32_t site = one->chosen;

		if (site == NOT_FOUND)
			continue;
		loads[site].before += one->queries;
		if (scenario->is_withdrawn[site])
			site = best_other_site(scenario, i);
		if (site == NOT_FOUND)
			site = visited[i];
		if (site == NOT_FOUND)
			site = matrix->sites->all.count;
		loads[site].after += one->queries;
	}
	free(visited);
}

static int compare_loads(const void *a, const void *b)
{
	const struct site_load *first = a, *second = b;

	if (first->after != second->after)
		return compare_u64(second->after, first->after);
	return compare_u64(first->site, second->site);
}

static void print_load(struct table *table, uint64_t queries, uint64_t all)
{
	table_cellf(table, "%llu", (unsigned long long)queries);
	table_cell_real(table, (double)queries / (double)all);
}

int load_print(const struct scenario *scenario, enum format format, struct error *error)
{
	const struct name_index *names = &scenario->matrix->sites->all;
	struct site_load *loads = xcalloc(names->count + 1, sizeof(*loads));
	struct heading heading = {0};
	uint64_t all = 0;

	add_up(scenario, loads);
	for (uint32_t site = 0; site < names->count; site++) {
		loads[site].site = site;
		all += loads[site].before;
	}
	loads[names->count].site = NOT_FOUND;
	qsort(loads, names->count, sizeof(*loads), compare_loads);
	heading_add(&heading, "site #queries_before #share_before #queries #share #growth");

	struct table *table = heading_table(&heading, format);

	for (const struct site_load *load = loads; load <= loads + names->count; load++) {
		if (load->before == 0 && load->after == 0)
			continue;
		table_cell(table, load->site == NOT_FOUND ? NULL : names->names[load->site]);
		print_load(table, load->before, all);
		print_load(table, load->after, all);
		table_cell_real(table,
		                load->before ? (double)load->after / (double)load->before : NAN);
	}
	free(loads);
	return table_finish(table, error);
}
