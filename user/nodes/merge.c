/* Joins identities and penultimate routers into nodes. */
#include "nodes/survey.h"

#include "base/clock.h"
#include "base/number.h"

#include <stdlib.h>
#include <sys/param.h>

/* A link that under a twentieth of either end's vantage points saw is taken for a route flap. */
enum { FLAP_RATIO = 20, PAIRING_GAP_S = HOUR_S };

struct link {
	uint32_t id;
	uint32_t block;
	uint32_t vantages;
};

struct merger {
	struct service *service;
	uint32_t *blocks;  /* for each mark that is a public router */
	struct map links;  /* by identity and block */
	struct map voters; /* by link and vantage */
};

bool router_is_private(const struct address *router)
{
	const uint8_t *v4 = router->bytes + 12, *v6 = router->bytes;

	if (!address_is_v4(router))
		return v6[0] >> 5 != 1; /* all but 2000::/3 */
	return v4[0] == 0 || v4[0] == 10 || v4[0] == 127 || v4[0] >= 224 ||
	       (v4[0] == 100 && v4[1] >> 6 == 1) || (v4[0] == 169 && v4[1] == 254) ||
	       (v4[0] == 172 && v4[1] >> 4 == 1) || (v4[0] == 192 && v4[1] == 168) ||
	       (v4[0] == 192 && v4[1] == 0 && v4[2] == 0) || (v4[0] == 198 && v4[1] >> 1 == 9);
}

static uint32_t root_of(const struct service *service, uint32_t number)
{
	while (service_mark(service, number)->parent != number) {
		struct mark *mark = service_mark(service, number);

		mark->parent = service_mark(service, mark->parent)->parent;
		number = mark->parent;
	}
	return number;
}

/* Two known sites stay apart, whatever they share. */
static void join(struct service *service, uint32_t first, uint32_t second)
{
	uint32_t root = root_of(service, first);
	struct mark *kept = service_mark(service, root);
	struct mark *other = service_mark(service, root_of(service, second));

	if (kept->joined_site == NOT_FOUND)
		kept->joined_site = other->joined_site;
	if (other->joined_site == NOT_FOUND || other->joined_site == kept->joined_site)
		other->parent = root;
}

/* An exchange's LAN is within one /24 or /64. */
bool router_block(const char *router, char block[ADDRESS_TEXT_SIZE])
{
	struct address address;

	if (!address_parse(router, &address) || router_is_private(&address))
		return false;
	if (address_is_v4(&address))
		address.bytes[15] = 0;
	else
		address.halves[1] = 0;
	address_format(&address, block);
	return true;
}

static uint32_t add_block(struct service *service, uint32_t router)
{
	char text[ADDRESS_TEXT_SIZE];

	if (!router_block(mark_text(service, router), text))
		return NOT_FOUND;

	uint32_t block = service_add_mark(service, MARK_BLOCK, text);

	join(service, block, router);
	return block;
}

static void join_alike(struct merger *merger, const struct sites *sites)
{
	struct service *service = merger->service;

	for (uint32_t i = 0, count = service->marks.count; i < count; i++) {
		uint32_t site = service_mark(service, i)->site;

		merger->blocks[i] =
			mark_kind(service, i) == MARK_ROUTER ? add_block(service, i) : NOT_FOUND;
		/* A list only checks the result, so that its precision means something. */
		if (site != NOT_FOUND && sites->has_pattern)
			join(service, service_add_mark(service, MARK_SITE, sites->all.names[site]),
			     i);
	}
}

static void vote(struct merger *merger, const struct sighting *id, const struct sighting *router)
{
	uint32_t block = merger->blocks[router->mark];

	if (block == NOT_FOUND || service_vantage(merger->service, id->vantage)->finding)
		return;

	uint64_t key = pair_key(id->mark, block);
	bool *has_voted = map_get(&merger->voters, (hash_mix(key) + 2ULL * id->vantage) | 1);
	struct link *link = map_get(&merger->links, key);

	*link = (struct link){id->mark, block, link->vantages + !*has_voted};
	*has_voted = true;
}

struct span {
	uint32_t only; /* the one identity or block seen */
	bool has_several;
	int64_t first_time;
	int64_t last_time;
};

