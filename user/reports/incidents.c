/* anyrtt report incidents: the alerts of a span, as today's settings would have raised them. */
#include "cli/cli.h"
#include "cli/query.h"
#include "reports/arguments.h"
#include "reports/cells.h"
#include "reports/commands.h"
#include "reports/report_table.h"

#include <string.h>

struct values {
	int64_t from;
	int64_t to;
	int64_t step_ms;
	bool recorded;
	int format;
	char *db;
};

#define AT(field) offsetof(struct values, field)

static const struct usage usage = {
	.command = "anyrtt report incidents",
	.about =
		"Lists the incidents of a span: each unbroken run of alerts with one cause and severity. "
		"They are judged anew by today's settings, also from loaded captures, so thresholds can be "
		"tried on the past.",
	.options =
		(const struct option_spec[]){
			{"from", OPTION_TIME, AT(from), "TIME",
                         .help = "the start of the span; by default a day before its end"},
			{"to", OPTION_TIME, AT(to), "TIME",
                         .help = "the end of the span; by default now"},
			{"step", OPTION_DURATION, AT(step_ms), "TIME", .minimum = "1m",
                         .maximum = "1h",
                         .help = "where a long span is judged anew, miss nothing that lasts this long; by default a 24th of it"},
			{"recorded", OPTION_FLAG, AT(recorded),
                         .help = "list them as they were judged at the time, however long ago"},
			FORMAT_OPTION(struct values),
			DB_OPTION(struct values),
			{0},
		},
	.examples = "  anyrtt report incidents --from 30d --db dbname=anyrtt\n"
		    "  anyrtt report incidents --recorded --from 2026-01-01 --db dbname=anyrtt\n",
};

static void print_count(const PGresult *result)
{
	int pages = 0;

	for (int row = 0; row < PQntuples(result); row++) {
		if (strcmp(cell_text(result, row, "severity"), "critical") == 0)
			pages++;
	}
	printf("\nPages: %d. Warnings: %d. 'anyrtt check --at TIME' tells more of each.\n", pages,
	       PQntuples(result) - pages);
}

static const struct shown_column columns[] = {
	{.name = "started"},
	{.name = "minutes"},
	{.name = "severity"},
	{.name = "cause"},
	{.name = "query_share", .heading = "share"},
	{.name = "kinds"},
	{0},
};

static int print(const PGresult *result, enum format format, struct error *error)
{
	if (format != FORMAT_TABLE)
		return query_print_result(result, format, error);
	if (PQntuples(result) == 0) {
		puts("No incident in this span.");
		return 0;
	}
	if (report_table_print(result, PQntuples(result), columns, error) < 0)
		return -1;
	print_count(result);
	return 0;
}

static const char recorded_sql[] =
	"SELECT cause, severity, kinds, started, ended, minutes, query_share, message, incident, family "
	"FROM anyrtt.incident_log, coalesce($2::timestamptz, now()) until "
	"WHERE started <= until AND (ended <= coalesce($1, until - interval '1 day')) IS NOT TRUE "
	"ORDER BY started, severity, cause";

static PGresult *fetch(struct database *database, const struct values *values, struct error *error)
{
	char from_text[TIME_TEXT_SIZE], to_text[TIME_TEXT_SIZE], step[32];
	const char *from = time_or_null(values->from, from_text);
	const char *to = time_or_null(values->to, to_text);

	if (values->recorded)
		return read_rows(database, recorded_sql, PARAMETERS(from, to), error);
	snprintf(step, sizeof(step), "%jd ms", (intmax_t)values->step_ms);
	return read_rows(database,
	                 "SELECT * FROM anyrtt.incidents($1, $2, nullif($3::interval, '0'))",
	                 PARAMETERS(from, to, step), error);
}

static int show(struct database *database, const struct values *values, struct error *error)
{
	PGresult *result = fetch(database, values, error);

	if (!result)
		return -1;

	int outcome = print(result, values->format, error);

	PQclear(result);
	return outcome;
}

static int run(const struct values *values)
{
	struct error error;
	struct database *database = query_connect(values->db, &error);

	if (!database)
		return cli_failure(&error);
	return finish_command(database, show(database, values, &error), &error);
}

int incidents_main(int argc, char **argv)
{
	struct values values = {0};
	struct options options = {.usage = &usage, .values = &values};

	cli_parse(&options, argc, argv);

	int status = run(&values);

	options_free(&options);
	return status;
}
