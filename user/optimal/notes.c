/* What anyrtt optimal says beside its rows. */
#include "base/log.h"
#include "optimal/command.h"

static void log_left_out(const struct comparison *comparison)
{
	if (comparison->unrouted)
		log_warning("vantage points left out, as the site that they reach is unknown: %zu",
		            comparison->unrouted);
	if (comparison->unmeasured)
		log_warning("vantage points left out, with no RTT to the site that they reach: %zu",
		            comparison->unmeasured);
	if (comparison->stranded)
		log_warning("vantage points left out, with no RTT to any site that stays: %zu",
		            comparison->stranded);
}

static void log_coverage(const struct matrix *matrix, const struct comparison *comparison)
{
	uint64_t all = matrix->other_queries, compared = 0;

	for (uint32_t i = 0; i < matrix->vantage_points.count; i++)
		all += matrix_vantage_point(matrix, i)->queries;
	for (size_t i = 0; i < comparison->count; i++)
		compared += comparison->outcomes[i].weight;
	if (compared < all)
		log_info("the vantage points compared send %.1f%% of the queries",
		         100 * (double)compared / (double)all);
}

static double percent(uint64_t part, uint64_t whole)
{
	return whole ? 100 * (double)part / (double)whole : 0;
}

/* Most prefixes have no RTT, so here it is their queries that tell, not their number. */
static void log_evidence(const struct optimal_report *report)
{
	const struct evidence *evidence = &report->evidence;

	log_info(
		"there is no evidence for %.1f%% of the queries: %.1f%% have no RTT at their site, "
		"and the others none at any other site%s",
		100 * load_share_without_evidence(evidence, report->is_what_if),
		percent(evidence->all - evidence->timed, evidence->all),
		report->is_what_if ? " that stays" : "");
	if (report->is_what_if)
		log_info("%.1f%% of the queries would move, and the RTTs leave out %.1f%% of those",
		         percent(evidence->moving, evidence->all),
		         percent(evidence->moving_untimed, evidence->moving));
}

void optimal_explain(const struct optimal_report *report)
{
	if (report->is_passive) {
		log_evidence(report);
		return;
	}
	if (report->view == OPTIMAL_BY_K || report->view == OPTIMAL_BY_LOAD)
		return;
	log_left_out(&report->comparison);
	if (report->scenario.is_weighted)
		log_coverage(report->scenario.matrix, &report->comparison);
}
