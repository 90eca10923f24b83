/* Who the daemon runs as, and giving up all that it needs only to start. */
#pragma once

#include "base/error.h"

#include <sys/types.h>

struct account {
	uid_t uid;
	gid_t gid;
	char name[64]; /* empty: whoever started the daemon */
	char home[256];
};

/* `name` may be NULL. */
int account_find(const char *name, struct account *account, struct error *error);

int privileges_check(struct error *error);

/* Becomes the account, with CAP_NET_ADMIN alone, for good. Capabilities belong to threads, so
 * this must come before the first one starts. */
int privileges_drop(const struct account *account, struct error *error);
