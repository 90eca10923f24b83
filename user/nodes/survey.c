#include "nodes/survey.h"

#include "base/special_addresses.h"

#include <math.h>
#include <stdlib.h>
#include <sys/param.h>

void survey_init(struct survey *survey, struct sites *sites, const struct places *places)
{
	*survey = (struct survey){.sites = sites, .places = places};
	name_index_init(&survey->services, sizeof(struct service), true);
	name_index_init(&survey->vantages, 0, false);
	special_addresses_add(&survey->private_addresses, NOT_UNIQUE);
	census_init(&survey->census);
}

static void free_service(struct service *service)
{
	for (uint32_t i = 0; i < service->vantages.count; i++)
		free(service_vantage(service, i)->control_name);
	for (size_t i = 0; i < service->sighting_count; i++)
		free(service->sightings[i].rtts_ms);
	free(service->sightings);
	for (int kind = 0; kind < SEEN_KINDS; kind++)
		map_clear(&service->sighting_numbers[kind]);
	map_clear(&service->pairs);
	name_index_free(&service->vantages);
	name_index_free(&service->identities);
	name_index_free(&service->routers);
	name_index_free(&service->blocks);
}

void survey_free(struct survey *survey)
{
	for (uint32_t i = 0; i < survey->services.count; i++)
		free_service(name_index_item(&survey->services, i));
	name_index_free(&survey->services);
	name_index_free(&survey->vantages);
	prefix_set_free(&survey->private_addresses);
	census_free(&survey->census);
}

static struct service *service_for(struct survey *survey, const struct result *result)
{
	uint32_t known = survey->services.count;
	uint32_t number = name_index_add(&survey->services, result->target);
	struct service *service = name_index_item(&survey->services, number);

	if (number < known)
		return service;
	service->target = survey->services.names[number];
	service->family = result->is_indirect ? 0 : result->family;
	name_index_init(&service->vantages, sizeof(struct vantage), false);
	name_index_init(&service->identities, sizeof(struct node_identity), false);
	name_index_init(&service->routers, sizeof(struct router), false);
	name_index_init(&service->blocks, 0, false);
	for (int kind = 0; kind < SEEN_KINDS; kind++)
		map_init(&service->sighting_numbers[kind], sizeof(uint32_t));
	map_init(&service->pairs, sizeof(struct pair));
	return service;
}

static uint32_t vantage_for(struct survey *survey, struct service *service,
                            const struct result *result)
{
	uint32_t known = service->vantages.count;
	uint32_t number = name_index_add(&service->vantages, result->vantage);

	if (number == known)
		*(struct vantage *)name_index_item(&service->vantages, number) = (struct vantage){
			.number = name_index_add(&survey->vantages, result->vantage),
			.first_sighting = NOT_FOUND,
			.place = places_find(survey->places, result),
			.is_own = result->kind == RESULT_OWN,
			.is_indirect = result->is_indirect,
		};
	return number;
}

static uint32_t add_identity(struct survey *survey, struct service *service, const char *id)
{
	uint32_t known = service->identities.count;
	uint32_t number = name_index_add(&service->identities, id);
	struct node_identity *identity = name_index_item(&service->identities, number);

	if (number == known) {
		identity->site = sites_by_identity(survey->sites, id);
		identity->is_disowned =
			identity->site == NOT_FOUND && sites_disown(survey->sites, id);
	}
	return number;
}

/* Of a server's names, the first that has a site, or else the first. NOT_FOUND if it gave none. */
static uint32_t identity_of_reply(struct survey *survey, struct service *service,
                                  const struct result *result)
{
	uint32_t first = NOT_FOUND;

	for (int i = 0; i < RESULT_IDS; i++) {
		if (!*result->ids[i])
			continue;

		uint32_t number = add_identity(survey, service, result->ids[i]);

		if (service_identity(service, number)->site != NOT_FOUND)
			return number;
		if (first == NOT_FOUND)
			first = number;
	}
	return first;
}

/* An exchange's LAN is within one /24 or /64. */
static uint32_t add_block(const struct survey *survey, struct service *service,
                          struct address router)
{
	char text[ADDRESS_TEXT_SIZE];

	if (prefix_set_find(&survey->private_addresses, &router))
		return NOT_FOUND;
	if (address_is_v4(&router))
		router.bytes[15] = 0;
	else
		router.halves[1] = 0;
	return name_index_add(&service->blocks, address_format(&router, text));
}

