/* Proxies, masquerading nodes, and the evidence for each. */
#include "nodes/survey.h"

#include <math.h>
#include <stdlib.h>

/* Light in a vacuum, there and back: fibre is a third slower, which leaves room for error. */
enum {
	KM_PER_RTT_MS = 150,
	POSITION_ERROR_KM = 500,
	FEWEST_FOR_MAJORITY = 3,
	FEWEST_AT_STRANGE_ROUTER = 2
};

struct totals {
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

static struct totals count_vantages(const struct service *service)
{
	struct totals totals = {0};

	for (uint32_t i = 0; i < service->vantages.count; i++) {
		const struct vantage *vantage = service_vantage(service, i);

		totals.replied += vantage->has_reply;
		totals.recursive +=
			vantage->offers_recursion || vantage->control == CONTROL_ANSWERED;
		totals.named += vantage->has_identity;
		totals.nameless += vantage_is_nameless(vantage);
		totals.foreign += foreign_identity(service, vantage) != NULL;
	}
	return totals;
}

static bool find_block(const struct service *service, const struct sighting *sighting,
                       char block[ADDRESS_TEXT_SIZE])
{
	return mark_kind(service, sighting->mark) == MARK_ROUTER &&
	       router_block(mark_text(service, sighting->mark), block);
}

/* Of the vantage points whose traces end in one block. */
struct block_users {
	uint32_t foreign; /* that got a foreign identity, and no offer of recursion */
	uint32_t last_foreign;
	bool has_genuine;
};

static void count_block_users(const struct service *service, struct name_index *blocks)
{
	char block[ADDRESS_TEXT_SIZE];

	for (uint32_t i = 0; i < service->vantages.count; i++) {
		const struct vantage *vantage = service_vantage(service, i);
		bool is_foreign = foreign_identity(service, vantage);

		for (const struct sighting *sighting = NULL;
		     next_sighting(service, vantage, &sighting);) {
			if (!find_block(service, sighting, block))
				continue;

			uint32_t number = name_index_add(blocks, block);
			struct block_users *users = name_index_item(blocks, number);

			users->has_genuine |= vantage->has_identity && !is_foreign;
			if (is_foreign && !vantage->offers_recursion &&
			    users->last_foreign != i + 1) {
				users->foreign++;
				users->last_foreign = i + 1;
			}
		}
	}
}

/* Atlas sends no control query, but its traces can stand in for one. A proxy takes only the DNS
 * queries, so a trace goes on to the operator's router. A masquerader takes the route. */
static void find_strange_routers(struct service *service)
{
	char block[ADDRESS_TEXT_SIZE];
	struct name_index blocks;

	name_index_init(&blocks, sizeof(struct block_users), false);
	count_block_users(service, &blocks);
	for (size_t i = 0; i < service->sighting_count; i++) {
		const struct sighting *sighting = &service->sightings[i];

		if (!find_block(service, sighting, block))
			continue;

		const struct block_users *users =
			name_index_item(&blocks, name_index_find(&blocks, block));

		if (!users->has_genuine && users->foreign >= FEWEST_AT_STRANGE_ROUTER)
			service_vantage(service, sighting->vantage)->reaches_strange_router = true;
	}
	name_index_free(&blocks);
}

static char *proxy_evidence(const struct service *service, const struct vantage *vantage,
                            const struct totals *totals)
{
	const char *foreign = foreign_identity(service, vantage);
	bool is_resolver = totals->recursive >= FEWEST_FOR_MAJORITY &&
	                   3 * totals->recursive > 2 * totals->replied;

	if (vantage->control == CONTROL_ANSWERED && !is_resolver)
		return xasprintf("the control query for %s was handled as by a resolver%s%s",
		                 vantage->control_name, foreign ? "; foreign identity " : "",
		                 foreign ? foreign : "");
	if (vantage->offers_recursion && 2 * totals->recursive < totals->replied)
		return xasprintf(
			"the reply offers recursion, unlike at %u of %u vantage points%s%s",
			totals->replied - totals->recursive, totals->replied,
			foreign ? "; foreign identity " : "", foreign ? foreign : "");
	/* Fan et al. found that 354 of 355 foreign identities came from a proxy. */
	if (foreign && vantage->control != CONTROL_DECLINED && !vantage->reaches_strange_router)
		return xasprintf("foreign identity %s", foreign);
	return NULL;
}

/* A filter in the path refuses in its own name. */
static char *refusal_evidence(const struct service *service, const struct vantage *vantage)
{
	for (const struct sighting *sighting = NULL; next_sighting(service, vantage, &sighting);) {
		if (service_mark(service, sighting->mark)->is_odd_refusal)
			return xasprintf(
				"an error from %s, which is unlike the servers that answer the others",
				mark_text(service, sighting->mark));
	}
	return NULL;
}

static void judge_node(const struct service *service, struct node *node, const struct sites *sites,
                       const struct totals *totals)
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
			node->nameless_vantages.items[0], totals->named, totals->replied, router);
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
                            const struct sites *sites, const struct totals *totals)
{
	const char *foreign = foreign_identity(service, vantage);

	if (reaches_masquerader(service, vantage))
		return NULL;
	if (foreign)
		return xasprintf("foreign identity %s behind a router of the operator's", foreign);
	if (vantage_is_nameless(vantage) && service->names_itself)
		return xasprintf(
			"a reply without an identity, while %u of %u vantage points get one",
			totals->named, totals->replied);
	return too_fast(service, vantage, sites);
}

static void judge_identities(struct service *service, const struct sites *sites)
{
	struct totals totals = count_vantages(service);

	service->names_itself = totals.named > totals.nameless;
	service->is_mostly_foreign =
		totals.foreign >= FEWEST_FOR_MAJORITY && 2 * totals.foreign > totals.named;
	service_judge_identities(service, sites);
	if (!service->is_mostly_foreign)
		find_strange_routers(service);
}

/* The first finding stands. */
static void set_finding(struct vantage *vantage, enum finding finding, char *evidence)
{
	if (vantage->finding || !evidence) {
		free(evidence);
		return;
	}
	vantage->finding = finding;
	vantage->evidence = evidence;
}

static void conclude(struct service *service, const struct sites *sites)
{
	struct totals totals = count_vantages(service);

	for (uint32_t i = 0; i < service->vantages.count; i++) {
		struct vantage *vantage = service_vantage(service, i);

		set_finding(vantage, FINDING_PROXY, proxy_evidence(service, vantage, &totals));
		set_finding(vantage, FINDING_SUSPECT, refusal_evidence(service, vantage));
	}
	service_merge(service, sites);
	for (uint32_t i = 0; i < service->node_count; i++)
		judge_node(service, &service->nodes[i], sites, &totals);
	for (uint32_t i = 0; i < service->vantages.count; i++) {
		struct vantage *vantage = service_vantage(service, i);

		set_finding(vantage, FINDING_SUSPECT,
		            other_evidence(service, vantage, sites, &totals));
	}
}

void survey_conclude(struct survey *survey)
{
	for (uint32_t i = 0; i < survey->services.count; i++)
		judge_identities(name_index_item(&survey->services, i), survey->sites);
	survey_find_repeated_identities(survey);
	for (uint32_t i = 0; i < survey->services.count; i++)
		conclude(name_index_item(&survey->services, i), survey->sites);
}
