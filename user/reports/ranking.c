/* The reports that share one set of options: each shows what a function anyrtt.report_* answers. */
#include "base/clock.h"
#include "base/log.h"
#include "cli/cli.h"
#include "cli/query.h"
#include "reports/arguments.h"
#include "reports/commands.h"
#include "reports/report_table.h"
#include "window/services.h"

#include <stdlib.h>
#include <string.h>

#define RANKED ", sort_by => $7, max_rows => $8"
#define RTT_COLUMNS "samples retransmit_rate median_ms iqr_ms excess_ms"

enum { ROWS_IN_A_TABLE = 25 };

static const struct report {
	const char *name;
	const char *more_arguments;
	const char *layout;
	const char *default_sort; /* NULL: it has one order only */
	bool is_long;
} reports[] = {
	{"sites", RANKED, "service family site queries query_share ases resolvers " RTT_COLUMNS,
         "queries", false},
	{"ases", RANKED,
         "service family asn as_name query_share resolvers sites top_site top_site_share " RTT_COLUMNS,
         "queries", true},
	{"prefixes", RANKED, "service prefix asn country queries query_share top_site " RTT_COLUMNS,
         "queries", true},
	{"countries", RANKED,
         "service family country query_share ases resolvers sites top_site top_site_share " RTT_COLUMNS,
         "queries", true},
	{"coverage", "",
         "hour service family queries service_share ases as_coverage as_query_coverage prefixes "
         "prefix_coverage query_coverage solicited converted given_up",
         NULL, false},
	{"unsampled", ", max_rows => $8",
         "service prefix asn as_name country queries query_share retransmitted", NULL, true},
	{"moves", RANKED ", before_from => $9, before_to => $10",
         "service family asn as_name from_site to_site queries moved_share median_before_ms "
         "median_after_ms change_ms",
         "queries", true},
	{"findings", RANKED,
         "kind service family site asn as_name country queries median_ms iqr_ms reference_ms excess_ms",
         "excess", false},
};

struct values {
	int64_t from, to, before_from, before_to;
	char *service;
	char *site;
	char *family;
	char *as;
	char *sort;
	int64_t limit;
	int format;
	char *db;
};

/* A report's arguments as SQL wants them. */
struct request {
	const struct report *report;
	const struct values *values;
	char times[4][TIME_TEXT_SIZE];
	const char *from, *to, *before_from, *before_to;
	int64_t limit; /* 0: none */
};

#define AT(field) offsetof(struct values, field)

static const struct usage usage = {
	.command = "anyrtt report",
	.operands = "sites | ases | prefixes | countries | coverage | unsampled | moves | findings",
	.about =
		"sites, ases, prefixes and countries rank by traffic or RTT. coverage says by hour how much "
		"has an RTT, and unsampled lists the busiest prefixes that have none. moves lists the ASes "
		"that changed site since an earlier period. findings names routing faults, with what to try. "
		"A report covers every hour that its span touches; moves is exact to five minutes.",
	.options =
		(const struct option_spec[]){
			{"from", OPTION_TIME, AT(from), "TIME",
                         .help = "the start (default: 24 hours before the end)"},
			{"to", OPTION_TIME, AT(to), "TIME", .help = "the end", .fallback = "now"},
			{"service", OPTION_TEXT, AT(service), "NAME", .help = "only this service",
                         .check = name_check},
			{"site", OPTION_TEXT, AT(site), "NAME", .help = "only this site",
                         .check = name_check},
			{"family", OPTION_TEXT, AT(family), "4|6",
                         .help = "only IPv4, or only IPv6", .check = family_check},
			{"as", OPTION_TEXT, AT(as), "NUMBER", .help = "only clients in this AS",
                         .check = as_check},
			{"sort", OPTION_TEXT, AT(sort), "queries|median|iqr|excess",
                         .help = "highest first (default: queries; for findings, excess)"},
			{"limit", OPTION_NUMBER, AT(limit), "N", .maximum = "1000000000",
                         .help = "at most N rows; 0 for all (default: all, but 25 in a table of ASes, "
                                 "prefixes or countries)"},
			{"before-from", OPTION_TIME, AT(before_from), "TIME",
                         .help = "moves: the start of the earlier period (default: as long as the span)"},
			{"before-to", OPTION_TIME, AT(before_to), "TIME",
                         .help = "moves: the end of the earlier period (default: --from)"},
			FORMAT_OPTION(struct values),
			DB_OPTION(struct values),
			{0},
		},
	.examples = "  anyrtt report findings --db dbname=anyrtt\n"
		    "  anyrtt report ases --site nrt --sort excess --from 7d --db dbname=anyrtt\n"
		    "  anyrtt report moves --site syd --from 30m --db dbname=anyrtt\n",
};

