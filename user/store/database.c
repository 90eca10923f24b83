#include "store/database.h"

#include "base/memory.h"
#include "store/copy.h"

#include <ctype.h>
#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>

/* A pooler in transaction mode carries over only the encoding, TimeZone, DateStyle and
 * standard_conforming_strings. What a write depends on is set again by BEGIN_WRITING. */
static const char session_settings[] =
	"SET TimeZone = 'UTC'; SET DateStyle = 'ISO'; SET IntervalStyle = 'postgres'; SET extra_float_digits = 1;"
	"SET client_encoding = 'UTF8'; SET client_min_messages = warning;"
	"SET default_transaction_isolation = 'read committed';"
	"SET standard_conforming_strings = on;"
	"SELECT current_setting('transaction_read_only'), current_setting('server_encoding'), "
	"CASE current_setting('synchronous_commit') WHEN 'off' THEN set_config('synchronous_commit', 'on', false) END";

/* libpq's messages come in several indented lines. */
static void join_lines(char *text)
{
	char *out = text;

	for (const char *in = text; *in; in++) {
		if (!isspace((unsigned char)*in))
			*out++ = *in;
		else if (in[1] && !isspace((unsigned char)in[1]))
			*out++ = ' ';
	}
	*out = '\0';
}

static int connection_failure(struct database *database, const char *what, struct error *error)
{
	error_set(error, "%s: %s", what, PQerrorMessage(database->connection));
	join_lines(error->text);
	return -1;
}

static int statement_failure(struct database *database, const PGresult *result, struct error *error)
{
	const char *sqlstate = PQresultErrorField(result, PG_DIAG_SQLSTATE);
	const char *message = PQresultErrorField(result, PG_DIAG_MESSAGE_PRIMARY);

	if (!sqlstate || !message)
		return connection_failure(database, "lost the database", error);
	snprintf(database->sqlstate, sizeof(database->sqlstate), "%s", sqlstate);
	return fail(error, "%s", message);
}

static int wait_for_server(struct database *database, short events, struct error *error)
{
	struct pollfd server = {.fd = PQsocket(database->connection), .events = events};
	int ready = server.fd < 0 ? 1 : poll(&server, 1, database->timeout_ms);

	if (ready == 0) {
		database->timed_out = true;
		return fail(error, "the database has not answered for %d s",
		            database->timeout_ms / 1000);
	}
	if (ready < 0 && errno != EINTR)
		return fail(error, "cannot wait for the database: %s", strerror(errno));
	return PQconsumeInput(database->connection)
	               ? 0
	               : connection_failure(database, "lost the database", error);
}

static int flush(struct database *database, struct error *error)
{
	int unsent;

	while ((unsent = PQflush(database->connection)) > 0) {
		if (wait_for_server(database, POLLIN | POLLOUT, error) < 0)
			return -1;
	}
	return unsent < 0 ? connection_failure(database, "lost the database", error) : 0;
}

/* Reads every result that is due, and keeps the last or the first error. */
static PGresult *await_result(struct database *database, struct error *error)
{
	PGresult *kept = NULL;
	bool failed = flush(database, error) < 0;

	while (!failed) {
		if (PQisBusy(database->connection)) {
			failed = wait_for_server(database, POLLIN, error) < 0;
			continue;
		}

		PGresult *result = PQgetResult(database->connection);

		if (!result)
			break;
		if (kept && PQresultStatus(kept) == PGRES_FATAL_ERROR) {
			PQclear(result);
			continue;
		}
		PQclear(kept);
		kept = result;
		if (PQresultStatus(kept) == PGRES_COPY_IN)
			break;
	}
	if (kept ? PQresultStatus(kept) == PGRES_FATAL_ERROR : !failed)
		failed = statement_failure(database, kept, error) < 0;
	if (!failed)
		return kept;
	PQclear(kept);
	return NULL;
}

static PGresult *run_statement(struct database *database, const char *sql,
                               struct parameters parameters, struct error *error)
{
	PGconn *connection = database->connection;

	database->sqlstate[0] = '\0';
	if (parameters.count ? PQsendQueryParams(connection, sql, parameters.count, NULL,
	                                         parameters.values, NULL, NULL, 0)
	                     : PQsendQuery(connection, sql))
		return await_result(database, error);
	connection_failure(database, "lost the database", error);
	return NULL;
}

/* `wanted` is a value of target_session_attrs, or NULL for any server. */
static int open_session(struct database *database, const char *wanted, struct error *error)
{
	/* What stands before dbname is a default, which the connection string overrides. */
	static const char *const keywords[] = {"fallback_application_name",
	                                       "connect_timeout",
	                                       "keepalives_idle",
	                                       "keepalives_interval",
	                                       "tcp_user_timeout",
	                                       "target_session_attrs",
	                                       "dbname",
	                                       NULL};
	const char *timeout = getenv("PGCONNECT_TIMEOUT") ? NULL : "10";
	const char *const values[] = {"anyrtt",           timeout, "30", "10", "60000", wanted,
	                              database->conninfo, NULL};

	database->connection = PQconnectdbParams(keywords, values, true);
	database->timeout_ms = 30000;
	if (PQstatus(database->connection) != CONNECTION_OK ||
	    PQsetnonblocking(database->connection, true) < 0)
		return connection_failure(database, "cannot reach the database", error);

	PGresult *result = run_statement(database, session_settings, NO_PARAMETERS, error);

	if (!result)
		return -1;
	database->is_read_only = strcmp(PQgetvalue(result, 0, 0), "on") == 0;
	snprintf(database->encoding, sizeof(database->encoding), "%s", PQgetvalue(result, 0, 1));
	PQclear(result);
	return 0;
}

