/* The events that mute, in the form that notify_all() takes. */
#pragma once

#include "store/database.h"

#include <jansson.h>

/* `at` is NULL for now. Returns a new array, or NULL. */
json_t *mutes_fetch(struct database *database, const char *at, struct error *error);
