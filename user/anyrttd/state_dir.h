/* The state folder: made if need be, locked against a second daemon, and open before privileges
 * are dropped. */
#pragma once

#include "anyrttd/privileges.h"

struct state_dir {
	int folder;
	int spool;
	int damaged;
};

int state_dir_open(struct state_dir *state, const char *path, const struct account *account,
                   struct error *error);
