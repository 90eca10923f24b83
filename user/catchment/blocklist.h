/* Networks that are not to be probed. */
#pragma once

#include "base/address_text.h"
#include "input/input.h"

/* Starts zeroed. */
struct blocklist {
	struct address_range *ranges; /* in order, and apart */
	size_t count;
	size_t capacity;
};

/* Adds a file with one address, prefix or range a line. */
int blocklist_read(struct blocklist *list, struct input *input, struct error *error);
/* Adds IANA's special-purpose ranges, and IPv6 outside global unicast. */
void blocklist_add_special(struct blocklist *list);

bool blocklist_has(const struct blocklist *list, const struct address *address);
void blocklist_free(struct blocklist *list);
