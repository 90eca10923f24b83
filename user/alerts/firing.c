#include "alerts/firing.h"

#include "alerts/mutes.h"
#include "base/clock.h"
#include "base/utf8.h"
#include "cli/notify/incidents.h"
#include "cli/phrase.h"
#include "cli/query.h"

#include <stdlib.h>
#include <string.h>

/* The server's own limit should come first, as only that ends the query. */
enum { ANSWER_MARGIN_MS = 5000 };

/* For one transaction, as a pooler carries no settings over. A shorter limit of the role holds. A
 * server on a system that cannot watch for a closed socket refuses the interval. */
#define BEGIN_BOUNDED                                                                          \
	"BEGIN; SELECT set_config(name, least(nullif(setting::bigint, 0), %lld)::text, true) " \
	"FROM pg_settings WHERE name = 'statement_timeout';"                                   \
	"DO $$ BEGIN SET LOCAL client_connection_check_interval = '1s';"                       \
	"EXCEPTION WHEN invalid_parameter_value THEN NULL; END $$"

/* The last column is the whole row as JSON, for notifications. */
static const char alerts_sql[] = "SELECT *, to_json(alert) FROM anyrtt.alerts($1) alert";

static json_t *as_json(const PGresult *result)
{
	json_t *rows = json_array();

	for (int row = 0; row < PQntuples(result); row++)
		json_array_append_new(
			rows, json_loads(PQgetvalue(result, row, PQnfields(result) - 1), 0, NULL));
	return rows;
}

static int begin_bounded(struct database *database, int64_t timeout_ms, struct error *error)
{
	char *sql = xasprintf(BEGIN_BOUNDED, (long long)timeout_ms);

	database->timeout_ms = (int)timeout_ms + ANSWER_MARGIN_MS;

	int result = database_execute(database, sql, NO_PARAMETERS, error);

	free(sql);
	return result;
}

/* `at` is NULL for now. The mutes are read last, so none that hid an alert is missed. */
static PGresult *query_alerts(struct database *database, const char *at, json_t **mutes,
                              struct error *error)
{
	PGresult *alerts = database_query(database, alerts_sql, PARAMETERS(at), error);

	if (!alerts)
		return NULL;
	*mutes = mutes_fetch(database, at, error);
	if (*mutes && database_execute(database, "COMMIT", NO_PARAMETERS, error) == 0)
		return alerts;
	json_decref(*mutes);
	PQclear(alerts);
	return NULL;
}

static PGresult *fetch_alerts(const struct alert_check *check, const char *at, json_t **mutes,
                              struct error *error)
{
	struct database *database = query_connect(check->db, error);
	PGresult *result = NULL;

	if (!database)
		return NULL;
	if (begin_bounded(database, check->timeout_ms, error) == 0)
		result = query_alerts(database, check->at == TIME_NOT_GIVEN ? NULL : at, mutes,
		                      error);
	if (!result && strcmp(database->sqlstate, "42883") == 0)
		error_set(error,
		          "the schema has no alerts yet; run 'anyrtt db migrate' as its owner");
	if (!result && strcmp(database->sqlstate, "57014") == 0)
		error_set(error, "%s (--timeout, or the role's statement_timeout)", error->text);
	database_close(database);
	return result;
}

static enum check_status status_of(const json_t *incidents)
{
	if (json_array_size(incidents) == 0)
		return STATUS_OK;
	if (incident_is_critical(json_array_get(incidents, 0)))
		return STATUS_CRITICAL;
	return STATUS_WARNING;
}

/* Nagios takes what follows a '|', on any line, for performance data. The caller frees it. */
static char *for_nagios(const char *text)
{
	char *copy = xstrdup(text);

	utf8_make_printable(copy);
	for (char *bar = strchr(copy, '|'); bar; bar = strchr(bar, '|'))
		*bar = '/';
	return copy;
}

