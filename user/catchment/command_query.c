/* The subcommands of anyrtt catchment that show what a function in the database answers. */
#include "base/clock.h"
#include "base/log.h"
#include "catchment/command.h"
#include "cli/cli.h"
#include "cli/query.h"
#include "window/services.h"

#include <inttypes.h>
#include <stdlib.h>

enum { SHOW_SITE, SHOW_AS, SHOW_COUNTRY };
enum { DIFF_TOTAL, DIFF_SITE, DIFF_AS };
enum { LOAD_HOUR, LOAD_SITE };
enum { WIDE_NO, WIDE_BLOCKS, WIDE_LOAD };

struct values {
	int by;
	bool response;
	struct string_list stable_in;
	int64_t from;
	int64_t to;
	char *service;
	bool infer_by_as;
	int wide;
	int family;
	int64_t limit;
	int format;
	char *db;
};

#define AT(field) offsetof(struct values, field)

#define LIMIT_OPTION                                                                        \
	{                                                                                   \
		"limit", OPTION_NUMBER, AT(limit), "N", .help = "print only the first rows" \
	}

#define LOAD_OPTIONS                                                                          \
	{"from", OPTION_TIME,       AT(from),                                                 \
	 "TIME", .fallback = "24h", .help = "the first hour of passive counts"},              \
		{"to", OPTION_TIME, AT(to), "TIME", .fallback = "now", .help = "their end"},  \
		{"service", OPTION_TEXT,         AT(service),                                 \
	         "NAME",    .check = name_check, .help = "the queries of this service only"}, \
	{                                                                                     \
		"infer-by-as", OPTION_FLAG, AT(infer_by_as),                                  \
			.help = "place a block that did not answer as the others of its AS"   \
	}

#define COMMON_OPTIONS                                                             \
	{"family",   OPTION_CHOICE,      AT(family),                               \
	 "both|4|6", .fallback = "both", .help = "the blocks of one family only"}, \
		FORMAT_OPTION(struct values), DB_OPTION(struct values)

static const struct usage show_usage = {
	.command = "anyrtt catchment show",
	.operands = "ROUND",
	.about =
		"Shows how many blocks (/24s and /56s) reached each site. By AS or country, the share is of that AS or country.",
	.options =
		(const struct option_spec[]){
			{"by", OPTION_CHOICE, AT(by), "site|as|country", .fallback = "site",
                         .help = "what a row stands for"},
			{"response", OPTION_FLAG, AT(response),
                         .help = "show the response rate and the dropped replies instead"},
			LIMIT_OPTION,
			COMMON_OPTIONS,
			{0},
		},
	.examples = "  anyrtt catchment show baseline --db dbname=anyrtt\n"
		    "  anyrtt catchment show baseline --by country --limit 20 --db dbname=anyrtt\n",
};

static const struct usage diff_usage = {
	.command = "anyrtt catchment diff",
	.operands = "ROUND ROUND...",
	.about =
		"Counts the blocks that kept their site from one round to the next, flipped to another, fell silent (lost) "
		"or began to answer (gained). More than two rounds give a row for each step.",
	.options =
		(const struct option_spec[]){
			{"by", OPTION_CHOICE, AT(by), "total|site|as", .fallback = "total",
                         .help = "site: from which site to which; as: the ASes that flip most over the series"},
			LIMIT_OPTION,
			COMMON_OPTIONS,
			{0},
		},
	.examples =
		"  anyrtt catchment diff baseline prepend-ams --db dbname=anyrtt\n"
		"  anyrtt catchment diff mon tue wed thu --by as --limit 10 --db dbname=anyrtt\n",
};

static const struct usage divided_usage = {
	.command = "anyrtt catchment divided",
	.operands = "ROUND",
	.about = "Lists the ASes whose blocks reached more than one site.",
	.options =
		(const struct option_spec[]){
			{"stable-in", OPTION_LIST, AT(stable_in), "ROUND",
                         .help = "leave out the blocks that reached another site in this round"},
			LIMIT_OPTION,
			COMMON_OPTIONS,
			{0},
		},
	.examples = "  anyrtt catchment divided mon --stable-in tue --db dbname=anyrtt\n",
};

