/* Fills a matrix from a query of millions of rows. */
#pragma once

#include "optimal/matrix.h"

typedef int row_fn(struct matrix *matrix, const PGresult *rows, int row, struct error *error);

/* Opens the transaction that the next function needs. The connection is then good only for that,
 * and for closing. */
int cursor_begin(struct database *database, struct error *error);

/* Returns the number of rows, or -1. */
long cursor_read(struct database *database, const char *select, struct parameters parameters,
                 struct matrix *matrix, row_fn *take, struct error *error);
