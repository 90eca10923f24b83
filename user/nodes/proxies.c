/* A proxy shows by what no authoritative server does: it resolves, or it gives a foreign identity
 * though the path goes on to the operator. */
#include "nodes/proxies.h"

#include <stdlib.h>

enum { FEWEST_FOR_MAJORITY = 3, FEWEST_AT_STRANGE_ROUTER = 2 };

/* Of the vantage points whose traces end in one block. */
struct block_users {
	uint32_t foreign;      /* that got a foreign identity, and no offer of recursion */
	uint32_t last_foreign; /* its number + 1 */
	bool has_genuine;
};

static struct block_users *count_block_users(const struct identity_review *review)
{
	const struct service *service = review->service;
	struct block_users *blocks = xcalloc(service->blocks.count, sizeof(*blocks));

	for (uint32_t i = 0; i < service->vantages.count; i++) {
		const struct vantage *vantage = service_vantage(service, i);
		bool is_foreign = foreign_identity(review, i);

		for (const struct sighting *sighting = NULL;
		     next_sighting(service, i, &sighting);) {
			if (sighting_block(service, sighting) == NOT_FOUND)
				continue;

			struct block_users *users = &blocks[sighting_block(service, sighting)];

			users->has_genuine |= vantage->has_identity && !is_foreign;
			if (is_foreign && !vantage->offers_recursion &&
			    users->last_foreign != i + 1) {
				users->foreign++;
				users->last_foreign = i + 1;
			}
		}
	}
	return blocks;
}

/* Atlas sends no control query, but its traces can stand in for one. A proxy takes only the DNS
 * queries, so a trace goes on to the operator's router. A masquerader takes the route. */
static bool reaches_strange_router(const struct identity_review *review,
                                   const struct block_users *blocks, uint32_t vantage)
{
	if (review->is_mostly_foreign)
		return false;
	for (const struct sighting *sighting = NULL;
	     next_sighting(review->service, vantage, &sighting);) {
		uint32_t block = sighting_block(review->service, sighting);

		if (block != NOT_FOUND && !blocks[block].has_genuine &&
		    blocks[block].foreign >= FEWEST_AT_STRANGE_ROUTER)
			return true;
	}
	return false;
}

static char *proxy_evidence(const struct identity_review *review, const struct block_users *blocks,
                            uint32_t number)
{
	const struct vantage *vantage = service_vantage(review->service, number);
	const struct reply_counts *counts = &review->counts;
	const char *foreign = foreign_identity(review, number);
	bool is_resolver = counts->recursive >= FEWEST_FOR_MAJORITY &&
	                   3 * counts->recursive > 2 * counts->replied;

	if (vantage->control == CONTROL_ANSWERED && !is_resolver)
		return xasprintf("the control query for %s was handled as by a resolver%s%s",
		                 vantage->control_name, foreign ? "; foreign identity " : "",
		                 foreign ? foreign : "");
	if (vantage->offers_recursion && 2 * counts->recursive < counts->replied)
		return xasprintf(
			"the reply offers recursion, unlike at %u of %u vantage points%s%s",
			counts->replied - counts->recursive, counts->replied,
			foreign ? "; foreign identity " : "", foreign ? foreign : "");
	/* Fan et al. found that 354 of 355 foreign identities came from a proxy. */
	if (foreign && vantage->control != CONTROL_DECLINED &&
	    !reaches_strange_router(review, blocks, number))
		return xasprintf("foreign identity %s", foreign);
	return NULL;
}

/* A filter in the path refuses in its own name. */
static char *refusal_evidence(const struct identity_review *review, uint32_t vantage)
{
	for (const struct sighting *sighting = NULL;
	     next_sighting(review->service, vantage, &sighting);) {
		if (standing_of(review, sighting).is_odd_refusal)
			return xasprintf(
				"an error from %s, which is unlike the servers that answer the others",
				sighting_text(review->service, sighting));
	}
	return NULL;
}

struct finding *proxies_find(const struct identity_review *review,
                             const struct repetitions *repetitions)
{
	const struct service *service = review->service;
	struct finding *findings = xcalloc(service->vantages.count, sizeof(*findings));
	struct block_users *blocks = count_block_users(review);

	for (size_t i = 0; i < service->sighting_count; i++) {
		const struct sighting *sighting = &service->sightings[i];

		finding_set(&findings[sighting->vantage], FINDING_PROXY,
		            repetition_evidence(repetitions, review, sighting));
	}
	for (uint32_t i = 0; i < service->vantages.count; i++) {
		finding_set(&findings[i], FINDING_PROXY, proxy_evidence(review, blocks, i));
		finding_set(&findings[i], FINDING_SUSPECT, refusal_evidence(review, i));
	}
	free(blocks);
	return findings;
}
