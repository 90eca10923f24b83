/* A connection to PostgreSQL that never waits for ever and never shows a password. */
#pragma once

#include "base/buffer.h"
#include "base/error.h"

#include <libpq-fe.h>

/* A statement's parameters, as text; NULL is SQL's NULL. Use NO_PARAMETERS for none. */
struct parameters {
	const char *const *values;
	int count;
};

#define PARAMETERS(...)                                          \
	((struct parameters){(const char *const[]){__VA_ARGS__}, \
	                     sizeof((const char *[]){__VA_ARGS__}) / sizeof(const char *)})
#define NO_PARAMETERS ((struct parameters){0})

/* Starts a transaction that stores a batch. Once it is committed the batch leaves the spool, so the
 * commit must be on disk. A writer that vanishes must not keep its site locked. */
#define BEGIN_WRITING                                                                                  \
	"BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL idle_in_transaction_session_timeout = '20s';" \
	"SELECT set_config('synchronous_commit', 'on', true) WHERE current_setting('synchronous_commit') = 'off';"

struct database {
	PGconn *connection;
	char *conninfo;
	bool is_read_only; /* as a standby is */
	char encoding[16];
	int timeout_ms;   /* for the server to make any progress; negative: none */
	bool timed_out;   /* the last failure was this */
	char sqlstate[6]; /* of the last failure; empty if the server did not answer */
};

/* For option tables. The message never quotes the string. */
int conninfo_check(const char *conninfo, struct error *error);

/* "user@host/database" from the parts that are given, never the password. The caller frees it. */
char *conninfo_describe(const char *conninfo);

/* With NULL, libpq's environment variables and defaults alone say where to. The session is in UTC.
 */
struct database *database_connect(const char *conninfo, struct error *error);
void database_close(struct database *database);

/* A session that the server ended between transactions is replaced without this call. */
int database_reconnect(struct database *database, struct error *error);
bool database_is_lost(const struct database *database);

/* Whether the database's encoding has every character. */
bool database_holds_any_text(const struct database *database);

/* Runs one statement, or several if there are no parameters. The caller frees the result of the
 * last with PQclear(). */
PGresult *database_query(struct database *database, const char *sql, struct parameters parameters,
                         struct error *error);
int database_execute(struct database *database, const char *sql, struct parameters parameters,
                     struct error *error);
/* Ends the transaction, if one is open. */
int database_roll_back(struct database *database, struct error *error);

/* Adds a row in COPY's binary format and returns 1; returns 0 after the last, or -1. */
typedef int row_source(void *context, struct buffer *out, struct error *error);

/* Runs a COPY ... FROM STDIN (FORMAT binary) with all the rows of the source. */
int database_copy(struct database *database, const char *statement, row_source *next_row,
                  void *context, struct error *error);
