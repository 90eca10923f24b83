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
/* Sets `bits` and `span`, but for a default route. */
int row_read_span(struct sheet *sheet, struct route *route, struct error *error);

/* country_row.c: the rows of a table without ASes. Its columns have the same numbers. */

extern const struct sheet_column country_columns[];

enum sheet_guess country_guess_places(struct sheet *sheet, void *context, struct error *error);
/* Whether the row, with its places guessed, cannot be one of an AS table. */
bool country_row_is_telling(const struct sheet *sheet);
/* A row without a country is kept: it takes its addresses out of a wider one. */
int country_read_route(struct sheet *sheet, struct route *route, struct error *error);
