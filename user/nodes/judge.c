#include "nodes/judge.h"

#include <math.h>

/* Light in a vacuum, there and back: fibre is a third slower, which leaves room for error. */
enum { KM_PER_RTT_MS = 150, POSITION_ERROR_KM = 500 };

static char *masquerade_evidence(const struct node *node, const struct identity_review *review)
{
	const char *router = node->routers.count ? node->routers.items[0] : "unknown";

	if (node->site == NOT_FOUND && node->has_foreign_id)
		return xasprintf("foreign identity %s, yet no resolver; router %s",
		                 node->ids.items[0], router);
	if (!node->ids.count && node->nameless_vantages.count && review->names_itself)
		return xasprintf(
			"gives %s no identity, while %u of %u vantage points get one; router %s",
			node->nameless_vantages.items[0], review->counts.named,
			review->counts.replied, router);
	return NULL;
}

static char *unlisted_evidence(const struct node *node, const struct sites *sites)
{
	bool is_listed = node->site != NOT_FOUND && sites_get(sites, node->site)->is_listed;

	if (!node->ids.count || is_listed || !sites_can_map(sites) || !sites->has_list)
		return NULL;
	return xasprintf("%s looks like the operator's, but is at no listed site",
	                 node->ids.items[0]);
}

struct finding *nodes_judge(const struct nodes *nodes, const struct identity_review *review,
                            const struct sites *sites)
{
	struct finding *findings = xcalloc(nodes->count, sizeof(*findings));

	for (uint32_t i = 0; i < nodes->count; i++) {
		const struct node *node = &nodes->items[i];

		finding_set(&findings[i], FINDING_MASQUERADE, masquerade_evidence(node, review));
		finding_set(&findings[i], FINDING_UNLISTED, unlisted_evidence(node, sites));
	}
	return findings;
}

static char *too_fast(const struct service *service, const struct sites *sites, uint32_t number)
{
	const struct vantage *vantage = service_vantage(service, number);

	for (const struct sighting *sighting = NULL; next_sighting(service, number, &sighting);) {
		uint32_t site = sighting_site(service, sighting);
		double least_ms = INFINITY;

		if (site == NOT_FOUND || vantage->is_indirect)
			continue;

		double km = position_distance_km(&vantage->place.position,
		                                 &sites_get(sites, site)->position);

		for (size_t i = 0; i < sighting->rtt_count; i++)
			least_ms = fmin(least_ms, sighting->rtts_ms[i]);
		if (km > least_ms * KM_PER_RTT_MS + POSITION_ERROR_KM)
			return xasprintf(
				"%s replied in %.1f ms from %.0f km away, faster than light: "
				"a copied identity, or a wrong position",
				sighting_text(service, sighting), least_ms, km);
	}
	return NULL;
}

char *suspect_evidence(const struct nodes *nodes, const struct finding *node_findings,
                       const struct identity_review *review, const struct sites *sites,
                       uint32_t vantage)
{
	const struct service *service = review->service;
	const char *foreign = foreign_identity(review, vantage);

	for (const struct sighting *sighting = NULL; next_sighting(service, vantage, &sighting);) {
		uint32_t node = nodes->of_sighting[sighting - service->sightings];

		if (node != NOT_FOUND && node_findings[node].kind == FINDING_MASQUERADE)
			return NULL;
	}
	if (foreign)
		return xasprintf("foreign identity %s behind a router of the operator's", foreign);
	if (vantage_is_nameless(service_vantage(service, vantage)) && review->names_itself)
		return xasprintf(
			"a reply without an identity, while %u of %u vantage points get one",
			review->counts.named, review->counts.replied);
	return too_fast(service, sites, vantage);
}
