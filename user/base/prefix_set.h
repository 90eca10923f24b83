/* Prefixes of any length, each with a number. They may lie within one another, and an address
 * belongs to the longest one that holds it. No IPv6 prefix holds an IPv4 address. Other ranges
 * may be added too, where it only matters whether any entry holds an address. */
#pragma once

#include "base/address_text.h"

struct prefix_entry {
	struct address_range range;
	uint32_t value;
	uint32_t enclosing; /* the place of the next shorter prefix around it, plus 1; 0 is none */
};

/* Starts zeroed. */
struct prefix_set {
	struct prefix_entry *entries;
	size_t count;
	size_t capacity;
};

/* An address or PREFIX/LENGTH. One with bits set past its length is refused, as it may mean either
 * the address or its network. */
int prefix_range_parse(const char *text, struct address_range *range, struct error *error);
/* `length` is out of 32 for IPv4. */
struct address_range prefix_range_of(const struct address *address, int length);
/* Out of 128, also for IPv4. */
int prefix_range_length(const struct address_range *range);
/* A single address has no length. Returns `text`. */
char *prefix_range_format(const struct address_range *range, char text[ADDRESS_TEXT_SIZE]);

void prefix_set_add(struct prefix_set *set, struct address_range range, uint32_t value);
/* Sorts the entries and drops exact repeats; needed after adding. Equal prefixes with different
 * values stay, next to each other. */
void prefix_set_finish(struct prefix_set *set);
void prefix_set_free(struct prefix_set *set);

/* The longest prefix that holds the address, or NULL. */
const struct prefix_entry *prefix_set_find(const struct prefix_set *set,
                                           const struct address *address);
bool prefix_set_overlaps(const struct prefix_set *set, const struct address_range *range);
