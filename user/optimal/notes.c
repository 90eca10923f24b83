/* What anyrtt optimal says beside its rows. */
#include "base/clock.h"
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

static void log_bases(const struct optimal_report *report)
{
	const uint64_t *queries = report->evidence.by_basis;
	uint64_t moving = report->evidence.moving;
	char time[TIME_TEXT_SIZE];

	log_info(
		"of those, %.1f%% follow their own past, %.1f%% their AS or their neighbour's other "
		"clients, %.1f%% are sent to their fastest site, and %.1f%% have no known way",
		percent(queries[BASIS_DRAIN] + queries[BASIS_MOVE], moving),
		percent(queries[BASIS_AS] + queries[BASIS_NEIGHBOUR], moving),
		percent(queries[BASIS_FASTEST], moving), percent(queries[BASIS_NONE], moving));
	if (queries[BASIS_FASTEST] > 0)
		log_warning(
			"the fastest site is the best case, and no prediction; clients that lose only a session are even taken to stay at their site");
	if (report->last_drain)
		log_info("the last drain began at %s", time_format(report->last_drain, time));
	else
		log_info("no earlier drain shows where they go; one of three minutes would");
}

/* Most prefixes have no RTT, so here it is their queries that tell, not their number. */
static void log_evidence(const struct optimal_report *report)
{
	const struct evidence *evidence = &report->evidence;

	if (load_share_without_evidence(evidence, report->is_what_if) > 0)
		log_info(
			"there is no evidence for %.1f%% of the queries: %.1f%% have no RTT at their site, "
			"and the others none %s",
			100 * load_share_without_evidence(evidence, report->is_what_if),
			percent(evidence->all - evidence->timed, evidence->all),
			report->is_what_if ? "where they would go" : "at any other site");
	if (!report->is_what_if)
		return;
	log_info(
		"%.1f%% of the queries would lose their route, and the RTTs leave out %.1f%% of those",
		percent(evidence->moving, evidence->all),
		percent(evidence->moving_untimed, evidence->moving));
	if (evidence->moving > 0)
		log_bases(report);
}

void optimal_explain(const struct optimal_report *report)
{
	char time[TIME_TEXT_SIZE];

	if (report->is_passive) {
		log_evidence(report);
		if (report->view == OPTIMAL_BY_LOAD)
			log_info("the peak is the hour from %s",
			         time_format(report->scenario.matrix->busiest_hour, time));
		return;
	}
	if (report->view == OPTIMAL_BY_K || report->view == OPTIMAL_BY_LOAD)
		return;
	log_left_out(&report->comparison);
	if (report->scenario.is_weighted)
		log_coverage(report->scenario.matrix, &report->comparison);
}
