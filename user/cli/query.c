#include "cli/query.h"

#include "cli/cli.h"
#include "store/schema.h"

#include <stdlib.h>
#include <string.h>

/* From pg_type. */
enum {
	BOOL_OID = 16,
	INT8_OID = 20,
	INT2_OID = 21,
	INT4_OID = 23,
	JSON_OID = 114,
	FLOAT4_OID = 700,
	FLOAT8_OID = 701,
	TIMESTAMPTZ_OID = 1184,
	NUMERIC_OID = 1700,
	JSONB_OID = 3802,
};

struct database *query_connect_bare(const char *conninfo, struct error *error)
{
	if (!conninfo && !getenv("PGDATABASE") && !getenv("PGSERVICE") && !getenv("PGHOST"))
		exit(cli_usage_error(
			"no database is given; add --db CONNINFO, or set PGDATABASE or PGSERVICE"));
	if (conninfo && conninfo_check(conninfo, error) < 0)
		exit(cli_usage_error("--db: %s", error->text));
	return database_connect(conninfo, error);
}

struct database *query_connect(const char *conninfo, struct error *error)
{
	struct database *database = query_connect_bare(conninfo, error);

	if (database && schema_check_for_reading(database, error) < 0) {
		database_close(database);
		return NULL;
	}
	return database;
}

PGresult *query_once(const char *conninfo, const char *sql, struct parameters parameters,
                     const char *advice, struct error *error)
{
	struct database *database = query_connect(conninfo, error);

	if (!database)
		return NULL;

	PGresult *result = database_query(database, sql, parameters, error);

	if (advice && strcmp(database->sqlstate, "42501") == 0)
		error_set(error, "%s; %s", error->text, advice);
	database_close(database);
	return result;
}

enum column_type query_column_type(const PGresult *result, int column)
{
	switch (PQftype(result, column)) {
	case INT2_OID:
	case INT4_OID:
	case INT8_OID:
	case FLOAT4_OID:
	case FLOAT8_OID:
	case NUMERIC_OID:
		return COLUMN_NUMBER;
	case BOOL_OID:
		return COLUMN_BOOL;
	case JSON_OID:
	case JSONB_OID:
		return COLUMN_JSON;
	default:
		return COLUMN_TEXT;
	}
}

void query_add_cell(struct table *table, const PGresult *result, int row, int column)
{
	const char *value = PQgetvalue(result, row, column);
	const char *time_of_day = strchr(value, ' ');
	Oid type = PQftype(result, column);

	if (PQgetisnull(result, row, column))
		table_cell(table, NULL);
	else if (type == BOOL_OID)
		table_cell(table, value[0] == 't' ? "true" : "false");
	else if (type == TIMESTAMPTZ_OID && time_of_day)
		table_cellf(table, "%.*sT%.*sZ", (int)(time_of_day - value), value,
		            (int)strcspn(time_of_day + 1, "+"), time_of_day + 1);
	else
		table_cell(table, value);
}

int query_print_result(const PGresult *result, enum format format, struct error *error)
{
	int count = PQnfields(result);
	struct column *columns = xcalloc(count, sizeof(*columns));

	for (int column = 0; column < count; column++)
		columns[column] =
			(struct column){PQfname(result, column), query_column_type(result, column)};

	struct table *table = table_new(stdout, format, columns, count);

	for (int row = 0; row < PQntuples(result); row++) {
		for (int column = 0; column < count; column++)
			query_add_cell(table, result, row, column);
	}

	int outcome = table_finish(table, error);

	free(columns);
	return outcome;
}

int query_print(struct database *database, const char *sql, struct parameters parameters,
                enum format format, struct error *error)
{
	PGresult *result = database_query(database, sql, parameters, error);
	int outcome = result ? query_print_result(result, format, error) : -1;

	PQclear(result);
	return outcome;
}
