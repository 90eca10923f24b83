#include "optimal/load.h"

#include "base/clock.h"
#include "base/number.h"
#include "vantage/sources.h"

#include <stdlib.h>

struct site_load {
	uint32_t site; /* NOT_FOUND: it is unknown where they would go */
	uint64_t before;
	uint64_t after;
	uint64_t peak_before;
	uint64_t peak_after;
};

static bool has_rtt_elsewhere(const struct scenario *scenario, uint32_t vantage_point)
{
	const struct matrix *matrix = scenario->matrix;
	uint32_t chosen = matrix_vantage_point(matrix, vantage_point)->chosen;

	for (uint32_t site = 0; site < matrix->sites->all.count; site++) {
		if (site != chosen && !isnan(matrix_rtt(matrix, vantage_point, site)))
			return true;
	}
	return false;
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
		bool is_timed_after = !isnan(scenario->destinations[i].rtt_ms);

		if (is_timed)
			evidence.timed += one->queries;
		if (is_timed && has_rtt_elsewhere(scenario, i))
			evidence.with_a_choice += one->queries;
		if (!scenario_moves(scenario, i))
			continue;
		evidence.moving += one->queries;
		evidence.by_basis[scenario->destinations[i].basis] += one->queries;
		if (!is_timed || !is_timed_after)
			evidence.moving_untimed += one->queries;
		if (is_timed && !is_timed_after)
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

/* `loads` has a place for each site, and one more for those that go nobody knows where. */
static void add_up(const struct scenario *scenario, struct site_load *loads)
{
	const struct matrix *matrix = scenario->matrix;

	for (uint32_t i = 0; i < matrix->vantage_points.count; i++) {
		const struct vantage_point *one = matrix_vantage_point(matrix, i);
		uint32_t site = scenario->destinations[i].site;

		if (one->chosen == NOT_FOUND)
			continue;
		if (site == NOT_FOUND)
			site = matrix->sites->all.count;
		loads[one->chosen].before += one->queries;
		loads[one->chosen].peak_before += one->peak_queries;
		loads[site].after += one->queries;
		loads[site].peak_after += one->peak_queries;
	}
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
	bool has_peak = scenario->matrix->busiest_hour != 0;
	uint64_t all = 0;

	add_up(scenario, loads);
	for (uint32_t site = 0; site < names->count; site++) {
		loads[site].site = site;
		all += loads[site].before;
	}
	loads[names->count].site = NOT_FOUND;
	qsort(loads, names->count, sizeof(*loads), compare_loads);
	heading_add(&heading, "site #queries_before #share_before #queries #share #growth");
	if (has_peak)
		heading_add(&heading, "#peak_qps_before #peak_qps");

	struct table *table = heading_table(&heading, format);

	for (const struct site_load *load = loads; load <= loads + names->count; load++) {
		if (load->before == 0 && load->after == 0)
			continue;
		table_cell(table, load->site == NOT_FOUND ? NULL : names->names[load->site]);
		print_load(table, load->before, all);
		print_load(table, load->after, all);
		table_cell_real(table,
		                load->before ? (double)load->after / (double)load->before : NAN);
		if (has_peak) {
			table_cell_real(table, (double)load->peak_before / HOUR_S);
			table_cell_real(table, (double)load->peak_after / HOUR_S);
		}
	}
	free(loads);
	return table_finish(table, error);
}

int load_print_evidence(const struct evidence *evidence, enum format format, struct error *error)
{
	struct heading heading = {0};

	heading_add(&heading, "evidence #queries #share");

	struct table *table = heading_table(&heading, format);

	for (enum basis basis = 0; basis < BASIS_STAYS; basis++) {
		table_cell(table, basis_name(basis));
		print_load(table, evidence->by_basis[basis], evidence->moving);
	}
	return table_finish(table, error);
}
