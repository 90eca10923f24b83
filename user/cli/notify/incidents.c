#include "cli/notify/incidents.h"

#include <string.h>

const char *alert_text(const json_t *alert, const char *key)
{
	const char *text = json_string_value(json_object_get(alert, key));

	return text ? text : "";
}

const char *incident_text(const json_t *incident, const char *key)
{
	return alert_text(json_array_get(incident, 0), key);
}

static bool is_critical(const json_t *alert)
{
	return strcmp(alert_text(alert, "severity"), "critical") == 0;
}

bool incident_is_critical(const json_t *incident)
{
	return is_critical(json_array_get(incident, 0));
}

static bool agree_on(const json_t *first, const json_t *second, const char *key)
{
	const json_t *one = json_object_get(first, key);
	const json_t *other = json_object_get(second, key);

	return one == other || json_equal(one, other);
}

/* An alert has no cause if `nodes` raised it, or if an earlier release stored it. */
static bool belong_together(const json_t *first, const json_t *second)
{
	if (*alert_text(first, "cause") && *alert_text(second, "cause"))
		return agree_on(first, second, "cause");
	return agree_on(first, second, "kind") && agree_on(first, second, "service") &&
	       agree_on(first, second, "site") && agree_on(first, second, "family");
}

static json_t *incident_with(const json_t *incidents, const json_t *alert)
{
	for (size_t i = 0; i < json_array_size(incidents); i++) {
		json_t *incident = json_array_get(incidents, i);

		for (size_t j = 0; j < json_array_size(incident); j++) {
			if (belong_together(json_array_get(incident, j), alert))
				return incident;
		}
	}
	return NULL;
}

json_t *incidents_find(const json_t *incidents, const json_t *incident)
{
	json_t *found = NULL;

	for (size_t i = 0; i < json_array_size(incident) && !found; i++)
		found = incident_with(incidents, json_array_get(incident, i));
	return found;
}

static void add_alerts(json_t *incidents, const json_t *alerts, bool critical)
{
	for (size_t i = 0; i < json_array_size(alerts); i++) {
		json_t *alert = json_array_get(alerts, i);

		if (is_critical(alert) != critical)
			continue;

		json_t *incident = incident_with(incidents, alert);

		if (incident)
			json_array_append(incident, alert);
		else
			json_array_append_new(incidents, json_pack("[O]", alert));
	}
}

json_t *incidents_of(const json_t *alerts)
{
	json_t *incidents = json_array();

	add_alerts(incidents, alerts, true);
	add_alerts(incidents, alerts, false);
	return incidents;
}

json_t *incident_kinds(const json_t *incident)
{
	json_t *firsts = json_array();

	for (size_t i = 0; i < json_array_size(incident); i++) {
		json_t *alert = json_array_get(incident, i);
		bool is_new = true;

		for (size_t j = 0; j < json_array_size(firsts); j++)
			is_new &= !agree_on(alert, json_array_get(firsts, j), "kind");
		if (is_new)
			json_array_append(firsts, alert);
	}
	return firsts;
}
