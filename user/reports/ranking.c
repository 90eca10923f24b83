/* The reports that share one set of options: each shows what a function anyrtt.report_* answers. */
#include "base/clock.h"
#include "base/log.h"
#include "base/number.h"
#include "cli/cli.h"
#include "cli/query.h"
#include "reports/arguments.h"
#include "reports/commands.h"
#include "reports/findings_list.h"
#include "reports/ranking_sql.h"
#include "reports/report_table.h"
#include "window/services.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { ROWS_IN_A_TABLE = 25, LIMIT_NOT_GIVEN = -1, IPV4_LENGTH = 24, IPV6_LENGTH = 56 };

static int country_check(const char *text, struct error *error)
{
	if (strlen(text) != 2 || !isalpha((unsigned char)text[0]) ||
	    !isalpha((unsigned char)text[1]))
		return fail(error, "give a country's code of two letters, such as NL");
	return 0;
}

static const char *length_digits(const char *text)
{
	return text + (text[0] == '/');
}

static int length_check(const char *text, struct error *error)
{
	uint64_t length;

	if (!number_parse(length_digits(text), IPV6_LENGTH, &length))
		return fail(error, "give a length of at most 24 for IPv4, or at most 56 for IPv6");
	return 0;
}

#define AT(field) offsetof(struct ranking_values, field)

static const struct usage usage = {
	.command = "anyrtt report",
	.operands =
		"sites | servers | neighbours | ases | prefixes | countries | coverage | unsampled | moves | findings",
	.about =
		"sites, servers, neighbours, ases, prefixes and countries rank by traffic or RTT. coverage says by hour "
		"how much has an RTT, and unsampled lists the busiest prefixes that have none. moves lists the "
		"ASes that changed site or neighbour since an earlier span. findings names routing faults, with what to "
		"try. sites, servers and neighbours follow the span to the minute, ases and moves to five minutes, and the "
		"rest to the hour.",
	.options =
		(const struct option_spec[]){
			FROM_OPTION(struct ranking_values),
			TO_OPTION(struct ranking_values),
			SERVICE_OPTION(struct ranking_values),
			SITE_OPTION(struct ranking_values),
			NEIGHBOUR_OPTION(struct ranking_values),
			FAMILY_OPTION(struct ranking_values),
			AS_OPTION(struct ranking_values),
			{"country", OPTION_TEXT, AT(country), "CODE",
                         .help = "only clients in this country, over ended hours",
                         .check = country_check},
			{"sort", OPTION_TEXT, AT(sort),
                         "queries|median|iqr|excess|retransmissions|change",
                         .help = "highest first; change is that of the median since the earlier span "
                                 "(default: queries; for findings, excess)"},
			{"limit", OPTION_NUMBER, AT(limit), "N", .maximum = "1000000000",
                         .help = "at most N rows; 0 for all (default: all, but a long table is cut)"},
			{"length", OPTION_LIST, AT(lengths), "BITS",
                         .help = "prefixes: roll them up to this length, which is for IPv6 if it is over "
                                 "24 or with --family 6",
                         .check = length_check},
			{"before-from", OPTION_TIME, AT(before_from), "TIME",
                         .help = "the start of the earlier span (default: as long as the span)"},
			{"before-to", OPTION_TIME, AT(before_to), "TIME",
                         .help = "the end of the earlier span (default: --from)"},
			FORMAT_OPTION(struct ranking_values),
			DB_OPTION(struct ranking_values),
			{0},
		},
	.examples =
		"  anyrtt report findings --db dbname=anyrtt\n"
		"  anyrtt report ases --site nrt --sort excess --from 7d --db dbname=anyrtt\n"
		"  anyrtt report servers --sort change --from 10m --db dbname=anyrtt\n"
		"  anyrtt report neighbours --site ams --sort retransmissions --db dbname=anyrtt\n"
		"  anyrtt report prefixes --country BR --length 48 --db dbname=anyrtt\n"
		"  anyrtt report moves --site syd --from 30m --db dbname=anyrtt\n",
};

/* The columns that the rows are sorted by, where a table might leave them out. */
static const struct shown_column *sorted_columns(const struct ranking_request *request)
{
	static const struct shown_column iqr[] = {{.name = "iqr_ms"}, {0}};
	static const struct shown_column retransmissions[] = {{.name = "retransmit_rate"}, {0}};
	static const struct shown_column change[] = {
		{.name = "median_before_ms", .heading = "before_ms"}, {.name = "change_ms"}, {0}};
	const char *sort = request->values->sort ?: "";

	if (request->is_by_change)
		return change;
	if (strcmp(sort, "iqr") == 0)
		return iqr;
	return strcmp(sort, "retransmissions") == 0 ? retransmissions : NULL;
}

static int print_table(const struct ranking_request *request, const PGresult *result,
                       struct error *error)
{
	const struct ranking_values *values = request->values;
	bool is_cut = request->report->is_long && values->limit == LIMIT_NOT_GIVEN &&
	              PQntuples(result) > ROWS_IN_A_TABLE;
	int rows = is_cut ? ROWS_IN_A_TABLE : PQntuples(result);
	int outcome = report_table_print_with(result, rows, request->report->columns,
	                                      sorted_columns(request), error);

