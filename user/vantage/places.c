#include "vantage/places.h"

#include <ctype.h>
#include <math.h>

struct archived_probe {
	struct place place; /* with the AS for IPv4 */
	uint32_t asn_v6;
};

void places_init(struct places *places)
{
	places->asmap = NULL;
	map_init(&places->probes, sizeof(struct archived_probe));
}

void places_free(struct places *places)
{
	map_clear(&places->probes);
	if (places->asmap)
		asmap_close(places->asmap);
}

bool place_set_country(struct place *place, const char *text)
{
	if (!isalpha((unsigned char)text[0]) || !isalpha((unsigned char)text[1]) || text[2])
		return false;
	place->country[0] = (char)toupper((unsigned char)text[0]);
	place->country[1] = (char)toupper((unsigned char)text[1]);
	return true;
}

/* The API gives GeoJSON, which has the longitude first. */
static struct position position_of_probe(const json_t *record)
{
	const json_t *point = json_object_get(json_object_get(record, "geometry"), "coordinates");
	const json_t *east = json_array_get(point, 0), *north = json_array_get(point, 1);

	if (json_is_number(east) && json_is_number(north))
		return position_at(json_number_value(north), json_number_value(east));
	return position_at(record_number(record, "latitude"), record_number(record, "longitude"));
}

static int take_probe(const json_t *record, void *context, struct error *error)
{
	struct places *places = context;
	uint32_t id = record_id(record, "id");

	if (id == 0)
		return fail(error, "no \"id\", as a probe of RIPE Atlas has");

	struct archived_probe *probe = map_get(&places->probes, id);

	*probe = (struct archived_probe){
		.place = {.asn = record_id(record, "asn_v4"),
	                  .position = position_of_probe(record)},
		.asn_v6 = record_id(record, "asn_v6"),
	};
	place_set_country(&probe->place, record_text(record, "country_code"));
	return 0;
}

int places_read(struct places *places, struct input *input, struct record_tally *tally,
                struct error *error)
{
	return records_read(input, take_probe, places, tally, error);
}

struct place places_find(const struct places *places, const struct result *result)
{
	const struct archived_probe *probe =
		result->probe ? map_find(&places->probes, result->probe) : NULL;
	struct place place = probe ? probe->place : (struct place){0};
	struct as_answer answer;

	if (probe && result->family == 6)
		place.asn = probe->asn_v6;
	if (places->asmap && result->has_source && (!place.asn || !*place.country)) {
		asmap_lookup(places->asmap, &result->source, &answer);
		place.asn = place.asn ? place.asn : answer.asn;
		if (!*place.country)
			place_set_country(&place, answer.country);
	}
	return place;
}
