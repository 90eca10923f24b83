/* The facts that a running daemon tells about itself. */
#pragma once

#include "base/error.h"
#include "store/control.h"

#include <jansson.h>

#define STATE_DIR_OPTION(values)                                                           \
	{                                                                                  \
		"state-dir", OPTION_TEXT, offsetof(values, state_dir), "DIR",              \
			.help = "the daemon's state folder", .fallback = DEFAULT_STATE_DIR \
	}

/* An array of objects with name, value and meaning. After a failure, errno is EACCES if we may
 * not ask. */
json_t *daemon_status_ask(const char *state_dir, struct error *error);

/* The answer to any request that is answered in JSON. */
json_t *daemon_ask_json(const char *state_dir, const char *request, struct error *error);

/* The value of a fact, or NULL. */
json_t *daemon_status_value(const json_t *facts, const char *name);
