#include "nodes/survey.h"

#include "base/log.h"

#include <math.h>
#include <stdlib.h>
#include <sys/param.h>

void survey_init(struct survey *survey, struct sites *sites, const struct places *places)
{
	*survey = (struct survey){.sites = sites, .places = places};
	name_index_init(&survey->services, sizeof(struct service), true);
	name_index_init(&survey->vantages, 0, false);
	census_init(&survey->census);
}

static void free_service(struct service *service)
{
	for (uint32_t i = 0; i < service->vantages.count; i++) {
		free(service_vantage(service, i)->control_name);
		free(service_vantage(service, i)->evidence);
	}
	for (size_t i = 0; i < service->sighting_count; i++)
		free(service->sightings[i].rtts_ms);
	for (uint32_t i = 0; i < service->node_count; i++) {
		string_list_free(&service->nodes[i].ids);
		string_list_free(&service->nodes[i].routers);
		string_list_free(&service->nodes[i].nameless_vantages);
		free(service->nodes[i].evidence);
	}
	free(service->nodes);
	free(service->sightings);
	map_clear(&service->sighting_numbers);
	map_clear(&service->pairs);
	name_index_free(&service->vantages);
	name_index_free(&service->marks);
}

void survey_free(struct survey *survey)
{
	for (uint32_t i = 0; i < survey->services.count; i++)
		free_service(name_index_item(&survey->services, i));
	name_index_free(&survey->services);
	name_index_free(&survey->vantages);
	census_free(&survey->census);
}

static struct service *service_for(struct survey *survey, const struct result *result)
{
	uint32_t known = survey->services.count;
	uint32_t number = name_index_add(&survey->services, result->target);
	struct service *service = name_index_item(&survey->services, number);

	if (number == known) {
		service->family = result->is_indirect ? 0 : result->family;
		name_index_init(&service->vantages, sizeof(struct vantage), false);
		name_index_init(&service->marks, sizeof(struct mark), false);
		map_init(&service->sighting_numbers, sizeof(uint32_t));
		map_init(&service->pairs, sizeof(uint32_t[2]));
	}
	return service;
}

static uint32_t vantage_for(struct survey *survey, struct service *service,
                            const struct result *result)
{
	uint32_t known = service->vantages.count;
	uint32_t number = name_index_add(&service->vantages, result->vantage);

	if (number == known)
		*service_vantage(service, number) = (struct vantage){
			.number = name_index_add(&survey->vantages, result->vantage),
			.first_sighting = NOT_FOUND,
			.place = places_find(survey->places, result),
			.is_own = result->kind == RESULT_OWN,
			.is_indirect = result->is_indirect,
		};
	return number;
}

uint32_t service_add_mark(struct service *service, enum mark_kind kind, const char *text)
{
	char name[IDENTITY_SIZE + 1];
	uint32_t known = service->marks.count;

	snprintf(name, sizeof(name), "%c%s", kind, text);

	uint32_t number = name_index_add(&service->marks, name);

	if (number == known)
		*service_mark(service, number) = (struct mark){.site = NOT_FOUND,
		                                               .parent = number,
		                                               .joined_site = NOT_FOUND,
		                                               .node = NOT_FOUND};
	return number;
}

static uint32_t add_identity(struct survey *survey, struct service *service, const char *id)
{
	uint32_t known = service->marks.count;
	uint32_t number = service_add_mark(service, MARK_ID, id);
	struct mark *mark = service_mark(service, number);

	if (number == known) {
		mark->site = mark->joined_site = sites_by_identity(survey->sites, id);
		mark->is_foreign = mark->site == NOT_FOUND && sites_disown(survey->sites, id);
	}
	return number;
}

/* Of a server's names, the first that has a site, or else the first. */
static uint32_t mark_of_reply(struct survey *survey, struct service *service,
                              const struct result *result)
{
	uint32_t first = NOT_FOUND;

	for (int i = 0; i < RESULT_IDS; i++) {
		if (!*result->ids[i])
			continue;

		uint32_t mark = add_identity(survey, service, result->ids[i]);

		if (service_mark(service, mark)->site != NOT_FOUND)
			return mark;
		if (first == NOT_FOUND)
			first = mark;
	}
	if (first != NOT_FOUND)
		return first;
	return service_add_mark(service, result->rcode ? MARK_REFUSAL : MARK_NAMELESS, "");
}

