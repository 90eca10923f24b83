/* Proxies, masquerading nodes, and the evidence for each. */
#include "nodes/survey.h"

#include <math.h>

/* Light in a vacuum, there and back: fibre is a third slower, which leaves room for error. */
enum { KM_PER_RTT_MS = 150, POSITION_ERROR_KM = 500, FEWEST_FOR_MAJORITY = 3 };

struct census {
	uint32_t replied;
	uint32_t recursive;
	uint32_t named;
	uint32_t nameless;
	uint32_t foreign;
};

static const char *foreign_identity(const struct service *service, const struct vantage *vantage)
{
	for (const struct sighting *sighting = NULL; next_sighting(service, vantage, &sighting);) {
		if (service_mark(service, sighting->mark)->is_foreign)
			return mark_text(service, sighting->mark);
	}
	return NULL;
}

static struct census take_census(const struct service *service)
{
	struct census census = {0};

	for (uint32_t i = 0; i < service->vantages.count; i++) {
		const struct vantage *vantage = service_vantage(service, i);

		census.replied += vantage->has_reply;
		census.recursive +=
			vantage->offers_recursion || vantage->control == CONTROL_ANSWERED;
		census.named += vantage->has_identity;
		census.nameless += vantage_is_nameless(vantage);
		census.foreign += foreign_identity(service, vantage) != NULL;
	}
	return census;
}

static char *proxy_evidence(const struct service *service, const struct vantage *vantage,
                            const struct census *census)
{
	const char *foreign = foreign_identity(service, vantage);
	bool is_resolver = census->recursive >= FEWEST_FOR_MAJORITY &&
	                   3 * census->recursive > 2 * census->replied;

	if (vantage->control == CONTROL_ANSWERED && !is_resolver)
		return xasprintf("the control query for %s was handled as by a resolver%s%s",
		                 vantage->control_name, foreign ? "; foreign identity " : "",
		                 foreign ? foreign : "");
	if (vantage->offers_recursion && 2 * census->recursive < census->replied)
		return xasprintf(
			"the reply offers recursion, unlike at %u of %u vantage points%s%s",
			census->replied - census->recursive, census->replied,
			foreign ? "; foreign identity " : "", foreign ? foreign : "");
	/* Fan et al. found that 354 of 355 foreign identities came from a proxy. */
	if (foreign && vantage->control != CONTROL_DECLINED)
		return xasprintf("foreign identity %s", foreign);
	return NULL;
}

static void judge_node(const struct service *service, struct node *node, const struct sites *sites,
                       const struct census *census)
{
	bool is_listed = node->site != NOT_FOUND && sites_get(sites, node->site)->is_listed;
	const char *router = node->routers.count ? node->routers.items[0] : "unknown";

	if (node->site == NOT_FOUND && node->has_foreign_id) {
		node->finding = FINDING_MASQUERADE;
		node->evidence = xasprintf("foreign identity %s, yet no resolver; router %s",
		                           node->ids.items[0], router);
	} else if (!node->ids.count && node->nameless_vantages.count && service->names_itself) {
		node->finding = FINDING_MASQUERADE;
		node->evidence = xasprintf(
			"gives %s no identity, while %u of %u vantage points get one; router %s",
			node->nameless_vantages.items[0], census->named, census->replied, router);
	} else if (node->ids.count && !is_listed && sites_can_map(sites) && sites->has_list) {
		node->finding = FINDING_UNLISTED;
		node->evidence = xasprintf("%s looks like the operator's, but is at no listed site",
		                           node->ids.items[0]);
	}
}

static char *too_fast(const struct service *service, const struct vantage *vantage,
                      const struct sites *sites)
{
	for (const struct sighting *sighting = NULL; next_sighting(service, vantage, &sighting);) {
		uint32_t site = service_mark(service, sighting->mark)->site;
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
				mark_text(service, sighting->mark), least_ms, km);
	}
	return NULL;
}

static bool reaches_masquerader(const struct service *service, const struct vantage *vantage)
{
	for (const struct sighting *sighting = NULL; next_sighting(service, vantage, &sighting);) {
		if (sighting->node != NOT_FOUND &&
		    service->nodes[sighting->node].finding == FINDING_MASQUERADE)
			return true;
	}
	return false;
}

static char *other_evidence(const struct service *service, const struct vantage *vantage,
                            const struct sites *sites, const struct census *census)
{
	const char *foreign = foreign_identity(service, vantage);

	if (reaches_masquerader(service, vantage))
		return NULL;
	if (foreign)
		return xasprintf("foreign identity %s behind a router of the operator's", foreign);
	if (vantage_is_nameless(vantage) && service->names_itself)
		return xasprintf(
			"a reply without an identity, while %u of %u vantage points get one",
			census->named, census->replied);
	return too_fast(service, vantage, sites);
}

static void conclude(struct service *service, const struct sites *sites)
{
	struct census census = take_census(service);

	service->names_itself = census.named > census.nameless;
	service->is_mostly_foreign =
		census.foreign >= FEWEST_FOR_MAJORITY && 2 * census.foreign > census.named;
	for (uint32_t i = 0; i < service->vantages.count; i++) {
		struct vantage *vantage = service_vantage(service, i);

		vantage->evidence = proxy_evidence(service, vantage, &census);
		vantage->finding = vantage->evidence ? FINDING_PROXY : FINDING_NONE;
	}
	service_merge(service, sites);
	for (uint32_t i = 0; i < service->node_count; i++)
		judge_node(service, &service->nodes[i], sites, &census);
	for (uint32_t i = 0; i < service->vantages.count; i++) {
		struct vantage *vantage = service_vantage(service, i);

		if (!vantage->finding &&
		    (vantage->evidence = other_evidence(service, vantage, sites, &census)))
			vantage->finding = FINDING_SUSPECT;
	}
}

void survey_conclude(struct survey *survey)
{
	for (uint32_t i = 0; i < survey->services.count; i++)
		conclude(name_index_item(&survey->services, i), survey->sites);
}