/* Whether several hosts are listed, and nothing says which kind is wanted. */
static bool has_free_choice(PGconn *connection)
{
	PQconninfoOption *options = PQconninfo(connection);
	bool is_list = false, takes_any = true;

	for (const PQconninfoOption *option = options; option && option->keyword; option++) {
		if (!option->val)
			continue;
		if (strncmp(option->keyword, "host", 4) == 0 && strchr(option->val, ','))
			is_list = true;
		if (strcmp(option->keyword, "target_session_attrs") == 0)
			takes_any = strcmp(option->val, "any") == 0;
	}
	PQconninfoFree(options);
	return is_list && takes_any;
}

/* Of a list of hosts the primary is taken. While there is none, a standby still serves readers. */
static void prefer_primary(struct database *database)
{
	struct database other = {.conninfo = database->conninfo};
	struct error ignored;

	if (!database->is_read_only || !has_free_choice(database->connection))
		return;
	if (open_session(&other, "read-write", &ignored) < 0) {
		PQfinish(other.connection);
		return;
	}
	PQfinish(database->connection);
	*database = other;
}

int database_reconnect(struct database *database, struct error *error)
{
	int timeout_ms = database->timeout_ms;

	PQfinish(database->connection);
	*database = (struct database){.conninfo = database->conninfo};

	int result = open_session(database, NULL, error);

	if (result == 0)
		prefer_primary(database);
	database->timeout_ms = timeout_ms;
	return result;
}

struct database *database_connect(const char *conninfo, struct error *error)
{
	if (conninfo && conninfo_check(conninfo, error) < 0)
		return NULL;

	struct database *database = xcalloc(1, sizeof(*database));

	database->conninfo = conninfo ? xstrdup(conninfo) : NULL;
	database->timeout_ms = -1;
	if (database_reconnect(database, error) == 0)
		return database;
	database_close(database);
	return NULL;
}

void database_close(struct database *database)
{
	if (!database)
		return;
	PQfinish(database->connection);
	free(database->conninfo);
	free(database);
}

static bool was_closed_while_idle(const struct database *database)
{
	struct pollfd server = {.fd = PQsocket(database->connection), .events = POLLRDHUP};

	return PQtransactionStatus(database->connection) == PQTRANS_IDLE && poll(&server, 1, 0) > 0;
}

PGresult *database_query(struct database *database, const char *sql, struct parameters parameters,
                         struct error *error)
{
	if (was_closed_while_idle(database) && database_reconnect(database, error) < 0)
		return NULL;
	return run_statement(database, sql, parameters, error);
}

bool database_is_lost(const struct database *database)
{
	return PQstatus(database->connection) == CONNECTION_BAD;
}

bool database_holds_any_text(const struct database *database)
{
	return strcmp(database->encoding, "UTF8") == 0 ||
	       strcmp(database->encoding, "SQL_ASCII") == 0;
}

static int discard(PGresult *result)
{
	PQclear(result);
	return result ? 0 : -1;
}

int database_execute(struct database *database, const char *sql, struct parameters parameters,
                     struct error *error)
{
	return discard(database_query(database, sql, parameters, error));
}

int database_roll_back(struct database *database, struct error *error)
{
	if (PQtransactionStatus(database->connection) == PQTRANS_IDLE)
		return 0;
	return database_execute(database, "ROLLBACK", NO_PARAMETERS, error);
}

static int send_chunk(struct database *database, struct buffer *data, struct error *error)
{
	if (PQputCopyData(database->connection, (const char *)data->data, (int)data->length) != 1)
		return connection_failure(database, "lost the database", error);
	data->length = 0;
	return flush(database, error);
}

/* While a COPY is open, the connection takes no ROLLBACK. */
static void cancel_copy(struct database *database)
{
	struct error expected;

	if (!database->timed_out && PQputCopyEnd(database->connection, "cancelled") == 1)
		PQclear(await_result(database, &expected));
	database->sqlstate[0] = '\0';
}

int database_copy(struct database *database, const char *statement, row_source *next_row,
                  void *context, struct error *error)
{
	enum { CHUNK_SIZE = 256 << 10 };
	struct buffer chunk = {0};
	int result;

	if (database_execute(database, statement, NO_PARAMETERS, error) < 0)
		return -1;
	copy_begin(&chunk);
	while ((result = next_row(context, &chunk, error)) > 0) {
		if (chunk.length >= CHUNK_SIZE &&
		    (result = send_chunk(database, &chunk, error)) < 0)
			break;
	}
	copy_end(&chunk);
	if (result == 0)
		result = send_chunk(database, &chunk, error);
	buffer_free(&chunk);
	if (result < 0) {
		cancel_copy(database);
		return -1;
	}
	if (PQputCopyEnd(database->connection, NULL) != 1)
		return connection_failure(database, "lost the database", error);
	return discard(await_result(database, error));
}