static const struct usage load_usage = {
	.command = "anyrtt catchment load",
	.operands = "ROUND",
	.about =
		"Predicts each site's load under the routing of a round, from the queries that each prefix sent in the "
		"ended hours of a period. Queries from blocks that did not answer (unmapped_share) are spread like the rest.",
	.options =
		(const struct option_spec[]){
			{"by", OPTION_CHOICE, AT(by), "hour|site", .fallback = "hour",
                         .help = "site: one row for the whole period, with its busiest hour"},
			LOAD_OPTIONS,
			COMMON_OPTIONS,
			{0},
		},
	.examples = "  anyrtt catchment load prepend-ams --service ns1 --db dbname=anyrtt\n"
		    "  anyrtt catchment load prepend-ams --by site --from 7d --db dbname=anyrtt\n",
};

static const struct usage compare_usage = {
	.command = "anyrtt catchment compare",
	.operands = "ROUND...",
	.about =
		"Shows each site's share of the blocks, and of the predicted load, under the routing of each round.",
	.options =
		(const struct option_spec[]){
			{"wide", OPTION_CHOICE, AT(wide), "no|blocks|load", .fallback = "no",
                         .help = "only that share, with a row for each round and a column for each site"},
			LOAD_OPTIONS,
			COMMON_OPTIONS,
			{0},
		},
	.examples =
		"  anyrtt catchment compare baseline prepend-ams prepend-iad --db dbname=anyrtt\n"
		"  anyrtt catchment compare baseline prepend-ams --wide load --db dbname=anyrtt\n",
};

/* Every statement selects from this, so that it need not use each parameter. */
#define GIVEN                                                                                                      \
	"(SELECT $1::text[] AS rounds, $2::integer AS family, $3::text[] AS stable_in, $4::timestamptz AS since, " \
	"$5::timestamptz AS until, $6::text AS service, $7::boolean AS infer) given"

#define ONE_ROUND "(rounds[1], family) shown"
#define LOAD_ARGUMENTS "since, until, service, family, infer) shown"
#define EACH_STEP(function)                                                                              \
	"generate_series(2, cardinality(rounds)) step, LATERAL (SELECT rounds[step - 1] AS from_round, " \
	"rounds[step] AS to_round, * FROM " function                                                     \
	"(rounds[step - 1], rounds[step], family)) shown"

static PGresult *ask(const struct values *values, const struct string_list *rounds,
                     const char *source, struct error *error)
{
	static const char *const families[] = {NULL, "4", "6"};
	struct database *database = query_connect(values->db, error);
	struct buffer sql = {0}, names = {0}, stable_in = {0};
	char from[TIME_TEXT_SIZE], to[TIME_TEXT_SIZE];

	if (!database)
		return NULL;
	buffer_printf(&sql, "SELECT shown.* FROM " GIVEN ", %s", source);
	if (values->limit > 0)
		buffer_printf(&sql, " LIMIT %" PRId64, values->limit);
	catchment_add_names(&names, rounds);
	catchment_add_names(&stable_in, &values->stable_in);

	PGresult *result = database_query(
		database, buffer_text(&sql),
		PARAMETERS(buffer_text(&names), families[values->family], buffer_text(&stable_in),
	                   time_format(values->from, from), time_format(values->to, to),
	                   values->service, values->infer_by_as ? "true" : "false"),
		error);

	buffer_free(&sql);
	buffer_free(&names);
	buffer_free(&stable_in);
	database_close(database);
	return result;
}

/* The result has each round's rows together, with the same sites in the same order. */
static int print_wide(const PGresult *result, const struct values *values, struct error *error)
{
	int share = PQfnumber(result, values->wide == WIDE_LOAD ? "load_share" : "block_share");
	int rows = PQntuples(result), sites = 0;
	struct column *columns = xcalloc(rows + 1, sizeof(*columns));

	columns[0] = (struct column){"round", COLUMN_TEXT};
	for (; sites < rows && strcmp(PQgetvalue(result, sites, 0), PQgetvalue(result, 0, 0)) == 0;
	     sites++)
		columns[sites + 1] = (struct column){PQgetvalue(result, sites, 1), COLUMN_NUMBER};

	struct table *table = table_new(stdout, values->format, columns, sites + 1);

	for (int row = 0; sites > 0 && row < rows; row++) {
		if (row % sites == 0)
			query_add_cell(table, result, row, 0);
		query_add_cell(table, result, row, share);
	}

	int outcome = table_finish(table, error);

	free(columns);
	return outcome;
}

