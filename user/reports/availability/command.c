/* anyrtt report availability: the month's account. */
#include "base/log.h"
#include "cli/cli.h"
#include "cli/page/html.h"
#include "cli/query.h"
#include "reports/arguments.h"
#include "reports/availability/account.h"
#include "reports/commands.h"

#include <string.h>

struct values {
	char *month;
	char *service;
	int format;
	char *db;
};

/* Returns the first day of the month, as SQL takes it. */
static const char *first_day(const char *month, char day[TIME_TEXT_SIZE])
{
	snprintf(day, TIME_TEXT_SIZE, "%s-01", month);
	return day;
}

static int month_check(const char *text, struct error *error)
{
	char day[TIME_TEXT_SIZE];
	int64_t start_s;

	if (strlen(text) != strlen("2026-12") || !time_parse(first_day(text, day), 0, &start_s))
		return fail(error, "give a year and a month, such as 2026-12");
	return 0;
}

#define AT(field) offsetof(struct values, field)

static const struct usage usage = {
	.command = "anyrtt report availability",
	.about =
		"Gives each service's month, beside the month before: the share of the queries that were "
		"served, the minutes that were down, had an incident or were not watched, and the share of "
		"the queries within 100, 500 and 1,500 ms. The table and the page also list the incidents, "
		"changes and findings.",
	.options =
		(const struct option_spec[]){
			{"month", OPTION_TEXT, AT(month), "YYYY-MM",
                         .help = "the month, in UTC (default: the last whole one)",
                         .check = month_check},
			SERVICE_OPTION(struct values),
			{"format", OPTION_CHOICE, AT(format), PAGE_FORMAT_CHOICES,
                         .help = "csv and json give a row for each service", .fallback = "table"},
			DB_OPTION(struct values),
			{0},
		},
	.examples = "  anyrtt report availability --month 2026-12 --db dbname=anyrtt\n"
		    "  anyrtt report availability --format html --db dbname=anyrtt >month.html\n",
};

static const char month_sql[] =
	"SELECT extract(epoch FROM since) AS from_s, extract(epoch FROM until) AS to_s, "
	"  is_unjudged, recorded_days, $2::text "
	"FROM anyrtt.month_span($1), anyrtt.month_gaps($1)";

static const char incidents_sql[] =
	"SELECT *, extract(epoch FROM started) AS from_s, "
	"  extract(epoch FROM least(ended, until)) AS to_s, "
	"  regexp_replace(regexp_replace(cause, '^as:', 'AS'), '^([a-z]+):', '\\1 ') AS title "
	"FROM anyrtt.incident_log, anyrtt.month_span($1) "
	"WHERE severity = 'critical' AND started < until AND (ended > since) IS NOT FALSE "
	"  AND ($2 = ANY (services)) IS NOT FALSE "
	"ORDER BY minutes * query_share DESC NULLS LAST, started, cause";

static int fetch(struct account *account, struct database *database, const struct values *values,
                 struct error *error)
{
	bool has_lists = values->format == FORMAT_TABLE || values->format == FORMAT_HTML;
	const struct {
		PGresult **result;
		const char *sql;
		bool is_wanted;
	} queries[] = {
		{&account->month, month_sql, true},
		{&account->services, "SELECT * FROM anyrtt.report_availability($1, $2)", true},
		{&account->incidents, incidents_sql, has_lists},
		{&account->changes,
	         "SELECT *, extract(epoch FROM since) AS from_s FROM anyrtt.month_changes($1, $2)",
	         has_lists},
		{&account->findings, "SELECT * FROM anyrtt.month_findings($1, $2)", has_lists},
	};
	char day[TIME_TEXT_SIZE];
	const char *month = values->month ? first_day(values->month, day) : NULL;

	for (size_t i = 0; i < ARRAY_LENGTH(queries) && queries[i].is_wanted; i++) {
		*queries[i].result = read_rows(database, queries[i].sql,
		                               PARAMETERS(month, values->service), error);
		if (!*queries[i].result)
			return -1;
	}
	account->from_s = (int64_t)cell_number(account->month, 0, "from_s");
	account->to_s = (int64_t)cell_number(account->month, 0, "to_s");
	return 0;
}

static int print(const struct account *account, int format, struct error *error)
{
	if (format == FORMAT_HTML)
		return account_print_page(account, error);
	if (account_gap(account))
		log_warning("%s", account_gap(account));
	if (format == FORMAT_TABLE)
		return account_print_text(account, error);
	return query_print_result(account->services, format, error);
}

static int run(const struct values *values)
{
	struct account account = {0};
	struct error error;
	struct database *database = query_connect(values->db, &error);

	if (!database)
		return cli_failure(&error);

	int outcome = fetch(&account, database, values, &error);

	if (outcome == 0)
		outcome = print(&account, values->format, &error);
	PQclear(account.month);
	PQclear(account.services);
	PQclear(account.incidents);
	PQclear(account.changes);
	PQclear(account.findings);
	return finish_command(database, outcome, &error);
}

int availability_main(int argc, char **argv)
{
	struct values values = {0};
	struct options options = {.usage = &usage, .values = &values};

	cli_parse(&options, argc, argv);

	int status = run(&values);

	options_free(&options);
	return status;
}
