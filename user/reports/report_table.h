/* A report's rows for a person to read: fewer columns and digits, and a bar for the RTTs. */
#pragma once

#include "base/error.h"

#include <libpq-fe.h>

/* Prints the first `rows` rows. `layout` lists columns of the result, with blanks between. Where
 * the result has them, the quantiles become a bar, and `advice` a list under the table. */
int report_table_print(const PGresult *result, int rows, const char *layout, struct error *error);
