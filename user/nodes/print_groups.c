/* The rows of anyrtt nodes list that cover all targets. */
#include "base/number.h"
#include "nodes/command.h"
#include "vantage/distribution.h"

#include <stdlib.h>

enum { COMMON_COLUMNS = 4 };

struct group {
	const char *name;
	uint32_t site;
	bool has_block; /* a router whose address is not private */
	uint64_t count;
	uint32_t vantages;
	uint32_t ids;
	struct distribution rtts;
};

struct grouping {
	const struct survey *survey;
	enum nodes_view view;
	struct name_index groups;
	struct name_index ids;
	struct map members; /* pairs of a group and a vantage point */
};

/* NULL leaves the sighting out. */
static const char *group_name(const struct grouping *grouping, const struct service *service,
                              const struct sighting *sighting)
{
	enum seen kind = sighting->kind;
	uint32_t site = sighting_site(service, sighting);

	if (grouping->view == NODES_BY_COUNTRY)
		return kind == SEEN_IDENTITY || kind == SEEN_NAMELESS
		               ? service_vantage(service, sighting->vantage)->place.country
		               : NULL;
	if (kind != (grouping->view == NODES_BY_ROUTER ? SEEN_ROUTER : SEEN_IDENTITY))
		return NULL;
	if (grouping->view == NODES_BY_SITE)
		return site == NOT_FOUND ? "" : grouping->survey->sites->all.names[site];
	return sighting_text(service, sighting);
}

static void add_sighting(struct grouping *grouping, const struct service *service,
                         const struct sighting *sighting)
{
	const char *name = group_name(grouping, service, sighting);

	if (!name)
		return;

	uint32_t number = name_index_add(&grouping->groups, name), known_ids = grouping->ids.count;
	struct group *group = name_index_item(&grouping->groups, number);
	bool *is_member =
		map_get(&grouping->members,
	                pair_key(number, service_vantage(service, sighting->vantage)->number));

	group->name = name;
	group->site = sighting_site(service, sighting);
	group->has_block = sighting_block(service, sighting) != NOT_FOUND;
	group->count += sighting->count;
	group->vantages += !*is_member;
	*is_member = true;
	group->ids += name_index_add(&grouping->ids, sighting_text(service, sighting)) == known_ids;
	for (size_t i = 0; i < sighting->rtt_count; i++)
		distribution_add(&group->rtts, sighting->rtts_ms[i], 1);
}

static void add_listed_sites(struct grouping *grouping)
{
	const struct sites *sites = grouping->survey->sites;

	for (uint32_t i = 0; i < sites->all.count; i++) {
		if (!sites_get(sites, i)->is_listed)
			continue;

		uint32_t number = name_index_add(&grouping->groups, sites->all.names[i]);
		struct group *group = name_index_item(&grouping->groups, number);

		*group = (struct group){.name = sites->all.names[i], .site = i};
	}
}

static int compare_groups(const void *a, const void *b)
{
	const struct group *first = a, *second = b;

	return first->count != second->count ? compare_u64(second->count, first->count)
	                                     : strverscmp(first->name, second->name);
}

static void add_last_cell(struct table *table, const struct grouping *grouping,
                          const struct group *group)
{
	if (grouping->view == NODES_BY_ROUTER)
		table_cell(table, group->has_block ? "false" : "true");
	else if (grouping->view == NODES_BY_SITE)
		table_cellf(table, "%u", group->ids);
	else
		table_cell(table, group->site == NOT_FOUND
		                          ? NULL
		                          : grouping->survey->sites->all.names[group->site]);
}

static int print(struct grouping *grouping, enum format format, struct error *error)
{
	static const struct column columns[][COMMON_COLUMNS + 1] = {
		[NODES_BY_ID] =
			{
				{"id", COLUMN_TEXT},
				{"answers", COLUMN_NUMBER},
				{"vantages", COLUMN_NUMBER},
				{"median_ms", COLUMN_NUMBER},
				{"site", COLUMN_TEXT},
			},
		[NODES_BY_ROUTER] =
			{
				{"router", COLUMN_TEXT},
				{"traces", COLUMN_NUMBER},
				{"vantages", COLUMN_NUMBER},
				{"median_ms", COLUMN_NUMBER},
				{"private", COLUMN_BOOL},
			},
		[NODES_BY_SITE] =
			{
				{"site", COLUMN_TEXT},
				{"answers", COLUMN_NUMBER},
				{"vantages", COLUMN_NUMBER},
				{"median_ms", COLUMN_NUMBER},
				{"ids", COLUMN_NUMBER},
			},
		[NODES_BY_COUNTRY] =
			{
				{"country", COLUMN_TEXT},
				{"answers", COLUMN_NUMBER},
				{"vantages", COLUMN_NUMBER},
				{"median_ms", COLUMN_NUMBER},
			},
	};
	const struct sites *sites = grouping->survey->sites;
	bool has_last = grouping->view != NODES_BY_COUNTRY &&
	                (grouping->view != NODES_BY_ID || sites->has_pattern || sites->has_list);
	struct table *table =
		table_new(stdout, format, columns[grouping->view], COMMON_COLUMNS + has_last);

	if (grouping->groups.count > 0)
		qsort(grouping->groups.items, grouping->groups.count, sizeof(struct group),
		      compare_groups);
	for (uint32_t i = 0; i < grouping->groups.count; i++) {
		struct group *group = name_index_item(&grouping->groups, i);

		table_cell(table, *group->name ? group->name : NULL);
		table_cellf(table, "%llu", (unsigned long long)group->count);
		table_cellf(table, "%u", group->vantages);
		table_cell_real(table, distribution_quantile(&group->rtts, 0.5));
		if (has_last)
			add_last_cell(table, grouping, group);
		distribution_free(&group->rtts);
	}
	return table_finish(table, error);
}

int nodes_print_groups(const struct survey *survey, enum nodes_view view, enum format format,
                       struct error *error)
{
	struct grouping grouping = {.survey = survey, .view = view};

	name_index_init(&grouping.groups, sizeof(struct group), false);
	name_index_init(&grouping.ids, 0, false);
	map_init(&grouping.members, sizeof(bool));
	if (view == NODES_BY_SITE)
		add_listed_sites(&grouping);
	for (uint32_t i = 0; i < survey->services.count; i++) {
		const struct service *service = survey_service(survey, i);

		for (size_t j = 0; j < service->sighting_count; j++)
			add_sighting(&grouping, service, &service->sightings[j]);
	}

	int result = print(&grouping, format, error);

	map_clear(&grouping.members);
	name_index_free(&grouping.ids);
	name_index_free(&grouping.groups);
	return result;
}
