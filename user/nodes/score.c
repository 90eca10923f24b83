#include "nodes/score.h"

#include <math.h>
#include <stdlib.h>

bool site_is_expected(const struct service *service, const struct site *site)
{
	return site->is_listed && !(service->family == 4 && site->lacks_v4) &&
	       !(service->family == 6 && site->lacks_v6);
}

/* Several identities alone may be one site's servers, and several routers one site's uplinks. */
static enum verdict verdict_on(const struct conclusion *conclusion, uint32_t sites)
{
	uint32_t named = 0, routed = 0, doubly_proven = 0;

	for (uint32_t i = 0; i < conclusion->nodes.count; i++) {
		const struct node *node = &conclusion->nodes.items[i];

		if (conclusion->node_findings[i].kind == FINDING_MASQUERADE)
			continue;
		named += node->ids.count > 0;
		routed += node->routers.count > 0;
		doubly_proven += node->ids.count && node->routers.count;
	}
	if (doubly_proven > 1 || sites > 1)
		return VERDICT_ANYCAST;
	if (named > 1 || routed > 1)
		return VERDICT_POSSIBLE_ANYCAST;
	return named || routed ? VERDICT_UNICAST : VERDICT_UNKNOWN;
}

const char *verdict_name(enum verdict verdict)
{
	static const char *const names[] = {"anycast", "possible anycast", "unicast", "unknown"};

	return names[verdict];
}

static void count_vantages(const struct conclusion *conclusion, uint32_t site_count,
                           uint32_t *vantages)
{
	const struct service *service = conclusion->service;
	uint32_t *last = xcalloc(site_count, sizeof(*last));

	for (uint32_t i = 0; i < service->vantages.count; i++) {
		for (const struct sighting *sighting = NULL;
		     next_sighting(service, i, &sighting);) {
			uint32_t site = conclusion_site(conclusion, sighting);

			if (site == NOT_FOUND || last[site] == i + 1)
				continue;
			last[site] = i + 1;
			vantages[site]++;
		}
	}
	free(last);
}

static void count_sites(const struct conclusion *conclusion, const struct sites *sites,
                        struct score *score)
{
	const struct service *service = conclusion->service;

	score->vantages_by_site = xcalloc(sites->all.count, sizeof(*score->vantages_by_site));
	count_vantages(conclusion, sites->all.count, score->vantages_by_site);
	for (uint32_t i = 0; i < sites->all.count; i++) {
		bool counts = site_is_expected(service, sites_get(sites, i));

		score->sites += score->vantages_by_site[i] > 0;
		score->listed += counts;
		score->found += counts && score->vantages_by_site[i] > 0;
	}
	for (uint32_t i = 0; i < conclusion->nodes.count; i++) {
		uint32_t site = conclusion->nodes.items[i].site;

		score->overcounts +=
			site != NOT_FOUND && site_is_expected(service, sites_get(sites, site));
	}
	score->overcounts -= score->found;
}

struct score score_service(const struct conclusion *conclusion, const struct sites *sites)
{
	const struct service *service = conclusion->service;
	struct score score = {.routers = service->routers.count};

	for (uint32_t i = 0; i < conclusion->nodes.count; i++) {
		score.ids += conclusion->nodes.items[i].ids.count;
		score.masquerading += conclusion->node_findings[i].kind == FINDING_MASQUERADE;
	}
	for (uint32_t i = 0; i < service->vantages.count; i++) {
		score.proxies += conclusion->vantage_findings[i].kind == FINDING_PROXY;
		score.suspects += conclusion->vantage_findings[i].kind == FINDING_SUSPECT;
	}
	count_sites(conclusion, sites, &score);
	score.verdict = verdict_on(conclusion, score.sites);
	return score;
}

/* A site is missed when all the chosen lie among those that do not see it. */
double score_expected_sites(const struct score *score, const struct service *service,
                            const struct sites *sites, uint32_t chosen)
{
	double expected = score->found, all = service->vantages.count;

	for (uint32_t i = 0; i < sites->all.count; i++) {
		double others = all - score->vantages_by_site[i];

		if (site_is_expected(service, sites_get(sites, i)) && others < all &&
		    others >= chosen)
			expected -= exp(lgamma(others + 1) - lgamma(others - chosen + 1) -
			                lgamma(all + 1) + lgamma(all - chosen + 1));
	}
	return expected;
}
