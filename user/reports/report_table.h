/* A report's rows for a person to read: fewer columns and digits, and a bar for the RTTs. */
#pragma once

#include "base/error.h"

#include <libpq-fe.h>

/* What tables fit into, unless they go to a wider terminal. */
enum { REPORT_WIDTH = 100 };

/* Prints the first `rows` rows. `layout_text` lists columns of the result, with blanks between,
 * each as NAME[=HEADING][:RANK]. A column with a rank is shown if there is room, the lowest ranks
 * first. `needed`, which may be NULL, names a column that is shown whatever its rank. Where the
 * result has the quantiles, they become a bar of rank 1. */
int report_table_print_with(const PGresult *result, int rows, const char *layout_text,
                            const char *needed, struct error *error);

static inline int report_table_print(const PGresult *result, int rows, const char *layout_text,
                                     struct error *error)
{
	return report_table_print_with(result, rows, layout_text, NULL, error);
}
