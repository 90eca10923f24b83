/* The rows of anyrtt nodes list by zone and by provider. */
#include "base/log.h"
#include "base/number.h"
#include "nodes/command.h"
#include "nodes/providers.h"
#include "nodes/score.h"
#include "vantage/distribution.h"

#include <stdlib.h>

/* The targets of one zone, or of one provider. */
struct group {
	const char *name;
	uint32_t targets;
	uint32_t verdicts[VERDICTS];

	/* Of a zone. */
	uint32_t providers;
	uint32_t last_provider;
	bool has_unnamed; /* a target that replied, and whose provider is unknown */

	/* Of a provider. */
	uint32_t zones;
	struct string_list addresses;
	struct string_list dependent_zones;
};

struct tables {
	struct name_index zones;
	struct name_index providers;
	struct map pairs; /* of a zone and a provider */
	struct group all;
	uint32_t without_provider;
};

static struct group *count_in(struct name_index *groups, const char *name, enum verdict verdict)
{
	uint32_t number = name_index_add(groups, name);
	struct group *group = name_index_item(groups, number);

	group->name = groups->names[number];
	group->targets++;
	group->verdicts[verdict]++;
	return group;
}

static bool has_replied(const struct conclusion *conclusion)
{
	const struct service *service = conclusion->service;

	for (uint32_t i = 0; i < service->vantages.count; i++) {
		const struct vantage *vantage = service_vantage(service, i);

		if (vantage->has_reply && conclusion->vantage_findings[i].kind != FINDING_PROXY)
			return true;
	}
	return false;
}

static void link_zone(struct tables *tables, struct group *zone, const char *provider_name)
{
	uint32_t number = name_index_find(&tables->providers, provider_name);
	struct group *provider = name_index_item(&tables->providers, number);
	bool *is_known = map_get(&tables->pairs,
	                         pair_key(name_index_find(&tables->zones, zone->name), number));

	if (*is_known)
		return;
	*is_known = true;
	zone->providers++;
	zone->last_provider = number;
	if (*zone->name)
		provider->zones++;
}

static void add_target(struct tables *tables, const struct survey *survey,
                       const struct conclusion *conclusion, const char *provider)
{
	const struct string_list no_zone = {(char *[]){""}, 1};
	const char *target = conclusion->service->target;
	uint32_t listed = name_index_find(&survey->census.addresses, target);
	const struct string_list *zones = &no_zone;
	struct score score = score_service(conclusion, survey->sites);

	free(score.vantages_by_site);
	if (listed != NOT_FOUND && census_zones(&survey->census, listed)->count > 0)
		zones = census_zones(&survey->census, listed);
	tables->all.targets++;
	tables->all.verdicts[score.verdict]++;
	if (provider)
		string_list_add(&count_in(&tables->providers, provider, score.verdict)->addresses,
		                target);
	else
		tables->without_provider++;
	for (size_t i = 0; i < zones->count; i++) {
		struct group *zone = count_in(&tables->zones, zones->items[i], score.verdict);

		if (provider)
			link_zone(tables, zone, provider);
		else
			zone->has_unnamed |= has_replied(conclusion);
	}
}

/* A silent address serves nobody, so it makes a zone no less dependent. */
static struct group *sole_provider(const struct tables *tables, const struct group *zone)
{
	if (zone->providers != 1 || zone->has_unnamed || !*zone->name)
		return NULL;
	return name_index_item(&tables->providers, zone->last_provider);
}

static double lower_bound(const struct group *group)
{
	return (double)group->verdicts[VERDICT_ANYCAST] / group->targets;
}

static double upper_bound(const struct group *group)
{
	return lower_bound(group) +
	       (double)group->verdicts[VERDICT_POSSIBLE_ANYCAST] / group->targets;
}

static void print_verdicts(struct table *table, const struct group *group)
{
	table_cell(table, *group->name ? group->name : NULL);
	table_cellf(table, "%u", group->targets);
	for (int verdict = 0; verdict < VERDICTS; verdict++)
		table_cellf(table, "%u", group->verdicts[verdict]);
}

static int by_name(const void *a, const void *b)
{
	const struct group *first = a, *second = b;

	return strverscmp(first->name, second->name);
}

static int by_size(const void *a, const void *b)
{
	const struct group *first = a, *second = b;

	if (first->targets != second->targets)
		return compare_u64(second->targets, first->targets);
	return by_name(a, b);
}

static void sort_groups(struct name_index *groups, int (*compare)(const void *, const void *))
{
	if (groups->count > 0)
		qsort(groups->items, groups->count, sizeof(struct group), compare);
}

