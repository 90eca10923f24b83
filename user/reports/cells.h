/* The values of a result, as numbers and as a person reads them. */
#pragma once

#include <libpq-fe.h>
#include <stdbool.h>

/* NAN for NULL, and where the result has no such column. */
double cell_number(const PGresult *result, int row, const char *name);
/* NULL likewise. */
const char *cell_text(const PGresult *result, int row, const char *name);
bool cell_is_true(const PGresult *result, int row, const char *name);

/* Printable text, rounded as the column's name suggests. The caller frees it. */
char *cell_format(const PGresult *result, int row, const char *name);

/* A new result with `count` rows from `first` on, and the columns that `names` lists up to a NULL.
 * The caller frees it with PQclear(). */
PGresult *cells_copy(const PGresult *result, int first, int count, const char *const *names);