static bool is_named(const struct report *report, const char *name)
{
	return strcmp(report->name, name) == 0;
}

static PGresult *fetch(struct database *database, const struct request *request, int64_t rows,
                       struct error *error)
{
	const struct values *values = request->values;
	char limit[24];
	/* The first line gives every parameter a type, also those that a report does not take. */
	char *sql = xasprintf(
		"WITH typed AS (SELECT $7::text, $8::bigint, $9::timestamptz, $10::timestamptz) "
		"SELECT * FROM anyrtt.report_%s($1, $2, $3, $4, $5, $6%s) LIMIT $8",
		request->report->name, request->report->more_arguments);

	snprintf(limit, sizeof(limit), "%jd", (intmax_t)rows);

	PGresult *result =
		read_rows(database, sql,
	                  PARAMETERS(request->from, request->to, values->service, values->site,
	                             values->family, as_digits(values->as),
	                             values->sort ? values->sort : request->report->default_sort,
	                             rows ? limit : NULL, request->before_from, request->before_to),
	                  error);

	free(sql);
	return result;
}

/* On stderr: the time that the rows cover, and why there may be none. */
static void explain(struct database *database, const struct request *request, bool is_empty)
{
	const struct values *values = request->values;
	struct error ignored;
	PGresult *notes = database_query(
		database, "SELECT * FROM anyrtt.report_notes($1, $2, $3, $4, $5, $6, $7, $8)",
		PARAMETERS(request->report->name, is_empty ? "true" : "false", request->from,
	                   request->to, values->service, values->site, request->before_from,
	                   request->before_to),
		&ignored);

	for (int row = 0; row < PQntuples(notes); row++)
		log_info("%s", PQgetvalue(notes, row, 0));
	PQclear(notes);
}

static int show(struct database *database, const struct request *request, struct error *error)
{
	bool is_table = request->values->format == FORMAT_TABLE;
	bool may_cut = is_table && request->report->is_long && request->values->limit < 0;
	PGresult *result =
		fetch(database, request, may_cut ? ROWS_IN_A_TABLE + 1 : request->limit, error);

	if (!result)
		return -1;

	bool is_cut = may_cut && PQntuples(result) > ROWS_IN_A_TABLE;
	int rows = PQntuples(result) - is_cut;

	if (is_table || rows == 0)
		explain(database, request, rows == 0);

	int outcome = is_table ? report_table_print(result, rows, request->report->layout, error)
	                       : query_print_result(result, request->values->format, error);

	fflush(stdout);
	if (is_cut)
		log_info("these are the first %d rows; --limit shows more", rows);
	PQclear(result);
	return outcome;
}

static int make_request(struct request *request, const struct values *values,
                        const struct string_list *words, struct error *error)
{
	int64_t from = values->from == TIME_NOT_GIVEN ? values->to - DAY_S : values->from;

	*request =
		(struct request){.values = values, .limit = values->limit < 0 ? 0 : values->limit};
	for (size_t i = 0; words->count == 1 && i < ARRAY_LENGTH(reports); i++) {
		if (is_named(&reports[i], words->items[0]))
			request->report = &reports[i];
	}
	if (!request->report)
		return fail(error, "name one report: %s", usage.operands);
	if (from >= values->to)
		return fail(error, "--from must lie before --to");
	if (values->sort && !request->report->default_sort)
		return fail(error, "%s has one order only; leave out --sort",
		            request->report->name);
	request->from = time_format(from, request->times[0]);
	request->to = time_format(values->to, request->times[1]);
	request->before_from = time_or_null(values->before_from, request->times[2]);
	request->before_to = time_or_null(values->before_to, request->times[3]);
	if ((request->before_from || request->before_to) && !is_named(request->report, "moves"))
		return fail(error, "--before-from and --before-to belong to moves");
	return 0;
}

static int run(const struct values *values, const struct string_list *words)
{
	struct request request;
	struct error error;

	if (make_request(&request, values, words, &error) < 0)
		return cli_usage_error("%s", error.text);

	struct database *database = query_connect(values->db, &error);

	if (!database)
		return cli_failure(&error);

	return finish_command(database, show(database, &request, &error), &error);
}

void ranking_print_help(void)
{
	usage_print(&usage, stdout);
}

int ranking_main(int argc, char **argv)
{
	struct values values = {.limit = -1};
	struct options options = {.usage = &usage, .values = &values};

	cli_parse(&options, argc, argv);

	int status = run(&values, &options.operands);

	options_free(&options);
	return status;
}
