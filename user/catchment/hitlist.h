/* Reads hitlists: plain lists of addresses, tables with a column of them, and ISI's FSDB forms. */
#pragma once

#include "base/address.h"
#include "input/input.h"

struct hitlist_taker {
	/* `address` is NULL for a block that lists no candidate. -1 ends the reading. */
	int (*take)(void *context, const struct address *address, struct error *error);
	void *context;
};

/* Of a block with several candidates it takes the first, which is ranked best. */
int hitlist_read(struct input *input, struct hitlist_taker taker, struct error *error);
