/* Alerts with one cause or one id are one incident. An alert is a JSON object, as a row of
 * anyrtt.alerts(); an incident is an array of them, whose first is the most severe. */
#pragma once

#include <jansson.h>
#include <stdbool.h>

/* Returns a new array of incidents, the critical ones first. It shares the alerts. */
json_t *incidents_of(const json_t *alerts);
/* The incident in the array that is the same as this one, or NULL. */
json_t *incidents_find(const json_t *incidents, const json_t *incident);
bool incidents_are_one(const json_t *first, const json_t *second);
/* A text that stays the same while the incident lasts. The caller frees it. */
char *incident_name(const json_t *incident);

/* A field of the incident's first alert; "" if that is no text. */
const char *incident_text(const json_t *incident, const char *key);
bool incident_is_critical(const json_t *incident);
/* Returns a new array with the first alert of each kind. */
json_t *incident_kinds(const json_t *incident);

const char *alert_text(const json_t *alert, const char *key);
