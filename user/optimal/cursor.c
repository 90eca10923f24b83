#include "optimal/cursor.h"

#include <stdlib.h>

int cursor_begin(struct database *database, struct error *error)
{
	return database_execute(database,
	                        "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY;"
	                        "SET LOCAL cursor_tuple_fraction = 1",
	                        NO_PARAMETERS, error);
}

long cursor_read(struct database *database, const char *select, struct parameters parameters,
                 struct matrix *matrix, row_fn *take, struct error *error)
{
	char *sql = xasprintf("DECLARE blocks NO SCROLL CURSOR FOR %s", select);
	int result = database_execute(database, sql, parameters, error);
	long total = 0;

	free(sql);
	for (int count = 1; result == 0 && count > 0; total += count) {
		PGresult *rows =
			database_query(database, "FETCH 50000 FROM blocks", NO_PARAMETERS, error);

		if (!rows)
			return -1;
		count = PQntuples(rows);
		for (int row = 0; row < count && result == 0; row++)
			result = take(matrix, rows, row, error);
		PQclear(rows);
	}
	if (result < 0 || database_execute(database, "CLOSE blocks", NO_PARAMETERS, error) < 0)
		return -1;
	return total;
}
