#include "cli/notify/incidents.h"

#include "base/memory.h"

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

/* An alert has no cause if `nodes` raised it, or if an earlier release stored it. One cause is
 * enough even if the ids differ: judging the past again may give a lasting incident a new id. */
static bool belong_together(const json_t *first, const json_t *second)
{
	if (*alert_text(first, "incident") && agree_on(first, second, "incident"))
		return true;
	if (*alert_text(first, "cause") && *alert_text(second, "cause"))
		return agree_on(first, second, "cause");
	return agree_on(first, second, "kind") && agree_on(first, second, "service") &&
	       agree_on(first, second, "site") && agree_on(first, second, "family");
}

char *incident_name(const json_t *incident)
{
	const json_t *family = json_object_get(json_array_get(incident, 0), "family");

	if (*incident_text(incident, "cause"))
		return xstrdup(incident_text(incident, "cause"));
	return xasprintf("%s\n%s\n%s\n%d", incident_text(incident, "kind"),
	                 incident_text(incident, "service"), incident_text(incident, "site"),
	                 (int)json_integer_value(family));
}

static bool takes_in(const json_t *incident, const json_t *alert)
{
	for (size_t i = 0; i < json_array_size(incident); i++) {
		if (belong_together(json_array_get(incident, i), alert))
			return true;
	}
	return false;
}

bool incidents_are_one(const json_t *first, const json_t *second)
{
	for (size_t i = 0; i < json_array_size(second); i++) {
		if (takes_in(first, json_array_get(second, i)))
			return true;
	}
	return false;
}

static json_t *incident_with(const json_t *incidents, const json_t *alert)
{
	for (size_t i = 0; i < json_array_size(incidents); i++) {
		if (takes_in(json_array_get(incidents, i), alert))
			return json_array_get(incidents, i);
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
