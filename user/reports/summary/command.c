/* anyrtt report summary: how the service is doing, on one screen or as a page. */
#include "cli/cli.h"
#include "cli/query.h"
#include "reports/arguments.h"
#include "reports/commands.h"
#include "reports/summary/summary.h"
#include "window/services.h"

#include <stdlib.h>

enum { LONGEST_EXACT_SPAN_S = 6 * HOUR_S };

struct values {
	int64_t from, to;
	char *service;
	struct string_list sites;
	char *neighbour;
	char *family;
	struct string_list ases;
	int64_t incidents_from;
	int format;
	char *db;
};

#define AT(field) offsetof(struct values, field)

static const struct usage usage = {
	.command = "anyrtt report summary",
	.about =
		"Says how the service is doing: what queries get, the incidents, and the routing faults. "
		"With --format html it writes a page with charts, in one file that needs no network. With "
		"--as or --neighbour it shows that network or provider alone, as evidence for its operators. "
		"A span of over six hours starts with a whole hour.",
	.options =
		(const struct option_spec[]){
			FROM_OPTION(struct values),
			TO_OPTION(struct values),
			SERVICE_OPTION(struct values),
			SITE_OPTION(struct values),
			FAMILY_OPTION(struct values),
			{"neighbour", OPTION_TEXT, AT(neighbour), "[SITE/]NAME",
                         .help = "only what comes by this BGP neighbour, and nothing about any other",
                         .check = neighbour_check},
			{"as", OPTION_LIST, AT(ases), "NUMBER",
                         .help = "only clients in this AS, and nothing about any other",
                         .check = as_check},
			{"incidents-from", OPTION_TIME, AT(incidents_from), "TIME",
                         .help = "look for incidents from then on (default: as far back as a few "
                                 "seconds allow)"},
			{"format", OPTION_CHOICE, AT(format), PAGE_FORMAT_CHOICES,
                         .help = "csv and json give the figures of the services and sites",
                         .fallback = "table"},
			DB_OPTION(struct values),
			{0},
		},
	.examples =
		"  anyrtt report summary --db dbname=anyrtt\n"
		"  anyrtt report summary --from 7d --format html --db dbname=anyrtt >week.html\n"
		"  anyrtt report summary --as 64496 --format html --db dbname=anyrtt >as64496.html\n"
		"  anyrtt report summary --neighbour ntt --format html --db dbname=anyrtt >ticket.html\n",
};

static int print_rows(struct database *database, const struct summary_request *request,
                      enum format format, struct error *error)
{
	PGresult *rows = summary_fetch_rows(database, request, error);
	int outcome = rows ? query_print_result(rows, format, error) : -1;

	PQclear(rows);
	return outcome;
}

static int show(struct database *database, const struct summary_request *request, int format,
                struct error *error)
{
	if (format == FORMAT_CSV || format == FORMAT_JSON)
		return print_rows(database, request, format, error);

	struct summary summary = {0};
	int outcome = summary_fetch(&summary, database, request, error);

	if (outcome == 0 && format == FORMAT_HTML)
		outcome = summary_print_page(&summary, error);
	else if (outcome == 0)
		outcome = summary_print_text(&summary, error);
	summary_clear(&summary);
	return outcome;
}

/* A long span starts with a whole hour, whose rows are far fewer than those of its minutes. */
static int64_t start_of_span(const struct values *values)
{
	int64_t from_s = values->from == TIME_NOT_GIVEN ? values->to - DAY_S : values->from;

	if (values->to - from_s > LONGEST_EXACT_SPAN_S)
		return from_s - from_s % HOUR_S;
	return from_s;
}

static int run(const struct values *values)
{
	struct summary_request request = {
		.db = values->db,
		.from_s = start_of_span(values),
		.to_s = values->to,
		.service = values->service,
		.site_names = &values->sites,
		.neighbour = values->neighbour,
		.family = values->family,
		.as_numbers = &values->ases,
		.incidents_from_s = values->incidents_from,
		.wants_rankings = values->format == FORMAT_HTML,
	};
	struct error error;

	if (request.from_s >= request.to_s)
		return cli_usage_error("--from must lie before --to");
	if (request.incidents_from_s > request.to_s)
		return cli_usage_error("--incidents-from must lie before --to");

	struct database *database = query_connect(values->db, &error);

	if (!database)
		return cli_failure(&error);
	request.sites = names_as_array(&values->sites);
	request.ases = ases_as_array(&values->ases);

	int outcome = show(database, &request, values->format, &error);

	free(request.sites);
	free(request.ases);
	return finish_command(database, outcome, &error);
}

int summary_main(int argc, char **argv)
{
	struct values values = {0};
	struct options options = {.usage = &usage, .values = &values};

	cli_parse(&options, argc, argv);

	int status = run(&values);

	options_free(&options);
	return status;
}
