#include "optimal/comparison.h"

/* Half a microsecond: RTTs are held as floats, and a penalty equal to the margin is within it. */
#define ROUNDING_MS 0.0005

static void find_best(const struct scenario *scenario, struct outcome *outcomes)
{
	const struct matrix *matrix = scenario->matrix;

	for (uint32_t i = 0; i < matrix->vantage_points.count; i++)
		outcomes[i] = (struct outcome){
			.vantage_point = i, .best = NOT_FOUND, .best_ms = INFINITY};
	for (uint32_t site = 0; site < matrix->sites->all.count; site++) {
		if (!scenario_has_site(scenario, site))
			continue;
		for (uint32_t i = 0; i < matrix->vantage_points.count; i++) {
			float rtt_ms = (float)matrix_rtt(matrix, i, site);

			/* The RTT by a session that is withdrawn is no longer to be had. */
			if (rtt_ms < outcomes[i].best_ms &&
			    !(scenario_moves(scenario, i) &&
			      site == matrix_vantage_point(matrix, i)->chosen)) {
				outcomes[i].best_ms = rtt_ms;
				outcomes[i].best = site;
			}
		}
	}
}

static void route(const struct scenario *scenario, struct outcome outcome,
                  struct comparison *comparison)
{
	uint32_t chosen = matrix_vantage_point(scenario->matrix, outcome.vantage_point)->chosen;
	const struct destination *destination = &scenario->destinations[outcome.vantage_point];

	if (chosen == NOT_FOUND) {
		comparison->unrouted++;
		return;
	}
	/* Also where its site is withdrawn, so that a what-if has the same vantage points. */
	if (isnan(matrix_rtt(scenario->matrix, outcome.vantage_point, chosen))) {
		comparison->unmeasured++;
		return;
	}
	if (isnan(destination->rtt_ms)) {
		comparison->stranded++;
		return;
	}
	outcome.before_ms = (float)matrix_rtt(scenario->matrix, outcome.vantage_point, chosen);
	outcome.has_moved = scenario_moves(scenario, outcome.vantage_point);
	outcome.reached = destination->site;
	outcome.rtt_ms = destination->rtt_ms;
	if (outcome.rtt_ms <= outcome.best_ms) {
		outcome.best = outcome.reached;
		outcome.best_ms = outcome.rtt_ms;
	}
	outcome.is_mishit = (double)outcome.rtt_ms - outcome.best_ms >
	                    (scenario->margin_ms > 0 ? scenario->margin_ms + ROUNDING_MS : 0);
	outcome.weight = scenario_weight(scenario, outcome.vantage_point);
	comparison->outcomes[comparison->count++] = outcome;
}

struct comparison compare_with_best(const struct scenario *scenario)
{
	uint32_t count = scenario->matrix->vantage_points.count;
	struct comparison comparison = {.outcomes = xcalloc(count, sizeof(struct outcome))};

	find_best(scenario, comparison.outcomes);
	for (uint32_t i = 0; i < count; i++)
		route(scenario, comparison.outcomes[i], &comparison);
	return comparison;
}

void summary_add(struct summary *summary, const struct outcome *outcome)
{
	summary->vantages++;
	summary->mishits += outcome->is_mishit;
	summary->moved += outcome->has_moved;
	distribution_add(&summary->before, outcome->before_ms, outcome->weight);
	distribution_add(&summary->actual, outcome->rtt_ms, outcome->weight);
	distribution_add(&summary->optimal, outcome->best_ms, outcome->weight);
	if (outcome->is_mishit)
		distribution_add(&summary->penalties, (double)outcome->rtt_ms - outcome->best_ms,
		                 outcome->weight);
}

void summary_free(struct summary *summary)
{
	distribution_free(&summary->before);
	distribution_free(&summary->actual);
	distribution_free(&summary->optimal);
	distribution_free(&summary->penalties);
}
