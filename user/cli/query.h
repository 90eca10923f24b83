/* For subcommands that show what the database answers. */
#pragma once

#include "base/table.h"
#include "store/database.h"

/* Connects, and checks that the schema is there and recent enough. Without a connection string
 * or any of libpq's environment variables it ends the program with a usage error. */
struct database *query_connect(const char *conninfo, struct error *error);
/* The same without the check of the schema. */
struct database *query_connect_bare(const char *conninfo, struct error *error);
/* One statement on a connection of its own. `advice` goes to a role that lacks the right. */
PGresult *query_once(const char *conninfo, const char *sql, struct parameters parameters,
                     const char *advice, struct error *error);

enum column_type query_column_type(const PGresult *result, int column);
/* Adds a value as its cell: times in RFC 3339, truth as true and false. */
void query_add_cell(struct table *table, const PGresult *result, int row, int column);

/* Prints a result on stdout, with the columns named as in SQL. */
int query_print_result(const PGresult *result, enum format format, struct error *error);
int query_print(struct database *database, const char *sql, struct parameters parameters,
                enum format format, struct error *error);
