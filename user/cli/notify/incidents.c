#include "cli/notify/incidents.h"

#include "base/memory.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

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

char *incident_name(const json_t *incident)
{
	const json_t *family = json_object_get(json_array_get(incident, 0), "family");

	if (*incident_text(incident, "cause"))
		return xstrdup(incident_text(incident, "cause"));
	return xasprintf("%s\n%s\n%s\n%d", incident_text(incident, "kind"),
	                 incident_text(incident, "service"), incident_text(incident, "site"),
	                 (int)json_integer_value(family));
}

/* Two alerts belong together if they have one id or one cause. One cause is enough even if the ids
 * differ: judging the past again may give a lasting incident a new id. An alert that an earlier
 * release stored has no cause, and goes by its subject: its kind, service, site and family.
 *
 * An index gives the place of the first incident under each such key. `nodes` can raise thousands
 * of alerts, and comparing each with all would take minutes. */
enum index_key { BY_INCIDENT, BY_CAUSE, BY_SUBJECT, BY_SUBJECT_WITHOUT_CAUSE, INDEX_KEYS };

static char *key_of(const json_t *alert, enum index_key key)
{
	static const char *const fields[INDEX_KEYS] = {
		[BY_INCIDENT] = "incident", [BY_CAUSE] = "cause"};

	if (fields[key])
		return xasprintf("%d %s", key, alert_text(alert, fields[key]));
	return xasprintf("%d %s\n%s\n%s\n%d", key, alert_text(alert, "kind"),
	                 alert_text(alert, "service"), alert_text(alert, "site"),
	                 (int)json_integer_value(json_object_get(alert, "family")));
}

/* SIZE_MAX if there is none. */
static size_t place_by(const json_t *index, const json_t *alert, enum index_key key)
{
	char *text = key_of(alert, key);
	const json_t *place = json_object_get(index, text);

	free(text);
	return place ? (size_t)json_integer_value(place) : SIZE_MAX;
}

static void index_by(json_t *index, const json_t *alert, enum index_key key, size_t place)
{
	char *text = key_of(alert, key);

	if (place < place_by(index, alert, key))
		json_object_set_new_nocheck(index, text, json_integer((json_int_t)place));
	free(text);
}

static void index_alert(json_t *index, const json_t *alert, size_t place)
{
	if (*alert_text(alert, "incident"))
		index_by(index, alert, BY_INCIDENT, place);
	index_by(index, alert, *alert_text(alert, "cause") ? BY_CAUSE : BY_SUBJECT_WITHOUT_CAUSE,
	         place);
	index_by(index, alert, BY_SUBJECT, place);
}

static size_t place_of(const json_t *index, const json_t *alert)
{
	bool has_cause = *alert_text(alert, "cause");
	size_t by_incident = place_by(index, alert, BY_INCIDENT);
	size_t by_cause = place_by(index, alert, BY_CAUSE);
	size_t by_subject =
		place_by(index, alert, has_cause ? BY_SUBJECT_WITHOUT_CAUSE : BY_SUBJECT);

	return MIN(by_incident, MIN(by_cause, by_subject));
}

json_t *incidents_find(const struct incidents *incidents, const json_t *incident)
{
	size_t place = SIZE_MAX;

	for (size_t i = 0; i < json_array_size(incident) && place == SIZE_MAX; i++)
		place = place_of(incidents->index, json_array_get(incident, i));
	return json_array_get(incidents->list, place);
}

static void add_alerts(struct incidents *incidents, const json_t *alerts, bool critical)
{
	for (size_t i = 0; i < json_array_size(alerts); i++) {
		json_t *alert = json_array_get(alerts, i);

		if (is_critical(alert) != critical)
			continue;

		size_t place = place_of(incidents->index, alert);

		if (place == SIZE_MAX) {
			place = json_array_size(incidents->list);
			json_array_append_new(incidents->list, json_array());
		}
		json_array_append(json_array_get(incidents->list, place), alert);
		index_alert(incidents->index, alert, place);
	}
}

struct incidents incidents_group(const json_t *alerts)
{
	struct incidents incidents = {.list = json_array(), .index = json_object()};

	add_alerts(&incidents, alerts, true);
	add_alerts(&incidents, alerts, false);
	return incidents;
}

void incidents_free(struct incidents *incidents)
{
	json_decref(incidents->list);
	json_decref(incidents->index);
}

json_t *incidents_of(const json_t *alerts)
{
	struct incidents incidents = incidents_group(alerts);

	json_decref(incidents.index);
	return incidents.list;
}

bool incidents_are_one(const json_t *first, const json_t *second)
{
	struct incidents incidents = incidents_group(first);
	bool are_one = incidents_find(&incidents, second);

	incidents_free(&incidents);
	return are_one;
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
