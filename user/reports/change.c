/* anyrtt report change: whether a change helped. */
#include "base/log.h"
#include "base/number.h"
#include "cli/cli.h"
#include "cli/query.h"
#include "reports/arguments.h"
#include "reports/cells.h"
#include "reports/commands.h"
#include "reports/report_table.h"
#include "window/services.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { EXIT_WORSE = 3, EXIT_TOO_EARLY = 4, ROWS_IN_A_TABLE = 25, LIMIT_NOT_GIVEN = -1 };
#define HARM_TO_TELL_OF 0.01

static const struct {
	const char *column;
	const char *begun;
	const char *ended;
} harms[] = {
	{"gone_share", "send none afterwards", "are back"},
	{"unheard_share", "no longer hear our answers", "hear our answers again"},
	{"failed_share", "get errors or no answer", "get good answers again"},
	{"lossy_share", "meet packet loss", "no longer meet packet loss"},
};

/* CSV and JSON have these. */
#define VERDICT "verdict", "change_ms", "low_ms", "high_ms"
#define SHARES "query_coverage", "moved_share", "gone_share"
#define HARMS "unheard_share", "failed_share", "lossy_share", "drift_ms", "blamed"
#define PARTS VERDICT, "query_share", "cost_ms", "new_site", SHARES, HARMS

/* clang-format off */
#define PARTS_TABLE \
	{.name = "query_share", .heading = "share"}, \
	{.name = "verdict", .rank = 3}, \
	{.name = "change_ms"}, \
	{.name = "low_ms", .rank = 2}, \
	{.name = "high_ms", .rank = 2}, \
	{.name = "cost_ms"}, \
	{.name = "moved_share", .heading = "moved", .rank = 1}, \
	{.name = "new_site", .heading = "to", .rank = 1}, \
	{.name = "query_coverage", .heading = "covers", .rank = 5}
/* clang-format on */

static const struct shown_column of_totals[] = {
	{.name = "service"},        {.name = "family"},
	{.name = "verdict"},        {.name = "change_ms"},
	{.name = "low_ms"},         {.name = "high_ms"},
	{.name = "query_coverage"}, {.name = "moved_share"},
	{.name = "gone_share"},     {0},
};

static const struct shown_column of_ases[] = {
	{.name = "service"}, {.name = "family", .heading = "ip"},
	{.name = "asn"},     {.name = "as_name"},
	PARTS_TABLE,         {0},
};

static const struct shown_column of_countries[] = {
	{.name = "service"},
	{.name = "family", .heading = "ip"},
	{.name = "country"},
	PARTS_TABLE,
	{0},
};

static const struct shown_column of_sites[] = {
	{.name = "service"},
	{.name = "family", .heading = "ip"},
	{.name = "site"},
	PARTS_TABLE,
	{0},
};

/* In the order of the option --by. */
static const struct split {
	const char *name;
	const char *const *columns;
	const struct shown_column *table;
} splits[] = {
	{NULL, (const char *const[]){"service", "family", VERDICT, SHARES, HARMS, NULL}, of_totals},
	{"as", (const char *const[]){"service", "family", "asn", "as_name", PARTS, NULL}, of_ases},
	{"country", (const char *const[]){"service", "family", "country", PARTS, NULL},
         of_countries},
	{"site", (const char *const[]){"service", "family", "site", PARTS, NULL}, of_sites},
};

struct values {
	int64_t at;
	int64_t event;
	int64_t span;
	int by;
	char *service;
	struct string_list sites;
	char *family;
	struct string_list ases;
	int64_t limit;
	bool exit_status;
	int format;
	char *db;
};

/* The moment and the span, as SQL wants them. */
struct request {
	const struct values *values;
	char moment[TIME_TEXT_SIZE];
	char span[32];
	PGresult *event; /* NULL without one */
};

#define AT(field) offsetof(struct values, field)

