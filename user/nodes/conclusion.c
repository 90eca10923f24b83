#include "nodes/conclusion.h"

#include "base/log.h"
#include "nodes/judge.h"
#include "nodes/proxies.h"

#include <stdlib.h>

static struct conclusion conclude(const struct identity_review *review,
                                  const struct repetitions *repetitions, const struct sites *sites)
{
	struct finding *vantage_findings = proxies_find(review, repetitions);
	struct nodes nodes = nodes_merge(review, vantage_findings, sites);
	struct finding *node_findings = nodes_judge(&nodes, review, sites);

	for (uint32_t i = 0; i < review->service->vantages.count; i++)
		finding_set(&vantage_findings[i], FINDING_SUSPECT,
		            suspect_evidence(&nodes, node_findings, review, sites, i));
	return (struct conclusion){review->service, nodes, node_findings, vantage_findings,
	                           review->is_mostly_foreign};
}

struct conclusions conclusions_draw(const struct survey *survey)
{
	uint32_t count = survey->services.count;
	struct conclusions conclusions = {survey, xcalloc(count, sizeof(struct conclusion)), count};
	struct identity_review *reviews = xcalloc(count, sizeof(*reviews));

	for (uint32_t i = 0; i < count; i++)
		reviews[i] = identities_review(survey_service(survey, i), survey->sites);

	struct repetitions repetitions = repetitions_find(reviews, count, survey->sites);

	for (uint32_t i = 0; i < count; i++)
		conclusions.items[i] = conclude(&reviews[i], &repetitions, survey->sites);
	repetitions_free(&repetitions);
	for (uint32_t i = 0; i < count; i++)
		identity_review_free(&reviews[i]);
	free(reviews);
	return conclusions;
}

void conclusions_free(struct conclusions *conclusions)
{
	for (uint32_t i = 0; i < conclusions->count; i++) {
		struct conclusion *conclusion = &conclusions->items[i];

		findings_free(conclusion->vantage_findings, conclusion->service->vantages.count);
		findings_free(conclusion->node_findings, conclusion->nodes.count);
		nodes_free(&conclusion->nodes);
	}
	free(conclusions->items);
}

void conclusions_log_warnings(const struct conclusions *conclusions)
{
	const struct sites *sites = conclusions->survey->sites;

	if (sites->has_list && !sites_can_map(sites))
		log_warning("the site list has no identities; --pattern maps them to its sites");
	for (uint32_t i = 0; i < conclusions->count; i++) {
		if (conclusions->items[i].is_mostly_foreign)
			log_warning(
				"%s: most identities fit neither --pattern nor --sites, so their "
				"findings are likely false; '--by id' shows them",
				conclusions->items[i].service->target);
	}
}

uint32_t conclusion_node(const struct conclusion *conclusion, const struct sighting *sighting)
{
	return conclusion->nodes.of_sighting[sighting - conclusion->service->sightings];
}

uint32_t conclusion_site(const struct conclusion *conclusion, const struct sighting *sighting)
{
	uint32_t node = conclusion_node(conclusion, sighting);

	return node == NOT_FOUND ? NOT_FOUND : conclusion->nodes.items[node].site;
}
