/* anyrtt report gone: the ASes whose queries no longer arrive. */
#include "cli/cli.h"
#include "cli/query.h"
#include "reports/arguments.h"
#include "reports/commands.h"
#include "reports/report_table.h"

#include <stdlib.h>
#include <sys/param.h>

enum { TABLE_ROWS = 20 };

struct values {
	int64_t from;
	int64_t to;
	char *service;
	struct string_list sites;
	char *family;
	int format;
	char *db;
};

#define AT(field) offsetof(struct values, field)

static const struct usage usage = {
	.command = "anyrtt report gone",
	.about =
		"Lists the ASes that usually send queries and are missing, the largest loss first. "
		"One that has moved to another site is not missing.",
	.options =
		(const struct option_spec[]){
			{"to", OPTION_TIME, AT(to), "TIME",
                         .help = "who is missing at this time; by default now"},
			{"from", OPTION_TIME, AT(from), "TIME",
                         .help = "compare with what was usual then; by default with what the alerts take for usual"},
			SERVICE_OPTION(struct values),
			SITE_OPTION(struct values),
			FAMILY_OPTION(struct values),
			FORMAT_OPTION(struct values),
			DB_OPTION(struct values),
			{0},
		},
	.examples = "  anyrtt report gone --site ams --db dbname=anyrtt\n",
};

static const struct shown_column columns[] = {
	{.name = "service"},
	{.name = "family"},
	{.name = "asn"},
	{.name = "as_name"},
	{.name = "query_share", .heading = "share"},
	{.name = "usual_queries", .heading = "usual"},
	{.name = "queries", .heading = "now"},
	{.name = "sites"},
	{.name = "countries", .rank = 2},
	{0},
};

static int print(const PGresult *result, enum format format, struct error *error)
{
	int rows = PQntuples(result);

	if (format != FORMAT_TABLE)
		return query_print_result(result, format, error);
	if (rows == 0) {
		puts("No AS is missing at the servers that report.");
		return 0;
	}
	if (report_table_print(result, MIN(rows, TABLE_ROWS), columns, error) < 0)
		return -1;
	puts("\n'usual' and 'now' are queries a minute, at all sites.");
	if (rows > TABLE_ROWS)
		printf("Another %d are left out; --format csv has all.\n", rows - TABLE_ROWS);
	return 0;
}

static int show(struct database *database, const struct values *values, struct error *error)
{
	char from[TIME_TEXT_SIZE], to[TIME_TEXT_SIZE];
	char *sites = names_as_array(&values->sites);
	PGresult *result =
		read_rows(database, "SELECT * FROM anyrtt.report_gone($1, $2, $3, NULL, $5, $4)",
	                  PARAMETERS(time_or_null(values->from, from), time_or_null(values->to, to),
	                             values->service, sites, values->family),
	                  error);

	free(sites);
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

int gone_main(int argc, char **argv)
{
	struct values values = {0};
	struct options options = {.usage = &usage, .values = &values};

	cli_parse(&options, argc, argv);

	int status = run(&values);

	options_free(&options);
	return status;
}
