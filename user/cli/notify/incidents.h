/* Alerts with one cause or one id are one incident. An alert is a JSON object, as a row of
 * anyrtt.alerts(); an incident is an array of them, whose first is the most severe. */
#pragma once

#include <jansson.h>
#include <stdbool.h>

struct incidents {
	json_t *list; /* the critical ones first */
	json_t *index;
};

/* It shares the alerts. */
struct incidents incidents_group(const json_t *alerts);
void incidents_free(struct incidents *incidents);
/* The one of them that is the same as this incident, or NULL. */
json_t *incidents_find(const struct incidents *incidents, const json_t *incident);
/* Returns the list alone, as a new array. */
json_t *incidents_of(const json_t *alerts);
bool incidents_are_one(const json_t *first, const json_t *second);
/* A text that stays the same while the incident lasts. The caller frees it. */
char *incident_name(const json_t *incident);

/* A field of the incident's first alert; "" if that is no text. */
const char *incident_text(const json_t *incident, const char *key);
bool incident_is_critical(const json_t *incident);
/* Returns a new array with the first alert of each kind. */
json_t *incident_kinds(const json_t *incident);

const char *alert_text(const json_t *alert, const char *key);