/* Nagios shows the first line alone. */
static void print_headline(const json_t *incidents, const char *at)
{
	if (json_array_size(incidents) == 0) {
		printf("OK: no alert at %s\n", at);
		return;
	}

	char *first = for_nagios(incident_text(json_array_get(incidents, 0), "message"));

	printf("%s: %s at %s. %s\n",
	       status_of(incidents) == STATUS_CRITICAL ? "CRITICAL" : "WARNING",
	       phrase_count(json_array_size(incidents), "incident", "incidents").text, at, first);
	free(first);
}

static void add_cell(struct table *table, const json_t *value)
{
	if (json_is_string(value)) {
		char *text = for_nagios(json_string_value(value));

		table_cell(table, text);
		free(text);
	} else if (json_is_number(value)) {
		table_cellf(table, "%.12g", json_number_value(value));
	} else {
		table_cell(table, NULL);
	}
}

/* The columns that the sentence repeats are left out. It comes last, as it is long. */
static const struct column table_columns[] = {
	{"kind", COLUMN_TEXT},     {"service", COLUMN_TEXT},    {"site", COLUMN_TEXT},
	{"family", COLUMN_NUMBER}, {"value_ms", COLUMN_NUMBER}, {"baseline_ms", COLUMN_NUMBER},
	{"cause", COLUMN_TEXT},    {"message", COLUMN_TEXT},
};

static void add_row(struct table *table, const json_t *alert, bool is_in_headline)
{
	for (size_t i = 0; i < ARRAY_LENGTH(table_columns); i++) {
		const char *name = table_columns[i].name;

		if (is_in_headline && strcmp(name, "message") == 0)
			table_cell(table, "(above)");
		else
			add_cell(table, json_object_get(alert, name));
	}
}

/* The alerts of an incident stand together. */
static int print_table(const json_t *incidents, struct error *error)
{
	if (json_array_size(incidents) == 0)
		return 0;

	struct table *table =
		table_new(stdout, FORMAT_TABLE, table_columns, ARRAY_LENGTH(table_columns));

	for (size_t i = 0; i < json_array_size(incidents); i++) {
		const json_t *incident = json_array_get(incidents, i);

		for (size_t j = 0; j < json_array_size(incident); j++)
			add_row(table, json_array_get(incident, j), i == 0 && j == 0);
	}
	return table_finish(table, error);
}

static int print_all_columns(const PGresult *result, enum format format, struct error *error)
{
	int count = PQnfields(result) - 1;
	struct column *columns = xcalloc(count, sizeof(*columns));

	for (int field = 0; field < count; field++)
		columns[field] =
			(struct column){PQfname(result, field), query_column_type(result, field)};

	struct table *table = table_new(stdout, format, columns, count);

	for (int row = 0; row < PQntuples(result); row++) {
		for (int field = 0; field < count; field++)
			query_add_cell(table, result, row, field);
	}

	int outcome = table_finish(table, error);

	free(columns);
	return outcome;
}

static enum check_status show(const PGresult *result, const json_t *alerts, enum format format,
                              const char *at)
{
	json_t *incidents = incidents_of(alerts);
	enum check_status status = status_of(incidents);
	struct error error;
	int outcome;

	if (format == FORMAT_TABLE) {
		print_headline(incidents, at);
		outcome = print_table(incidents, &error);
	} else {
		outcome = print_all_columns(result, format, &error);
	}
	if (outcome < 0) {
		cli_failure(&error);
		status = STATUS_UNKNOWN;
	}
	json_decref(incidents);
	return status;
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

	json_t *mutes = NULL;
	PGresult *result = fetch_alerts(check, at, &mutes, &error);

	if (!result)
		return report_failure(check, at, &error);

	json_t *alerts = as_json(result);
	enum check_status status = show(result, alerts, check->format, at);

	if (!notify_all(&check->receivers, alerts, mutes, at))
		status = STATUS_UNKNOWN;
	json_decref(mutes);
	json_decref(alerts);
	PQclear(result);
	return status;
}