static void print_zones(struct table *table, const struct tables *tables)
{
	for (uint32_t i = 0; i < tables->zones.count; i++) {
		const struct group *zone = name_index_item(&tables->zones, i);
		const struct group *provider = sole_provider(tables, zone);

		print_verdicts(table, zone);
		table_cell_real(table, lower_bound(zone));
		table_cell_real(table, upper_bound(zone));
		table_cellf(table, "%u", zone->providers);
		table_cell(table, provider ? provider->name : NULL);
	}
}

static void print_providers(struct table *table, enum format format, struct tables *tables)
{
	for (uint32_t i = 0; i < tables->zones.count; i++) {
		const struct group *zone = name_index_item(&tables->zones, i);
		struct group *provider = sole_provider(tables, zone);

		if (provider)
			string_list_add(&provider->dependent_zones, zone->name);
	}
	sort_groups(&tables->providers, by_size);
	for (uint32_t i = 0; i < tables->providers.count; i++) {
		struct group *provider = name_index_item(&tables->providers, i);

		print_verdicts(table, provider);
		table_cellf(table, "%u", provider->zones);
		nodes_print_list(table, format, &provider->dependent_zones);
		sort_texts(&provider->addresses);
		nodes_print_list(table, format, &provider->addresses);
	}
}

static void log_totals(const struct tables *tables, const struct survey *survey,
                       enum nodes_view view)
{
	const struct group *all = &tables->all;

	if (all->targets == 0)
		return;
	log_info("of %u addresses, at least %.0f%% and perhaps %.0f%% use anycast", all->targets,
	         100 * lower_bound(all), 100 * upper_bound(all));
	if (survey->vantages.count == 1)
		log_warning(
			"one vantage point sees one node of each address; anycast shows only from several");
	if (view == NODES_BY_PROVIDER && tables->without_provider > 0)
		log_info("addresses whose identities show no provider: %u",
		         tables->without_provider);
	if (view == NODES_BY_ZONE && tables->zones.count == 1 && !*tables->zones.names[0])
		log_warning("the input names no zone; give the zone file with --targets");
}

static void free_tables(struct tables *tables)
{
	for (uint32_t i = 0; i < tables->providers.count; i++) {
		struct group *provider = name_index_item(&tables->providers, i);

		string_list_free(&provider->addresses);
		string_list_free(&provider->dependent_zones);
	}
	name_index_free(&tables->zones);
	name_index_free(&tables->providers);
	map_clear(&tables->pairs);
}

static const struct column zone_columns[] = {
	{"zone", COLUMN_TEXT},          {"targets", COLUMN_NUMBER},
	{"anycast", COLUMN_NUMBER},     {"possible_anycast", COLUMN_NUMBER},
	{"unicast", COLUMN_NUMBER},     {"unknown", COLUMN_NUMBER},
	{"lower_bound", COLUMN_NUMBER}, {"upper_bound", COLUMN_NUMBER},
	{"providers", COLUMN_NUMBER},   {"sole_provider", COLUMN_TEXT},
};

static const struct column provider_columns[] = {
	{"provider", COLUMN_TEXT},  {"targets", COLUMN_NUMBER},
	{"anycast", COLUMN_NUMBER}, {"possible_anycast", COLUMN_NUMBER},
	{"unicast", COLUMN_NUMBER}, {"unknown", COLUMN_NUMBER},
	{"zones", COLUMN_NUMBER},   {"dependent_zones", COLUMN_TEXT},
	{"addresses", COLUMN_TEXT},
};

int nodes_print_census(const struct conclusions *conclusions, enum nodes_view view,
                       enum format format, struct error *error)
{
	const struct survey *survey = conclusions->survey;
	char **providers = providers_find(conclusions);
	struct tables tables = {0};

	name_index_init(&tables.zones, sizeof(struct group), false);
	name_index_init(&tables.providers, sizeof(struct group), false);
	map_init(&tables.pairs, sizeof(bool));
	for (uint32_t i = 0; i < conclusions->count; i++) {
		add_target(&tables, survey, &conclusions->items[i], providers[i]);
		free(providers[i]);
	}
	free(providers);
	sort_groups(&tables.zones, by_name);

	struct table *table = view == NODES_BY_ZONE ? table_new(stdout, format, zone_columns,
	                                                        ARRAY_LENGTH(zone_columns))
	                                            : table_new(stdout, format, provider_columns,
	                                                        ARRAY_LENGTH(provider_columns));

	if (view == NODES_BY_ZONE)
		print_zones(table, &tables);
	else
		print_providers(table, format, &tables);

	int result = table_finish(table, error);

	log_totals(&tables, survey, view);
	free_tables(&tables);
	return result;
}
