#include "alerts/firing.h"

#include "base/clock.h"
#include "base/utf8.h"
#include "cli/query.h"

#include <stdlib.h>
#include <string.h>

enum { DATABASE_TIMEOUT_MS = 45000 };

/* The last column is the whole row as JSON, for notifications. */
static PGresult *fetch_alerts(const struct alert_check *check, const char *at, struct error *error)
{
	struct database *database = query_connect(check->db, error);

	if (!database)
		return NULL;
	database->timeout_ms = DATABASE_TIMEOUT_MS;

	PGresult *result =
		database_query(database, "SELECT *, to_json(alert) FROM anyrtt.alerts($1) alert",
	                       PARAMETERS(check->at == TIME_NOT_GIVEN ? NULL : at), error);

	if (!result && strcmp(database->sqlstate, "42883") == 0)
		error_set(error,
		          "the schema has no alerts yet; run 'anyrtt db migrate' as its owner");
	database_close(database);
	return result;
}

static int count_critical(const PGresult *result)
{
	int count = 0;

	for (int row = 0; row < PQntuples(result); row++)
		count += strcmp(PQgetvalue(result, row, PQfnumber(result, "severity")),
		                "critical") == 0;
	return count;
}

static enum check_status status_of(const PGresult *result)
{
	if (PQntuples(result) == 0)
		return STATUS_OK;
	return count_critical(result) > 0 ? STATUS_CRITICAL : STATUS_WARNING;
}

/* Nagios shows the first line alone. */
static void print_headline(const PGresult *result, const char *at)
{
	int count = PQntuples(result);

	if (count == 0) {
		printf("OK: no alert at %s\n", at);
		return;
	}

	char *first = xstrdup(PQgetvalue(result, 0, PQfnumber(result, "message")));

	utf8_make_printable(first);
	printf("%s: %d %s at %s. %s\n",
	       status_of(result) == STATUS_CRITICAL ? "CRITICAL" : "WARNING", count,
	       count == 1 ? "alert" : "alerts", at, first);
	free(first);
}

/* A table leaves out the columns that its sentence repeats. */
static int print_rows(const PGresult *result, enum format format, struct error *error)
{
	struct column *columns = xcalloc(PQnfields(result), sizeof(*columns));
	int count = 0;

	for (int field = 0; field < PQnfields(result) - 1; field++) {
		if (format != FORMAT_TABLE || field < PQfnumber(result, "severity") ||
		    field == PQfnumber(result, "message"))
			columns[count++] = (struct column){PQfname(result, field),
			                                   query_column_type(result, field)};
	}

	struct table *table = table_new(stdout, format, columns, count);

	for (int row = 0; row < PQntuples(result); row++) {
		for (int column = 0; column < count; column++)
			query_add_cell(table, result, row, PQfnumber(result, columns[column].name));
	}

	int outcome = table_finish(table, error);

	free(columns);
	return outcome;
}

static enum check_status show(const PGresult *result, enum format format, const char *at)
{
	struct error error;

	if (format == FORMAT_TABLE)
		print_headline(result, at);
	if ((format != FORMAT_TABLE || PQntuples(result) > 0) &&
	    print_rows(result, format, &error) < 0) {
		cli_failure(&error);
		return STATUS_UNKNOWN;
	}
	return status_of(result);
}

static json_t *as_json(const PGresult *result)
{
	json_t *alerts = json_array();

	for (int row = 0; row < PQntuples(result); row++)
		json_array_append_new(
			alerts,
			json_loads(PQgetvalue(result, row, PQnfields(result) - 1), 0, NULL));
	return alerts;
}

static enum check_status report_failure(const struct alert_check *check, const char *at,
                                        struct error *error)
{
	utf8_make_printable(error->text);
	if (check->format == FORMAT_TABLE)
		puts("UNKNOWN: the check failed");
	cli_failure(error);

	char *message = xasprintf("anyrtt cannot check for alerts: %s", error->text);

	notify_failure(&check->receivers, message, at);
	free(message);
	return STATUS_UNKNOWN;
}

enum check_status alerts_check(const struct alert_check *check)
{
	char at[TIME_TEXT_SIZE];
	struct error error;

	time_format(check->at == TIME_NOT_GIVEN ? clock_utc_ns() / NS_PER_S : check->at, at);

	PGresult *result = fetch_alerts(check, at, &error);

	if (!result)
		return report_failure(check, at, &error);

	enum check_status status = show(result, check->format, at);
	json_t *alerts = as_json(result);

	if (!notify_all(&check->receivers, alerts, at, true))
		status = STATUS_UNKNOWN;
	json_decref(alerts);
	PQclear(result);
	return status;
}
