#include "alerts/firing.h"

#include "base/clock.h"
#include "base/utf8.h"
#include "cli/notify/incidents.h"
#include "cli/phrase.h"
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

/* The alerts of an incident stand together. The columns that the sentence repeats are left out. */
static int print_table(const json_t *incidents, struct error *error)
{
	static const struct column columns[] = {
		{"kind", COLUMN_TEXT},       {"service", COLUMN_TEXT},
		{"site", COLUMN_TEXT},       {"family", COLUMN_NUMBER},
		{"value_ms", COLUMN_NUMBER}, {"baseline_ms", COLUMN_NUMBER},
		{"cause", COLUMN_TEXT},      {"message", COLUMN_TEXT},
	};

	if (json_array_size(incidents) == 0)
		return 0;

	struct table *table = table_new(stdout, FORMAT_TABLE, columns, ARRAY_LENGTH(columns));

	for (size_t i = 0; i < json_array_size(incidents); i++) {
		const json_t *incident = json_array_get(incidents, i);

		for (size_t j = 0; j < json_array_size(incident); j++) {
			const json_t *alert = json_array_get(incident, j);

			for (size_t column = 0; column < ARRAY_LENGTH(columns); column++)
				add_cell(table, json_object_get(alert, columns[column].name));
		}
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

	json_t *alerts = as_json(result);
	enum check_status status = show(result, alerts, check->format, at);

	if (!notify_all(&check->receivers, alerts, at, true))
		status = STATUS_UNKNOWN;
	json_decref(alerts);
	PQclear(result);
	return status;
}