static void explain_missing_load(const PGresult *result)
{
	int column = PQfnumber(result, "unmapped_share");

	if (column >= 0 && (PQntuples(result) == 0 || PQgetisnull(result, 0, column)))
		log_warning(
			"no load is predicted, as no prefix has queries for this period, service and family; "
			"prefix counts arrive when their hour ends");
}

/* Returns the source of the rows, or NULL with what is wrong with the arguments. */
typedef const char *source_chooser(const struct values *values, size_t rounds, struct error *error);

static int run(const struct usage *usage, source_chooser *choose, int argc, char **argv)
{
	struct values values = {0};
	struct options options = {.usage = usage, .values = &values};
	struct error error;

	cli_parse(&options, argc, argv);

	const char *source = choose(&values, options.operands.count, &error);
	PGresult *result = source ? ask(&values, &options.operands, source, &error) : NULL;
	int status = EXIT_SUCCESS;

	if (result && values.wide != WIDE_BLOCKS)
		explain_missing_load(result);
	if (!source)
		status = cli_usage_error("%s", error.text);
	else if (!result || (values.wide ? print_wide(result, &values, &error)
	                                 : query_print_result(result, values.format, &error)) < 0)
		status = cli_failure(&error);
	PQclear(result);
	options_free(&options);
	return status;
}

static const char *refuse(struct error *error, const char *why)
{
	error_set(error, "%s", why);
	return NULL;
}

static const char *choose_show(const struct values *values, size_t rounds, struct error *error)
{
	static const char *const sources[] = {
		[SHOW_SITE] = "anyrtt.catchment_sites" ONE_ROUND,
		[SHOW_AS] = "anyrtt.catchment_ases" ONE_ROUND,
		[SHOW_COUNTRY] = "anyrtt.catchment_countries" ONE_ROUND,
	};

	if (rounds != 1)
		return refuse(error, "name one round");
	if (values->response && (values->by != SHOW_SITE || values->family))
		return refuse(error, "--response is of the whole round, without --by or --family");
	return values->response ? "anyrtt.catchment_response(rounds[1]) shown"
	                        : sources[values->by];
}

static const char *choose_diff(const struct values *values, size_t rounds, struct error *error)
{
	if (rounds < 2)
		return refuse(error, "name two rounds or more, the earliest first");
	if (values->by == DIFF_AS)
		return "anyrtt.catchment_flips(rounds, family) shown";
	if (values->by == DIFF_SITE)
		return rounds == 2 ? "anyrtt.catchment_moves(rounds[1], rounds[2], family) shown"
		                   : EACH_STEP("anyrtt.catchment_moves");
	return rounds == 2 ? "anyrtt.catchment_diff(rounds[1], rounds[2], family) shown"
	                   : EACH_STEP("anyrtt.catchment_diff");
}

static const char *choose_divided(const struct values *values __attribute__((unused)),
                                  size_t rounds, struct error *error)
{
	return rounds == 1 ? "anyrtt.catchment_divided(rounds[1], family, stable_in) shown"
	                   : refuse(error, "name one round");
}

static const char *choose_load(const struct values *values, size_t rounds, struct error *error)
{
	if (rounds != 1)
		return refuse(error, "name one round");
	if (values->from > values->to)
		return refuse(error, "--from is after --to");
	return values->by == LOAD_HOUR ? "anyrtt.catchment_load_hourly(rounds[1], " LOAD_ARGUMENTS
	                               : "anyrtt.catchment_load(rounds[1], " LOAD_ARGUMENTS;
}

static const char *choose_compare(const struct values *values, size_t rounds, struct error *error)
{
	if (rounds == 0)
		return refuse(error, "name the rounds");
	if (values->from > values->to)
		return refuse(error, "--from is after --to");
	return "anyrtt.catchment_compare(rounds, " LOAD_ARGUMENTS;
}

int catchment_show_main(int argc, char **argv)
{
	return run(&show_usage, choose_show, argc, argv);
}

int catchment_diff_main(int argc, char **argv)
{
	return run(&diff_usage, choose_diff, argc, argv);
}

int catchment_divided_main(int argc, char **argv)
{
	return run(&divided_usage, choose_divided, argc, argv);
}

int catchment_load_main(int argc, char **argv)
{
	return run(&load_usage, choose_load, argc, argv);
}

int catchment_compare_main(int argc, char **argv)
{
	return run(&compare_usage, choose_compare, argc, argv);
}
