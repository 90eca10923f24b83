/* Each vantage point votes once for each identity and block that it saw together. Links with few
 * votes are then dropped, as one changed route would otherwise make two nodes one. */
#include "nodes/links.h"

#include "base/clock.h"
#include "base/number.h"

#include <stdlib.h>
#include <sys/param.h>

/* A link that under a twentieth of either end's vantage points saw is taken for a route flap. */
enum { FLAP_RATIO = 20, PAIRING_GAP_S = HOUR_S };

struct ballot {
	const struct service *service;
	const struct finding *vantage_findings;
	struct map links;  /* by identity and block */
	struct map voters; /* by link and vantage */
};

static void vote(struct ballot *ballot, const struct sighting *id, const struct sighting *router)
{
	uint32_t block = sighting_block(ballot->service, router);

	if (block == NOT_FOUND || ballot->vantage_findings[id->vantage].kind)
		return;

	uint64_t key = pair_key(id->subject, block);
	bool *has_voted = map_get(&ballot->voters, (hash_mix(key) + 2ULL * id->vantage) | 1);
	struct node_link *link = map_get(&ballot->links, key);

	*link = (struct node_link){id->subject, block, link->vantages + !*has_voted};
	*has_voted = true;
}

struct span {
	uint32_t only; /* the one identity or block seen */
	bool has_several;
	int64_t first_time;
	int64_t last_time;
};

static void widen(struct span *span, uint32_t number, const struct sighting *sighting)
{
	span->has_several |= span->only != NOT_FOUND && span->only != number;
	span->only = number;
	span->first_time = MIN(span->first_time, sighting->first_time);
	span->last_time = MAX(span->last_time, sighting->last_time);
}

static bool holds_throughout(const struct span *span, const struct sighting *sighting)
{
	return !span->has_several && span->first_time <= sighting->first_time &&
	       span->last_time >= sighting->last_time;
}

/* Atlas measures identity and route apart, and the route may change between them. So they go
 * together only if one stayed the same around the other, or both did and are close in time. */
static void vote_by_time(struct ballot *ballot, uint32_t vantage)
{
	const struct service *service = ballot->service;
	struct span ids = {NOT_FOUND, false, INT64_MAX, 0}, blocks = ids;

	for (const struct sighting *sighting = NULL; next_sighting(service, vantage, &sighting);) {
		if (sighting->kind == SEEN_IDENTITY)
			widen(&ids, sighting->subject, sighting);
		else if (sighting_block(service, sighting) != NOT_FOUND)
			widen(&blocks, sighting_block(service, sighting), sighting);
	}
	if (ids.only == NOT_FOUND || blocks.only == NOT_FOUND ||
	    (ids.has_several && blocks.has_several))
		return;

	int64_t gap = MAX(ids.first_time - blocks.last_time, blocks.first_time - ids.last_time);
	bool is_steady = !ids.has_several && !blocks.has_several && gap <= PAIRING_GAP_S;

	for (const struct sighting *id = NULL; next_sighting(service, vantage, &id);) {
		if (id->kind != SEEN_IDENTITY)
			continue;
		for (const struct sighting *router = NULL;
		     next_sighting(service, vantage, &router);) {
			if (is_steady || holds_throughout(&ids, router) ||
			    holds_throughout(&blocks, id))
				vote(ballot, id, router);
		}
	}
}

static int compare_links(const void *a, const void *b)
{
	const struct node_link *first = a, *second = b;

	if (first->vantages != second->vantages)
		return compare_u64(second->vantages, first->vantages);
	return compare_u64(pair_key(first->identity, first->block),
	                   pair_key(second->identity, second->block));
}

static struct node_links without_flaps(const struct ballot *ballot)
{
	struct node_links kept = {.items = xcalloc(ballot->links.count, sizeof(struct node_link))};
	uint64_t *of_identity = xcalloc(ballot->service->identities.count, sizeof(uint64_t));
	uint64_t *of_block = xcalloc(ballot->service->blocks.count, sizeof(uint64_t));
	const struct node_link *link;

	MAP_FOR_EACH (link, &ballot->links) {
		of_identity[link->identity] += link->vantages;
		of_block[link->block] += link->vantages;
	}
	MAP_FOR_EACH (link, &ballot->links) {
		if ((uint64_t)link->vantages * FLAP_RATIO >=
		    MIN(of_identity[link->identity], of_block[link->block]))
			kept.items[kept.count++] = *link;
	}
	qsort(kept.items, kept.count, sizeof(*kept.items), compare_links);
	free(of_identity);
	free(of_block);
	return kept;
}

struct node_links links_find(const struct service *service, const struct finding *vantage_findings)
{
	struct ballot ballot = {.service = service, .vantage_findings = vantage_findings};
	const struct pair *pair;

	map_init(&ballot.links, sizeof(struct node_link));
	map_init(&ballot.voters, sizeof(bool));
	MAP_FOR_EACH (pair, &service->pairs)
		vote(&ballot, &service->sightings[pair->identity],
		     &service->sightings[pair->router]);
	for (uint32_t i = 0; i < service->vantages.count; i++) {
		if (!service_vantage(service, i)->is_own)
			vote_by_time(&ballot, i);
	}

	struct node_links links = without_flaps(&ballot);

	map_clear(&ballot.links);
	map_clear(&ballot.voters);
	return links;
}