static uint32_t sight(struct service *service, uint32_t vantage, uint32_t mark,
                      const struct result *result)
{
	uint32_t *number = map_find(&service->sighting_numbers, pair_key(vantage, mark));

	if (!number) {
		number = map_add(&service->sighting_numbers, pair_key(vantage, mark));
		*number = service->sighting_count++;
		service->sightings =
			array_reserve(service->sightings, &service->sighting_capacity,
		                      service->sighting_count, sizeof(struct sighting));
		service->sightings[*number] = (struct sighting){
			.vantage = vantage,
			.mark = mark,
			.next = service_vantage(service, vantage)->first_sighting,
			.node = NOT_FOUND,
			.first_time = result->time,
		};
		service_vantage(service, vantage)->first_sighting = *number;
		service_mark(service, mark)->vantages++;
	}

	struct sighting *sighting = &service->sightings[*number];

	sighting->count++;
	sighting->first_time = MIN(sighting->first_time, result->time);
	sighting->last_time = MAX(sighting->last_time, result->time);
	if (!isnan(result->rtt_ms)) {
		sighting->rtts_ms = array_reserve(sighting->rtts_ms, &sighting->rtt_capacity,
		                                  sighting->rtt_count + 1, sizeof(float));
		sighting->rtts_ms[sighting->rtt_count++] = (float)result->rtt_ms;
	}
	return *number;
}

static void note_reply(struct vantage *vantage, const struct result *result, bool has_identity)
{
	vantage->has_reply = true;
	vantage->has_identity |= has_identity;
	if (result->is_indirect)
		return;
	vantage->was_denied_identity |= result->asked_identity && !has_identity;
	vantage->offers_recursion |= result->offers_recursion;
}

static void add_trace(struct service *service, uint32_t vantage, uint32_t named,
                      const struct result *result)
{
	char text[ADDRESS_TEXT_SIZE];

	if (!result->has_router) {
		if (result->has_trace)
			sight(service, vantage, service_add_mark(service, MARK_NO_ROUTER, ""),
			      result);
		return;
	}

	uint32_t mark =
		service_add_mark(service, MARK_ROUTER, address_format(&result->router, text));
	uint32_t router = sight(service, vantage, mark, result);

	if (named != NOT_FOUND && result->is_steady)
		memcpy(map_get(&service->pairs, pair_key(named, router)),
		       (uint32_t[]){named, router}, sizeof(uint32_t[2]));
	else if (named != NOT_FOUND)
		service->route_changes++;
}

static void add_zones(struct survey *survey, const struct result *result)
{
	struct address address;
	struct error ignored; /* the limit is for what is probed */
	const json_t *zone;
	size_t i;

	json_array_foreach (result->zones, i, zone) {
		if (json_is_string(zone) && address_parse(result->target, &address))
			census_add(&survey->census, &address, json_string_value(zone), &ignored);
	}
}

void survey_add(const struct result *result, void *context)
{
	struct survey *survey = context;

	if (survey->only_target && strcasecmp(result->target, survey->only_target) != 0)
		return;
	survey->pings += result->kind == RESULT_PING;
	if (result->kind == RESULT_PING || (!*result->target && !result->has_reply))
		return;

	struct service *service = service_for(survey, result);
	uint32_t number = vantage_for(survey, service, result), named = NOT_FOUND;
	struct vantage *vantage = service_vantage(service, number);

	add_zones(survey, result);
	if (result->control > vantage->control) {
		vantage->control = result->control;
		free(vantage->control_name);
		vantage->control_name = xstrdup(result->control_name);
	}
	if (result->has_reply) {
		uint32_t mark = mark_of_reply(survey, service, result);
		uint32_t sighting = sight(service, number, mark, result);

		service_mark(service, mark)->came_without_error |= result->rcode == 0;
		named = mark_kind(service, mark) == MARK_ID ? sighting : NOT_FOUND;
		note_reply(vantage, result, named != NOT_FOUND);
	}
	add_trace(service, number, named, result);
}

void survey_log_warnings(const struct survey *survey)
{
	if (survey->sites->has_list && !sites_can_map(survey->sites))
		log_warning("the site list has no identities; --pattern maps them to its sites");
	for (uint32_t i = 0; i < survey->services.count; i++) {
		const struct service *service = name_index_item(&survey->services, i);

		if (service->is_mostly_foreign)
			log_warning(
				"%s: most identities fit neither --pattern nor --sites, so their "
				"findings are likely false; '--by id' shows them",
				survey->services.names[i]);
	}
}
