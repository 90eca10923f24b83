/* One row of a text table: which cell is which, and the route that they give. */
#pragma once

#include "asmap/ranges.h"
#include "input/sheet.h"

enum { AS_ORIGIN, AS_PATH, AS_NETWORK, AS_PREFIX, AS_EXTENT, AS_SEEN, AS_COUNTRY, AS_NAME };

extern const struct sheet_column row_columns[];

/* For a row under no header. */
enum sheet_guess row_guess_places(struct sheet *sheet, bool follows_routes, struct error *error);

/* 0 in a row without an AS. */
int row_read_origin(const struct sheet *sheet, uint32_t *asn, struct error *error);
/* Completes a route that has its AS. `bits` stays 0 for a name alone, a default route, or no AS. */
int row_read_route(struct sheet *sheet, struct route *route, struct error *error);
