/* The networks and origins in the cells of a text table. Errors quote the cell, and no line. */
#pragma once

#include "asmap/ranges.h"

struct row {
	struct route route; /* `bits` is 0 in a row that only names an AS */
	bool has_extent;    /* false while the network is a bare address */
	bool is_default;
	const char *name;
};

/* An address, PREFIX/LENGTH or FIRST-LAST. */
int field_network(struct row *row, char *cell, struct error *error);
/* Completes a bare address with a prefix length, a netmask or a last address. */
int field_extent(struct row *row, const char *cell, struct error *error);
/* Both ends as decimal numbers, which iptoasn offers for IPv4. */
bool field_numeric_range(struct row *row, const char *first, const char *last);

/* Takes the first AS of "64500", "AS64500", "64500_64501" or "{64500,64501}". A set without
 * braces could be a number with a thousands separator, so it must be allowed. */
int field_origin(struct row *row, const char *cell, bool takes_bare_set, struct error *error);
void field_seen(struct row *row, const char *cell);

bool field_is_number(const char *cell);
