/* anyrtt check: shows the alerts that fire, as a Nagios plugin does, and passes them on. */
#include "alerts/commands.h"
#include "base/clock.h"
#include "base/log.h"
#include "base/utf8.h"
#include "cli/cli.h"
#include "cli/notify/notify.h"
#include "cli/query.h"

#include <stdlib.h>
#include <string.h>

enum status { STATUS_OK, STATUS_WARNING, STATUS_CRITICAL, STATUS_UNKNOWN };
enum { JOB_LIMIT = 64, DATABASE_TIMEOUT_MS = 45000 };

struct values {
	int64_t at;
	struct string_list notify;
	char *job;
	char *state_dir;
	char *ca_file;
	int format;
	char *db;
};

static int job_check(const char *name, struct error *error)
{
	size_t length =
		strspn(name, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_.-");

	if (length == 0 || length > JOB_LIMIT || name[length])
		return fail(error, "a job's name has 1 to %d letters, digits, '_', '.' and '-'",
		            JOB_LIMIT);
	return 0;
}

#define AT(field) offsetof(struct values, field)

static const struct usage usage = {
	.command = "anyrtt check",
	.about =
		"Shows the alerts that fire. The exit status is that of a Nagios plugin: 0 all is well, 1 warning, "
		"2 critical, 3 the check or a notification failed. 'anyrtt settings' has the thresholds.",
	.options =
		(const struct option_spec[]){
			{"at", OPTION_TIME, AT(at), "TIME",
                         .help = "judge as of this moment instead of now"},
			{"notify", OPTION_LIST, AT(notify), "URL",
                         .help = "post to this Alertmanager or webhook; without it, to those in $ANYRTT_NOTIFY"},
			{"job", OPTION_TEXT, AT(job), "NAME", .fallback = "anyrtt",
                         .check = job_check,
                         .help = "tells this database's alerts from others at one receiver"},
			{"state-dir", OPTION_TEXT, AT(state_dir), "DIR",
                         .help = "remember here what webhooks were told, and post only changes"},
			{"ca-file", OPTION_TEXT, AT(ca_file), "FILE",
                         .help = "trust these certificate authorities for --notify"},
			FORMAT_OPTION(struct values),
			DB_OPTION(struct values),
			{0},
		},
	.examples =
		"  anyrtt check --db dbname=anyrtt\n"
		"  anyrtt check --db dbname=anyrtt --at 2026-04-08T09:30:00Z --format json\n"
		"  anyrtt check --db dbname=anyrtt --notify http://localhost:9093/api/v2/alerts\n",
};

/* The last column is the whole row as JSON, for notifications. */
static PGresult *fetch_alerts(const struct values *values, const char *at, struct error *error)
{
	struct database *database = query_connect(values->db, error);

	if (!database)
		return NULL;
	database->timeout_ms = DATABASE_TIMEOUT_MS;

	PGresult *result =
		database_query(database, "SELECT *, to_json(alert) FROM anyrtt.alerts($1) alert",
	                       PARAMETERS(values->at == TIME_NOT_GIVEN ? NULL : at), error);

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

static enum status status_of(const PGresult *result)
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

static enum status show(const PGresult *result, enum format format, const char *at)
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

/* A check that fails is an alert too, or a dead database would pass for a healthy service. */
static json_t *failure_as_json(const struct error *error)
{
	return json_pack("[{sssnsnsnssso}]", "kind", "check_failed", "service", "site", "family",
	                 "severity", "critical", "message",
	                 json_sprintf("anyrtt cannot check for alerts: %s", error->text));
}

/* One receiver that fails does not keep the alerts from the others. */
static bool notify_all(const struct values *values, json_t *alerts, const char *at,
                       bool is_complete)
{
	struct notification notification = {
		.alerts = alerts,
		.at = at,
		.job = values->job,
		.state_dir = values->state_dir,
		.ca_file = values->ca_file,
		.is_complete = is_complete,
	};
	struct error error;
	bool all_told = true;

	for (size_t i = 0; i < values->notify.count; i++) {
		if (notify(values->notify.items[i], &notification, &error) < 0) {
			cli_failure(&error);
			all_told = false;
		}
	}
	json_decref(alerts);
	return all_told;
}

static enum status run(const struct values *values)
{
	char at[TIME_TEXT_SIZE];
	struct error error;

	time_format(values->at == TIME_NOT_GIVEN ? clock_utc_ns() / NS_PER_S : values->at, at);

	PGresult *result = fetch_alerts(values, at, &error);

	if (!result) {
		utf8_make_printable(error.text);
		if (values->format == FORMAT_TABLE)
			puts("UNKNOWN: the check failed");
		cli_failure(&error);
		notify_all(values, failure_as_json(&error), at, false);
		return STATUS_UNKNOWN;
	}

	enum status status = show(result, values->format, at);

	if (!notify_all(values, as_json(result), at, true))
		status = STATUS_UNKNOWN;
	PQclear(result);
	return status;
}

/* The environment keeps a secret URL out of the list of processes. */
static void add_urls_from_environment(struct string_list *urls)
{
	const char *given = getenv("ANYRTT_NOTIFY");
	char *words = xstrdup(given ? given : ""), *rest = NULL;

	for (char *url = strtok_r(words, " \t\r\n", &rest); url;
	     url = strtok_r(NULL, " \t\r\n", &rest))
		string_list_add(urls, url);
	free(words);
}

/* Usage errors are found here, as the shared code would end with 2, which Nagios calls critical. */
static int read_arguments(struct options *options, int argc, char **argv, struct error *error)
{
	struct values *values = options->values;

	if (options_parse(options, argc, argv, error) < 0)
		return -1;
	if (options->wants_help)
		return 0;
	options_apply_defaults(options);
	if (!values->db && !getenv("PGDATABASE") && !getenv("PGSERVICE") && !getenv("PGHOST"))
		return fail(
			error,
			"no database is given; add --db CONNINFO, or set PGDATABASE or PGSERVICE");
	if (values->db && conninfo_check(values->db, error) < 0)
		return fail(error, "--db: %s", error->text);
	if (values->notify.count == 0)
		add_urls_from_environment(&values->notify);
	for (size_t i = 0; i < values->notify.count; i++) {
		if (notify_check_url(values->notify.items[i], error) < 0)
			return fail(error, "--notify: %s", error->text);
	}
	return 0;
}

int check_main(int argc, char **argv)
{
	struct values values = {0};
	struct options options = {.usage = &usage, .values = &values};
	struct error error;
	enum status status = STATUS_OK;

	if (read_arguments(&options, argc, argv, &error) < 0) {
		cli_failure(&error);
		status = STATUS_UNKNOWN;
	} else if (options.wants_help) {
		usage_print(&usage, stdout);
	} else {
		status = run(&values);
	}
	options_free(&options);
	return (int)status;
}
