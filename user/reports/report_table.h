/* A report's rows for a person to read: fewer columns and digits, and a bar for the RTTs. */
#pragma once

#include "base/error.h"

#include <libpq-fe.h>

/* What tables fit into, unless they go to a wider terminal. */
enum { REPORT_WIDTH = 100 };

/* A column of the result. A list of them ends with an empty one. */
struct shown_column {
	const char *name;
	const char *heading; /* if it is not the name */
	int rank; /* 0: always shown. The others are if there is room, the lowest first. */
};

/* Prints the first `rows` rows. `needed`, which may be NULL, lists columns that are shown too,
 * whatever their rank, if the result has them. Its quantiles become a bar of rank 1. */
int report_table_print_with(const PGresult *result, int rows, const struct shown_column *columns,
                            const struct shown_column *needed, struct error *error);

static inline int report_table_print(const PGresult *result, int rows,
                                     const struct shown_column *columns, struct error *error)
{
	return report_table_print_with(result, rows, columns, NULL, error);
}