static void widen(struct span *span, uint32_t mark, const struct sighting *sighting)
{
	span->has_several |= span->only != NOT_FOUND && span->only != mark;
	span->only = mark;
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
static void vote_by_time(struct merger *merger, const struct vantage *vantage)
{
	const struct service *service = merger->service;
	struct span ids = {NOT_FOUND, false, INT64_MAX, 0}, blocks = ids;

	for (const struct sighting *sighting = NULL; next_sighting(service, vantage, &sighting);) {
		if (mark_kind(service, sighting->mark) == MARK_ID)
			widen(&ids, sighting->mark, sighting);
		else if (merger->blocks[sighting->mark] != NOT_FOUND)
			widen(&blocks, merger->blocks[sighting->mark], sighting);
	}
	if (ids.only == NOT_FOUND || blocks.only == NOT_FOUND ||
	    (ids.has_several && blocks.has_several))
		return;

	int64_t gap = MAX(ids.first_time - blocks.last_time, blocks.first_time - ids.last_time);
	bool is_steady = !ids.has_several && !blocks.has_several && gap <= PAIRING_GAP_S;

	for (const struct sighting *id = NULL; next_sighting(service, vantage, &id);) {
		if (mark_kind(service, id->mark) != MARK_ID)
			continue;
		for (const struct sighting *router = NULL;
		     next_sighting(service, vantage, &router);) {
			if (is_steady || holds_throughout(&ids, router) ||
			    holds_throughout(&blocks, id))
				vote(merger, id, router);
		}
	}
}

static int compare_links(const void *a, const void *b)
{
	const struct link *first = a, *second = b;

	if (first->vantages != second->vantages)
		return compare_u64(second->vantages, first->vantages);
	return compare_u64(pair_key(first->id, first->block), pair_key(second->id, second->block));
}

static void join_linked(struct merger *merger)
{
	struct link *links = xcalloc(merger->links.count, sizeof(*links)), *link;
	uint64_t *totals = xcalloc(merger->service->marks.count, sizeof(*totals));
	size_t count = 0;

	MAP_FOR_EACH (link, &merger->links) {
		links[count++] = *link;
		totals[link->id] += link->vantages;
		totals[link->block] += link->vantages;
	}
	qsort(links, count, sizeof(*links), compare_links);
	for (link = links; link < links + count; link++) {
		if ((uint64_t)link->vantages * FLAP_RATIO >=
		    MIN(totals[link->id], totals[link->block]))
			join(merger->service, link->id, link->block);
	}
	free(totals);
	free(links);
}

/* Returns the mark's node, which it makes if need be. */
static uint32_t count_vantage(struct service *service, uint32_t mark, uint32_t vantage)
{
	struct mark *root = service_mark(service, root_of(service, mark));

	if (root->node == NOT_FOUND) {
		root->node = service->node_count++;
		service->nodes[root->node] =
			(struct node){.site = root->joined_site, .last_vantage = NOT_FOUND};
	}

	struct node *node = &service->nodes[root->node];

	if (node->last_vantage != vantage && vantage_is_nameless(service_vantage(service, vantage)))
		string_list_add(&node->nameless_vantages, service->vantages.names[vantage]);
	node->vantages += node->last_vantage != vantage;
	node->last_vantage = vantage;
	return root->node;
}

/* Where two sites share a block, a trace says less than an identity. */
static bool is_contradicted(const struct service *service, const struct sighting *router)
{
	const struct vantage *vantage = service_vantage(service, router->vantage);
	uint32_t site = service_mark(service, root_of(service, router->mark))->joined_site;
	bool names_another = false;

	for (const struct sighting *id = NULL; next_sighting(service, vantage, &id);) {
		if (service_mark(service, id->mark)->site == site)
			return false;
		names_another |= service_mark(service, id->mark)->site != NOT_FOUND;
	}
	return site != NOT_FOUND && names_another;
}

static void add_to_node(struct merger *merger, struct sighting *sighting)
{
	struct service *service = merger->service;
	struct mark *mark = service_mark(service, sighting->mark);
	bool is_id = mark_kind(service, sighting->mark) == MARK_ID;

	if (!is_id &&
	    (merger->blocks[sighting->mark] == NOT_FOUND || is_contradicted(service, sighting)))
		return;
	sighting->node = count_vantage(service, sighting->mark, sighting->vantage);

	struct node *node = &service->nodes[sighting->node];

	if (!mark->is_in_node)
		string_list_add(is_id ? &node->ids : &node->routers,
		                mark_text(service, sighting->mark));
	mark->is_in_node = true;
	node->has_foreign_id |= mark->is_foreign;
}

static void make_nodes(struct merger *merger, uint32_t number)
{
	struct service *service = merger->service;
	const struct vantage *vantage = service_vantage(service, number);
	struct sighting *sightings = service->sightings;
	uint32_t node = NOT_FOUND;

	for (uint32_t i = vantage->first_sighting; i != NOT_FOUND; i = sightings[i].next) {
		add_to_node(merger, &sightings[i]);
		node = MIN(node, sightings[i].node);
	}
	if (!vantage_is_nameless(vantage))
		return;
	/* A server that is no proxy, yet unlike all others, is a node even without a router. */
	if (node == NOT_FOUND && vantage->control == CONTROL_DECLINED && service->names_itself)
		node = count_vantage(
			service,
			service_add_mark(service, MARK_VANTAGE, service->vantages.names[number]),
			number);
	for (uint32_t i = vantage->first_sighting; i != NOT_FOUND; i = sightings[i].next) {
		enum mark_kind kind = mark_kind(service, sightings[i].mark);

		if (kind == MARK_NAMELESS || kind == MARK_REFUSAL)
			sightings[i].node = node;
	}
}

static int compare_texts(const void *a, const void *b)
{
	return strverscmp(*(char *const *)a, *(char *const *)b);
}

void sort_texts(struct string_list *list)
{
	if (list->count > 1)
		qsort(list->items, list->count, sizeof(*list->items), compare_texts);
}

static int compare_nodes(const void *a, const void *b)
{
	const struct node *first = a, *second = b;

	return first->vantages != second->vantages
	               ? compare_u64(second->vantages, first->vantages)
	               : compare_u64(first->last_vantage, second->last_vantage);
}

static void sort_nodes(struct service *service)
{
	uint32_t *places = xcalloc(service->node_count, sizeof(*places));

	/* `last_vantage` has done its work, and carries the old number through the sort. */
	for (uint32_t i = 0; i < service->node_count; i++) {
		service->nodes[i].last_vantage = i;
		sort_texts(&service->nodes[i].ids);
		sort_texts(&service->nodes[i].routers);
	}
	qsort(service->nodes, service->node_count, sizeof(*service->nodes), compare_nodes);
	for (uint32_t i = 0; i < service->node_count; i++)
		places[service->nodes[i].last_vantage] = i;
	for (size_t i = 0; i < service->sighting_count; i++) {
		uint32_t *node = &service->sightings[i].node;

		*node = *node == NOT_FOUND ? NOT_FOUND : places[*node];
	}
	free(places);
}

void service_merge(struct service *service, const struct sites *sites)
{
	size_t marks = service->marks.count;
	struct merger merger = {service, xcalloc(marks, sizeof(uint32_t)), {0}, {0}};
	const uint32_t *pair;

	map_init(&merger.links, sizeof(struct link));
	map_init(&merger.voters, sizeof(bool));
	join_alike(&merger, sites);
	MAP_FOR_EACH (pair, &service->pairs)
		vote(&merger, &service->sightings[pair[0]], &service->sightings[pair[1]]);
	for (uint32_t i = 0; i < service->vantages.count; i++) {
		if (!service_vantage(service, i)->is_own)
			vote_by_time(&merger, service_vantage(service, i));
	}
	join_linked(&merger);
	service->nodes = xcalloc(marks + service->vantages.count, sizeof(*service->nodes));
	for (uint32_t i = 0; i < service->vantages.count; i++) {
		if (!service_vantage(service, i)->finding)
			make_nodes(&merger, i);
	}
	sort_nodes(service);
	map_clear(&merger.links);
	map_clear(&merger.voters);
	free(merger.blocks);
}
