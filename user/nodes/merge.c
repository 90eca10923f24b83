/* A node is a set of identities and of blocks of routers. Each starts as a set of its own, and
 * union-find joins those that a pattern puts at one site, and then those that were seen together,
 * the most seen first. The sets that some vantage point saw become the nodes. */
#include "nodes/merge.h"

#include "base/number.h"
#include "nodes/links.h"

#include <stdlib.h>
#include <sys/param.h>

/* One for each identity, and then one for each block. */
struct set {
	uint32_t parent;
	uint32_t site; /* of a root */
};

/* A node while its vantage points are counted. */
struct draft {
	struct node node;
	uint32_t number; /* in the order of making */
	uint32_t last_vantage;
};

struct merger {
	const struct identity_review *review;
	const struct service *service;
	struct set *sets;
	uint32_t *draft_of_root;
	uint32_t *draft_of_sighting;
	bool *is_listed[SEEN_ROUTER + 1]; /* of each identity and each router: in its node */
	struct draft *drafts;
	uint32_t draft_count;
};

static uint32_t *new_numbers(size_t count)
{
	uint32_t *numbers = xcalloc(count, sizeof(*numbers));

	for (size_t i = 0; i < count; i++)
		numbers[i] = NOT_FOUND;
	return numbers;
}

static uint32_t set_of_block(const struct service *service, uint32_t block)
{
	return service->identities.count + block;
}

static uint32_t root_of(struct set *sets, uint32_t number)
{
	while (sets[number].parent != number) {
		sets[number].parent = sets[sets[number].parent].parent;
		number = sets[number].parent;
	}
	return number;
}

/* Two known sites stay apart, whatever they share. */
static void join(struct set *sets, uint32_t first, uint32_t second)
{
	uint32_t root = root_of(sets, first);
	struct set *other = &sets[root_of(sets, second)];

	if (sets[root].site == NOT_FOUND)
		sets[root].site = other->site;
	if (other->site == NOT_FOUND || other->site == sets[root].site)
		other->parent = root;
}

static void join_by_site(struct set *sets, const struct service *service)
{
	struct map firsts;

	map_init(&firsts, sizeof(uint32_t));
	for (uint32_t i = 0; i < service->identities.count; i++) {
		uint32_t site = service_identity(service, i)->site;

		if (site == NOT_FOUND)
			continue;

		const uint32_t *first = map_find(&firsts, site + 1ULL);

		if (first)
			join(sets, *first, i);
		else
			*(uint32_t *)map_add(&firsts, site + 1ULL) = i;
	}
	map_clear(&firsts);
}

static struct set *join_sets(const struct service *service, const struct finding *vantage_findings,
                             const struct sites *sites)
{
	uint32_t count = set_of_block(service, service->blocks.count);
	struct set *sets = xcalloc(count, sizeof(*sets));
	struct node_links links = links_find(service, vantage_findings);

	for (uint32_t i = 0; i < count; i++)
		sets[i] = (struct set){.parent = i, .site = NOT_FOUND};
	for (uint32_t i = 0; i < service->identities.count; i++)
		sets[i].site = service_identity(service, i)->site;
	/* A list only checks the result, so that its precision means something. */
	if (sites->has_pattern)
		join_by_site(sets, service);
	for (size_t i = 0; i < links.count; i++)
		join(sets, links.items[i].identity, set_of_block(service, links.items[i].block));
	free(links.items);
	return sets;
}

static uint32_t add_draft(struct merger *merger, uint32_t site)
{
	uint32_t number = merger->draft_count++;

	merger->drafts[number] =
		(struct draft){.node.site = site, .number = number, .last_vantage = NOT_FOUND};
	return number;
}

/* The vantage points come one after another. */
static void count_vantage(const struct service *service, struct draft *draft, uint32_t vantage)
{
	if (draft->last_vantage == vantage)
		return;
	draft->last_vantage = vantage;
	draft->node.vantages++;
	if (vantage_is_nameless(service_vantage(service, vantage)))
		string_list_add(&draft->node.nameless_vantages, service->vantages.names[vantage]);
}

/* Where two sites share a block, a trace says less than an identity. */
static bool is_contradicted(const struct service *service, uint32_t vantage, uint32_t site)
{
	bool names_another = false;

	for (const struct sighting *id = NULL; next_sighting(service, vantage, &id);) {
		if (sighting_site(service, id) == site)
			return false;
		names_another |= sighting_site(service, id) != NOT_FOUND;
	}
	return site != NOT_FOUND && names_another;
}

/* The root of the set that the sighting speaks for, or NOT_FOUND. */
static uint32_t root_of_sighting(const struct merger *merger, const struct sighting *sighting)
{
	uint32_t block = sighting_block(merger->service, sighting);

	if (sighting->kind == SEEN_IDENTITY)
		return root_of(merger->sets, sighting->subject);
	if (block == NOT_FOUND)
		return NOT_FOUND;

	uint32_t root = root_of(merger->sets, set_of_block(merger->service, block));

	if (is_contradicted(merger->service, sighting->vantage, merger->sets[root].site))
		return NOT_FOUND;
	return root;
}