	fflush(stdout);
	if (is_cut)
		log_info("these are the first %d rows; --limit shows more", rows);
	return outcome;
}

static int print_findings(const struct ranking_values *values, const PGresult *result,
                          struct error *error)
{
	int rows = PQntuples(result);

	if (values->limit == LIMIT_NOT_GIVEN)
		rows = findings_worth_listing(result);
	else if (values->limit > 0 && values->limit < rows)
		rows = (int)values->limit;
	return findings_print(result, rows, error);
}

/* 0 for all. A table needs one row more than it shows, to know that it is cut, and the list of
 * findings sums up all that it leaves out. */
static int64_t rows_to_fetch(const struct ranking_request *request)
{
	const struct ranking_values *values = request->values;
	bool is_table = values->format == FORMAT_TABLE;

	if (is_table && !request->report->columns)
		return 0;
	if (values->limit != LIMIT_NOT_GIVEN)
		return values->limit;
	return is_table && request->report->is_long ? ROWS_IN_A_TABLE + 1 : 0;
}

static int show(struct database *database, const struct ranking_request *request,
                struct error *error)
{
	const struct ranking_values *values = request->values;
	PGresult *result = ranking_fetch(database, request, rows_to_fetch(request), error);
	int outcome;

	if (!result)
		return -1;
	if (values->format == FORMAT_TABLE || PQntuples(result) == 0)
		ranking_explain(database, request, PQntuples(result) == 0);
	if (values->format != FORMAT_TABLE)
		outcome = query_print_result(result, values->format, error);
	else if (request->report->columns)
		outcome = print_table(request, result, error);
	else
		outcome = print_findings(values, result, error);
	PQclear(result);
	return outcome;
}

static int check_options(const struct ranking_request *request, struct error *error)
{
	const struct report *report = request->report;
	const struct ranking_values *values = request->values;

	if (values->sort && !report->default_sort)
		return fail(error, "%s has one order only; leave out --sort", report->name);
	if (values->ases.count > 0 && !(report->takes & TAKES_AS))
		return fail(error, "%s cannot tell ASes apart; leave out --as", report->name);
	if (values->neighbour && !(report->takes & TAKES_NEIGHBOUR))
		return fail(error, "%s cannot tell neighbours apart; leave out --neighbour",
		            report->name);
	if (values->country && !(report->takes & TAKES_COUNTRY))
		return fail(error, "%s cannot tell countries apart; leave out --country",
		            report->name);
	if (values->lengths.count > 0 && !(report->takes & TAKES_LENGTHS))
		return fail(error, "--length belongs to prefixes");
	if ((request->before_from || request->before_to) && !request->is_by_change &&
	    !(report->takes & TAKES_EARLIER_SPAN))
		return fail(error,
		            "--before-from and --before-to belong to moves and to --sort change");
	return 0;
}

static void take_lengths(struct ranking_request *request)
{
	const struct ranking_values *values = request->values;
	bool is_ipv6_only = values->family && strcmp(values->family, "6") == 0;

	for (size_t i = 0; i < values->lengths.count; i++) {
		const char *digits = length_digits(values->lengths.items[i]);

		if (is_ipv6_only || strtol(digits, NULL, 10) > IPV4_LENGTH)
			request->ipv6_length = digits;
		else
			request->ipv4_length = digits;
	}
}

static int make_request(struct ranking_request *request, const struct ranking_values *values,
                        const struct string_list *words, struct error *error)
{
	int64_t from = values->from == TIME_NOT_GIVEN ? values->to - DAY_S : values->from;

	*request = (struct ranking_request){.values = values};
	if (words->count == 1)
		request->report = report_named(words->items[0]);
	if (!request->report)
		return fail(error, "name one report; 'anyrtt report --help' lists them");
	if (from >= values->to)
		return fail(error, "--from must lie before --to");
	request->from = time_format(from, request->times[0]);
	request->to = time_format(values->to, request->times[1]);
	request->before_from = time_or_null(values->before_from, request->times[2]);
	request->before_to = time_or_null(values->before_to, request->times[3]);
	request->is_by_change = (request->report->takes & TAKES_SORT_BY_CHANGE) && values->sort &&
	                        strcmp(values->sort, "change") == 0;
	take_lengths(request);
	return check_options(request, error);
}

static int run(const struct ranking_values *values, const struct string_list *words)
{
	struct ranking_request request;
	struct error error;

	if (make_request(&request, values, words, &error) < 0)
		return cli_usage_error("%s", error.text);

	struct database *database = query_connect(values->db, &error);

	if (!database)
		return cli_failure(&error);
	request.sites = names_as_array(&values->sites);
	request.ases = ases_as_array(&values->ases);

	int outcome = show(database, &request, &error);

	free(request.sites);
	free(request.ases);
	return finish_command(database, outcome, &error);
}

void ranking_print_help(void)
{
	usage_print(&usage, stdout);
}

int ranking_main(int argc, char **argv)
{
	struct ranking_values values = {.limit = LIMIT_NOT_GIVEN};
	struct options options = {.usage = &usage, .values = &values};

	cli_parse(&options, argc, argv);

	int status = run(&values, &options.operands);

	options_free(&options);
	return status;
}