static const struct usage usage = {
	.command = "anyrtt report change",
	.about =
		"Compares the same networks before and after a moment, each weighed by its queries. For each "
		"service and family it gives the milliseconds that a query gained (below 0) or lost, a 95% "
		"interval, and a verdict: better, worse, no_effect or too_early. Clients that are gone, "
		"unheard, failed or lossy make it worse. If the event names a site or a neighbour, the queries "
		"that it did not touch are the control.",
	.options =
		(const struct option_spec[]){
			{"at", OPTION_TIME, AT(at), "TIME", .help = "the moment of the change"},
			{"event", OPTION_NUMBER, AT(event), "ID", .minimum = "1",
                         .help = "or the event that began then"},
			{"span", OPTION_DURATION, AT(span), "DURATION", .fallback = "1h",
                         .minimum = "5m", .maximum = "31d", .help = "how much to compare each way"},
			{"by", OPTION_CHOICE, AT(by), "total|as|country|site", .fallback = "total",
                         .help = "list the winners and losers"},
			SERVICE_OPTION(struct values),
			{"site", OPTION_LIST, AT(sites), "NAME",
                         .help = "only the queries that reach this site, before or after",
                         .check = name_check},
			FAMILY_OPTION(struct values),
			AS_OPTION(struct values),
			{"limit", OPTION_NUMBER, AT(limit), "N", .maximum = "1000000000",
                         .help = "with --by, at most N rows; 0 for all (default: all, but 25 in a table)"},
			{"exit-status", OPTION_FLAG, AT(exit_status),
                         .help = "end with 3 if any service got worse, or else with 4 if it is too early "
                                 "to tell for any"},
			FORMAT_OPTION(struct values),
			DB_OPTION(struct values),
			{0},
		},
	.examples =
		"  anyrtt report change --at 45m --by as --db dbname=anyrtt\n"
		"  anyrtt report change --event 12 --service ns1 --exit-status --db dbname=anyrtt\n",
};

static int find_moment(struct database *database, struct request *request, struct error *error)
{
	char id[24];

	if (!request->values->event) {
		time_format(request->values->at, request->moment);
		return 0;
	}
	snprintf(id, sizeof(id), "%jd", (intmax_t)request->values->event);
	request->event = read_rows(database, "SELECT * FROM anyrtt.events WHERE id = $1",
	                           PARAMETERS(id), error);
	if (!request->event)
		return -1;
	if (PQntuples(request->event) == 0)
		return fail(error, "there is no event %s; 'anyrtt event list' shows them", id);
	snprintf(request->moment, sizeof(request->moment), "%s",
	         cell_text(request->event, 0, "since"));
	return 0;
}

static const char *event_names(const struct request *request, const char *column)
{
	return request->event ? cell_text(request->event, 0, column) : NULL;
}

/* The totals come first. */
static int count_totals(const PGresult *result)
{
	int count = 0;

	while (count < PQntuples(result) && cell_is_true(result, count, "is_total"))
		count++;
	return count;
}

static bool has_verdict(const PGresult *result, const char *verdict)
{
	for (int row = 0; row < count_totals(result); row++) {
		if (strcmp(cell_text(result, row, "verdict"), verdict) == 0)
			return true;
	}
	return false;
}

static int status_of(const PGresult *result)
{
	if (has_verdict(result, "worse"))
		return EXIT_WORSE;
	if (has_verdict(result, "too_early") || PQntuples(result) == 0)
		return EXIT_TOO_EARLY;
	return EXIT_SUCCESS;
}

static void explain_harm(const PGresult *result, int row)
{
	const char *blamed = cell_text(result, row, "blamed");

	for (size_t i = 0; i < ARRAY_LENGTH(harms); i++) {
		double share = cell_number(result, row, harms[i].column);

		if (fabs(share) >= HARM_TO_TELL_OF)
			log_warning("%s over IPv%s: clients with %.0f%% of the queries %s%s%s",
			            cell_text(result, row, "service"),
			            cell_text(result, row, "family"), 100 * fabs(share),
			            share > 0 ? harms[i].begun : harms[i].ended,
			            blamed && share > 0 ? "; the cause is " : "",
			            blamed && share > 0 ? blamed : "");
	}
}

static void explain_drift(const PGresult *result, int row)
{
	double drift_ms = cell_number(result, row, "drift_ms");

	if (!isnan(drift_ms))
		log_info(
			"%s over IPv%s: the untouched queries drifted by %.2f ms, which is taken out",
			cell_text(result, row, "service"), cell_text(result, row, "family"),
			drift_ms);
}