/* Returns the number of its draft, or NOT_FOUND. */
static uint32_t add_sighting(struct merger *merger, const struct sighting *sighting)
{
	uint32_t root = root_of_sighting(merger, sighting);

	if (root == NOT_FOUND)
		return NOT_FOUND;
	if (merger->draft_of_root[root] == NOT_FOUND)
		merger->draft_of_root[root] = add_draft(merger, merger->sets[root].site);

	struct draft *draft = &merger->drafts[merger->draft_of_root[root]];
	struct node *node = &draft->node;
	bool *is_listed = &merger->is_listed[sighting->kind][sighting->subject];

	count_vantage(merger->service, draft, sighting->vantage);
	if (!*is_listed)
		string_list_add(sighting->kind == SEEN_IDENTITY ? &node->ids : &node->routers,
		                sighting_text(merger->service, sighting));
	*is_listed = true;
	node->has_foreign_id |= standing_of(merger->review, sighting).is_foreign;
	return draft->number;
}

static void add_vantage(struct merger *merger, uint32_t number)
{
	const struct service *service = merger->service;
	const struct vantage *vantage = service_vantage(service, number);
	const struct sighting *sightings = service->sightings;
	uint32_t draft = NOT_FOUND;

	for (uint32_t i = vantage->first_sighting; i != NOT_FOUND; i = sightings[i].next) {
		merger->draft_of_sighting[i] = add_sighting(merger, &sightings[i]);
		draft = MIN(draft, merger->draft_of_sighting[i]);
	}
	if (!vantage_is_nameless(vantage))
		return;
	/* A server that is no proxy, yet unlike all others, is a node even without a router. */
	if (draft == NOT_FOUND && vantage->control == CONTROL_DECLINED &&
	    merger->review->names_itself) {
		draft = add_draft(merger, NOT_FOUND);
		count_vantage(service, &merger->drafts[draft], number);
	}
	for (uint32_t i = vantage->first_sighting; i != NOT_FOUND; i = sightings[i].next) {
		if (sightings[i].kind == SEEN_NAMELESS || sightings[i].kind == SEEN_REFUSAL)
			merger->draft_of_sighting[i] = draft;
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

static int compare_drafts(const void *a, const void *b)
{
	const struct draft *first = a, *second = b;

	if (first->node.vantages != second->node.vantages)
		return compare_u64(second->node.vantages, first->node.vantages);
	return compare_u64(first->number, second->number);
}

static struct nodes sort_into_nodes(struct merger *merger)
{
	struct nodes nodes = {
		.items = xcalloc(merger->draft_count, sizeof(struct node)),
		.count = merger->draft_count,
		.of_sighting = new_numbers(merger->service->sighting_count),
	};
	uint32_t *node_of_draft = new_numbers(nodes.count);

	qsort(merger->drafts, nodes.count, sizeof(*merger->drafts), compare_drafts);
	for (uint32_t i = 0; i < nodes.count; i++) {
		node_of_draft[merger->drafts[i].number] = i;
		nodes.items[i] = merger->drafts[i].node;
		sort_texts(&nodes.items[i].ids);
		sort_texts(&nodes.items[i].routers);
	}
	for (size_t i = 0; i < merger->service->sighting_count; i++) {
		if (merger->draft_of_sighting[i] != NOT_FOUND)
			nodes.of_sighting[i] = node_of_draft[merger->draft_of_sighting[i]];
	}
	free(node_of_draft);
	return nodes;
}

struct nodes nodes_merge(const struct identity_review *review,
                         const struct finding *vantage_findings, const struct sites *sites)
{
	const struct service *service = review->service;
	size_t set_count = set_of_block(service, service->blocks.count);
	struct merger merger = {
		.review = review,
		.service = service,
		.sets = join_sets(service, vantage_findings, sites),
		.draft_of_root = new_numbers(set_count),
		.draft_of_sighting = new_numbers(service->sighting_count),
		.is_listed[SEEN_IDENTITY] = xcalloc(service->identities.count, sizeof(bool)),
		.is_listed[SEEN_ROUTER] = xcalloc(service->routers.count, sizeof(bool)),
		.drafts = xcalloc(set_count + service->vantages.count, sizeof(struct draft)),
	};

	for (uint32_t i = 0; i < service->vantages.count; i++) {
		if (!vantage_findings[i].kind)
			add_vantage(&merger, i);
	}

	struct nodes nodes = sort_into_nodes(&merger);

	free(merger.sets);
	free(merger.draft_of_root);
	free(merger.draft_of_sighting);
	free(merger.is_listed[SEEN_IDENTITY]);
	free(merger.is_listed[SEEN_ROUTER]);
	free(merger.drafts);
	return nodes;
}

void nodes_free(struct nodes *nodes)
{
	for (uint32_t i = 0; i < nodes->count; i++) {
		string_list_free(&nodes->items[i].ids);
		string_list_free(&nodes->items[i].routers);
		string_list_free(&nodes->items[i].nameless_vantages);
	}
	free(nodes->items);
	free(nodes->of_sighting);
}