static uint32_t add_router(const struct survey *survey, struct service *service,
                           const struct address *address)
{
	char text[ADDRESS_TEXT_SIZE];
	uint32_t known = service->routers.count;
	uint32_t number = name_index_add(&service->routers, address_format(address, text));
	struct router *router = name_index_item(&service->routers, number);

	if (number == known)
		router->block = add_block(survey, service, *address);
	return number;
}

static uint32_t find_or_add_sighting(struct service *service, struct sighting first)
{
	struct map *numbers = &service->sighting_numbers[first.kind];
	uint64_t key = pair_key(first.vantage, first.subject);
	const uint32_t *known = map_find(numbers, key);

	if (known)
		return *known;

	struct vantage *vantage = name_index_item(&service->vantages, first.vantage);
	uint32_t number = service->sighting_count++;

	*(uint32_t *)map_add(numbers, key) = number;
	service->sightings = array_reserve(service->sightings, &service->sighting_capacity,
	                                   service->sighting_count, sizeof(struct sighting));
	first.next = vantage->first_sighting;
	service->sightings[number] = first;
	vantage->first_sighting = number;
	return number;
}

static uint32_t sight(struct service *service, uint32_t vantage, enum seen kind, uint32_t subject,
                      const struct result *result)
{
	uint32_t number = find_or_add_sighting(
		service, (struct sighting){vantage, kind, subject, .first_time = result->time});
	struct sighting *sighting = &service->sightings[number];

	sighting->count++;
	sighting->first_time = MIN(sighting->first_time, result->time);
	sighting->last_time = MAX(sighting->last_time, result->time);
	if (!isnan(result->rtt_ms)) {
		sighting->rtts_ms = array_reserve(sighting->rtts_ms, &sighting->rtt_capacity,
		                                  sighting->rtt_count + 1, sizeof(float));
		sighting->rtts_ms[sighting->rtt_count++] = (float)result->rtt_ms;
	}
	return number;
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

/* Returns the sighting of its identity, or NOT_FOUND. */
static uint32_t add_reply(struct survey *survey, struct service *service, uint32_t vantage,
                          const struct result *result)
{
	uint32_t number = identity_of_reply(survey, service, result);

	note_reply(name_index_item(&service->vantages, vantage), result, number != NOT_FOUND);
	if (number == NOT_FOUND) {
		sight(service, vantage, result->rcode ? SEEN_REFUSAL : SEEN_NAMELESS, 0, result);
		return NOT_FOUND;
	}

	struct node_identity *identity = name_index_item(&service->identities, number);
	uint32_t sighting = sight(service, vantage, SEEN_IDENTITY, number, result);

	identity->vantages += service->sightings[sighting].count == 1;
	identity->came_without_error |= result->rcode == 0;
	return sighting;
}

static void add_trace(const struct survey *survey, struct service *service, uint32_t vantage,
                      uint32_t named, const struct result *result)
{
	if (!result->has_router) {
		if (result->has_trace)
			sight(service, vantage, SEEN_NO_ROUTER, 0, result);
		return;
	}

	uint32_t router = sight(service, vantage, SEEN_ROUTER,
	                        add_router(survey, service, &result->router), result);

	if (named != NOT_FOUND && result->is_steady)
		*(struct pair *)map_get(&service->pairs, pair_key(named, router)) =
			(struct pair){named, router};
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
	struct vantage *vantage = name_index_item(&service->vantages, number);

	add_zones(survey, result);
	if (result->control > vantage->control) {
		vantage->control = result->control;
		free(vantage->control_name);
		vantage->control_name = xstrdup(result->control_name);
	}
	if (result->has_reply)
		named = add_reply(survey, service, number, result);
	add_trace(survey, service, number, named, result);
}

const char *sighting_text(const struct service *service, const struct sighting *sighting)
{
	if (sighting->kind == SEEN_IDENTITY)
		return service->identities.names[sighting->subject];
	return sighting->kind == SEEN_ROUTER ? service->routers.names[sighting->subject] : "";
}

uint32_t sighting_site(const struct service *service, const struct sighting *sighting)
{
	if (sighting->kind != SEEN_IDENTITY)
		return NOT_FOUND;
	return service_identity(service, sighting->subject)->site;
}

uint32_t sighting_block(const struct service *service, const struct sighting *sighting)
{
	if (sighting->kind != SEEN_ROUTER)
		return NOT_FOUND;

	const struct router *router = name_index_item(&service->routers, sighting->subject);

	return router->block;
}