/* On stderr: the spans, and what else the reader must know. */
static void explain(struct database *database, const struct request *request,
                    const PGresult *result)
{
	const struct values *values = request->values;
	bool is_unclear = has_verdict(result, "too_early") || PQntuples(result) == 0;
	struct error ignored;
	PGresult *notes = database_query(
		database, "SELECT * FROM anyrtt.change_notes($1, $2, $3, $4, $5, $6)",
		PARAMETERS(request->moment, request->span, values->service,
	                   values->sites.count == 1 ? values->sites.items[0] : NULL,
	                   PQntuples(result) == 0 ? "true" : "false",
	                   is_unclear ? "true" : "false"),
		&ignored);

	for (int row = 0; row < PQntuples(notes); row++) {
		if (values->format == FORMAT_TABLE || is_unclear)
			log_info("%s", PQgetvalue(notes, row, 0));
	}
	PQclear(notes);
	for (int row = 0; row < count_totals(result); row++) {
		explain_harm(result, row);
		if (values->format == FORMAT_TABLE)
			explain_drift(result, row);
	}
}

/* Prints some of the rows, with the columns of a split. */
static int print_rows(const PGresult *result, int first, int count, const struct split *split,
                      enum format format, struct error *error)
{
	PGresult *part = cells_copy(result, first, count, split->columns);
	int outcome = format == FORMAT_TABLE ? report_table_print(part, count, split->table, error)
	                                     : query_print_result(part, format, error);

	PQclear(part);
	return outcome;
}

static int print(const struct values *values, const PGresult *result, struct error *error)
{
	int totals = count_totals(result);
	int parts = PQntuples(result) - totals;
	int64_t limit = values->limit;

	if (!values->by)
		return print_rows(result, 0, totals, &splits[0], values->format, error);
	if (values->format == FORMAT_TABLE) {
		if (print_rows(result, 0, totals, &splits[0], FORMAT_TABLE, error) < 0)
			return -1;
		putchar('\n');
		if (limit == LIMIT_NOT_GIVEN)
			limit = ROWS_IN_A_TABLE;
	}

	int shown = limit > 0 && limit < parts ? (int)limit : parts;

	if (print_rows(result, totals, shown, &splits[values->by], values->format, error) < 0)
		return -1;
	if (shown < parts && values->limit == LIMIT_NOT_GIVEN)
		log_info("these are the %d rows that changed most; --limit shows more", shown);
	return 0;
}

/* Returns the status that the verdicts give, or -1. */
static int show(struct database *database, struct request *request, struct error *error)
{
	const struct values *values = request->values;

	if (find_moment(database, request, error) < 0)
		return -1;

	char *sites = names_as_array(&values->sites), *ases = ases_as_array(&values->ases);
	PGresult *result = read_rows(
		database,
		"SELECT * FROM anyrtt.report_change($1, $2, $3, NULL, $5, NULL, $7, $4, $6, $8, $9)",
		PARAMETERS(request->moment, request->span, values->service, sites, values->family,
	                   ases, splits[values->by].name, event_names(request, "site"),
	                   event_names(request, "neighbour")),
		error);

	free(sites);
	free(ases);
	if (!result)
		return -1;
	explain(database, request, result);

	int outcome = print(values, result, error) < 0 ? -1 : status_of(result);

	PQclear(result);
	return outcome;
}

static int run(const struct values *values)
{
	struct request request = {.values = values};
	struct error error;

	if ((values->at == TIME_NOT_GIVEN) == (values->event == 0))
		return cli_usage_error("give the moment of the change, by --at TIME or --event ID");
	snprintf(request.span, sizeof(request.span), "%jd s", (intmax_t)values->span / 1000);

	struct database *database = query_connect(values->db, &error);

	if (!database)
		return cli_failure(&error);

	int outcome = show(database, &request, &error);
	int status = finish_command(database, outcome, &error);

	PQclear(request.event);
	return status == EXIT_SUCCESS && values->exit_status ? outcome : status;
}

int change_main(int argc, char **argv)
{
	struct values values = {.limit = LIMIT_NOT_GIVEN};
	struct options options = {.usage = &usage, .values = &values};

	cli_parse(&options, argc, argv);

	int status = run(&values);

	options_free(&options);
	return status;
}
