/* anyrtt optimal: how far the routing is from the best that the sites could give. */
#include "optimal/command.h"

#include "base/clock.h"
#include "cli/query.h"
#include "vantage/sources.h"

#include <fnmatch.h>
#include <stdlib.h>

struct values {
	int by;
	bool plot;
	struct string_list only;
	struct string_list without;
	int64_t max_k;
	double margin;
	bool weighted;
	bool passive;
	char *matrix;
	char *db;
	char *round;
	struct string_list unicast_rounds;
	char *service;
	int family;
	struct string_list unicast;
	struct sources_values sources;
	int format;
};

static int check_unicast(const char *pair, struct error *error)
{
	const char *mark = strrchr(pair, '=');

	if (!mark || mark == pair || !address_parse(mark + 1, &(struct address){0}))
		return fail(error, "'%.80s' is not of the form SITE=ADDRESS", pair);
	return 0;
}

static const struct option_spec specs[] = {
	{"by", OPTION_CHOICE, offsetof(struct values, by), OPTIMAL_VIEWS,
         .help = "what each row stands for; k gives the best k sites for each k, load each site's queries, and evidence what a what-if rests on",
         .fallback = "total"},
	{"plot", OPTION_FLAG, offsetof(struct values, plot), NULL,
         .help = "also draw the distributions"},
	{"only", OPTION_LIST, offsetof(struct values, only), "SITE,...",
         .help = "what if there were only these sites"},
	{"without", OPTION_LIST, offsetof(struct values, without), "SITE[/NEIGHBOUR],...",
         .help = "what if these sites were withdrawn, or with --passive these BGP sessions"},
	{"max-k", OPTION_NUMBER, offsetof(struct values, max_k), "N",
         .help = "with --by k, the most sites to choose", .fallback = "1000", .minimum = "1",
         .maximum = "1000"},
	{"margin", OPTION_REAL, offsetof(struct values, margin), "MS",
         .help = "a penalty up to this is no mishit", .fallback = "0", .minimum = "0",
         .maximum = "1000"},
	{"weighted", OPTION_FLAG, offsetof(struct values, weighted), NULL,
         .help = "weigh each vantage point by its queries"},
	{"passive", OPTION_FLAG, offsetof(struct values, passive), NULL,
         .help = "use the RTTs that the servers have timed; needs --service"},
	{"matrix", OPTION_TEXT, offsetof(struct values, matrix), "FILE",
         .help = "a CSV of vantage,site,rtt_ms,chosen"},
	DB_OPTION(struct values),
	{"round", OPTION_TEXT, offsetof(struct values, round), "NAME",
         .help = "a catchment round from the anycast address"},
	{"unicast-round", OPTION_LIST, offsetof(struct values, unicast_rounds), "NAME",
         .help = "a catchment round from one site's own address"},
	{"service", OPTION_TEXT, offsetof(struct values, service), "NAME",
         .help = "the service that --passive judges, or whose queries alone weigh the rounds"},
	{"family", OPTION_CHOICE, offsetof(struct values, family), "both|4|6",
         .help = "the address family, unless the input is a matrix", .fallback = "both"},
	{"unicast", OPTION_LIST, offsetof(struct values, unicast), "SITE=ADDRESS",
         .help = "a site's own address, which Atlas pinged", .check = check_unicast},
	SOURCES_OPTIONS(struct values),
	FORMAT_OPTION(struct values),
	{0},
};

static const struct usage usage = {
	.command = "anyrtt optimal",
	.operands = "[FILE]...",
	.about =
		"Compares the site that each vantage point reaches with its best one. The RTTs are those "
		"to each site's unicast address, from catchment rounds, a matrix or results of RIPE Atlas; or "
		"with --passive those that each prefix has had at the sites that it reached.",
	.options = specs,
	.examples =
		"  anyrtt optimal --db dbname=anyrtt --passive --service ns1 --weighted --by as\n"
		"  anyrtt optimal --db dbname=anyrtt --passive --service ns1 --without syd --by load\n"
		"  anyrtt optimal --db dbname=anyrtt --passive --service ns1 --without ams/ntt\n"
		"  anyrtt optimal --db dbname=anyrtt --round baseline --weighted --by as \\\n"
		"         --unicast-round from-ams --unicast-round from-iad\n"
		"  anyrtt optimal --matrix rtts.csv --plot\n"
		"  anyrtt optimal --matrix rtts.csv --without syd --by country\n"
		"  anyrtt optimal ids.json pings.json --sites sites.csv --by k\n",
};

static int add_unicast(struct sites *sites, const struct string_list *pairs, struct error *error)
{
	for (size_t i = 0; i < pairs->count; i++) {
		char *address = strrchr(pairs->items[i], '=');

		*address++ = '\0';
		if (sites_add_address(sites, sites_add(sites, pairs->items[i]), address, error) < 0)
			return fail(error, "--unicast: %s", error->text);
	}
	return 0;
}

static int read_sheet(struct matrix *matrix, const char *path, struct error *error)
{
	struct input *input = input_open(path, error);

	if (!input)
		return -1;

	int result = matrix_read_sheet(matrix, input, error);

	if (result == 0 && matrix->measured_sites == 0)
		result = fail(error, "%s: has no row with an RTT", input_name(input));
	input_close(input);
	return result;
}

static int family_of(const struct values *values)
{
	return (const int[]){0, 4, 6}[values->family];
}

/* The database, if that is the input, and the texts that its functions take. */
struct stored_source {
	struct stored_input input;
	char from[TIME_TEXT_SIZE];
	char to[TIME_TEXT_SIZE];
};

static int open_stored(struct stored_source *source, const struct values *values,
                       struct error *error)
{
	static const char *const families[] = {NULL, "4", "6"};
	const struct feed *feed = &values->sources.feed;
	int64_t to_s = feed->to == TIME_NOT_GIVEN ? clock_utc_ns() / NS_PER_S : feed->to;
	int64_t from_s = feed->from == TIME_NOT_GIVEN ? to_s - DAY_S : feed->from;

	if (!values->round && !values->passive)
		return 0;
	source->input = (struct stored_input){
		query_connect(values->db, error), values->service, families[values->family],
		time_format(from_s, source->from), time_format(to_s, source->to)};
	return source->input.database ? 0 : -1;
}

static int read_matrix(struct matrix *matrix, const struct values *values,
                       const struct string_list *paths, const struct sources *sources,
                       const struct stored_input *stored, struct error *error)
{
	struct rounds rounds = {values->round, &values->unicast_rounds, values->weighted};
	struct atlas_input atlas = {&values->sources.feed, paths, &sources->places, sources->target,
	                            family_of(values)};

	if (values->passive)
		return matrix_read_passive(matrix, stored, error);
	if (values->round)
		return matrix_read_rounds(matrix, stored, &rounds, error);
	if (values->matrix)
		return read_sheet(matrix, values->matrix, error);
	if (add_unicast(matrix->sites, &values->unicast, error) < 0 ||
	    matrix_read_atlas(matrix, &atlas, error) < 0)
		return -1;
	if (matrix->measured_sites == 0)
		return fail(error,
		            "the input has no ping to a site; give the sites' unicast addresses "
		            "by --unicast SITE=ADDRESS or --sites FILE");
	return 0;
}

/* Only the passive input knows sessions, and their past. */
static int withdraw(struct matrix *matrix, const struct values *values,
                    const struct stored_input *stored, struct withdrawal *withdrawal,
                    struct drains *drains, struct error *error)
{
	if (withdrawal_parse(withdrawal, matrix, &values->only, &values->without, error) < 0)
		return -1;
	if (values->passive)
		return drains_read(drains, matrix, withdrawal, stored, error);
	if (withdrawal->session_count > 0)
		return fail(error, "--without SITE/NEIGHBOUR needs --passive");
	return 0;
}

static int check_needs(const struct matrix *matrix, const struct values *values,
                       struct error *error)
{
	bool has_policy = false, has_load = false;

	for (uint32_t site = 0; site < matrix->sites->all.count; site++)
		has_policy |= sites_get(matrix->sites, site)->policy != POLICY_UNKNOWN;
	for (uint32_t i = 0; i < matrix->vantage_points.count; i++)
		has_load |= matrix_vantage_point(matrix, i)->queries > 0;
	if (values->by == OPTIMAL_BY_POLICY && !has_policy)
		return fail(error,
		            "no site has a policy; give a column 'policy' in the matrix or in "
		            "--sites FILE");
	if (values->weighted && !has_load)
		return fail(error,
		            "%s: no vantage point has queries; a matrix gives them in a "
		            "column 'queries'",
		            values->by == OPTIMAL_BY_LOAD ? "--by load" : "--weighted");
	return 0;
}

static int print_view(const struct optimal_report *report, struct error *error)
{
	if (report->view == OPTIMAL_BY_K)
		return optimal_print_best(report, error);
	if (report->view == OPTIMAL_BY_LOAD)
		return load_print(&report->scenario, report->format, error);
	if (report->view == OPTIMAL_BY_EVIDENCE)
		return load_print_evidence(&report->evidence, report->format, error);
	if (report->comparison.count == 0)
		return fail(error, "no vantage point is left to compare");
	return optimal_print_rows(report, error);
}

static int show(struct optimal_report *report, const struct withdrawal *withdrawal,
                const struct drains *drains, bool plots, struct error *error)
{
	struct destination *destinations = forecast(report->scenario.matrix, withdrawal, drains);

	report->scenario.destinations = destinations;
	report->last_drain = drains->last_drain;
	report->comparison = compare_with_best(&report->scenario);
	if (report->is_passive)
		report->evidence = load_evidence(&report->scenario);
	optimal_explain(report);

	int result = print_view(report, error);

	if (result == 0 && plots)
		optimal_plot(&report->comparison);
	free(report->comparison.outcomes);
	free(destinations);
	return result;
}

static int analyse(const struct values *values, const struct string_list *paths,
                   struct sources *sources, struct error *error)
{
	struct stored_source stored = {0};
	struct withdrawal withdrawal = {0};
	struct drains drains;
	struct matrix matrix;
	struct optimal_report report = {
		.scenario = {&matrix, withdrawal.has_site, values->weighted, values->margin, NULL},
		.is_what_if = values->only.count || values->without.count,
		.is_passive = values->passive,
		.asmap = sources->places.asmap,
		.view = values->by,
		.format = values->format,
		.max_k = values->max_k,
	};

	matrix_init(&matrix, &sources->sites);
	drains_init(&drains);

	bool failed = open_stored(&stored, values, error) < 0 ||
	              read_matrix(&matrix, values, paths, sources, &stored.input, error) < 0 ||
	              matrix_finish(&matrix, error) < 0 ||
	              check_needs(&matrix, values, error) < 0 ||
	              withdraw(&matrix, values, &stored.input, &withdrawal, &drains, error) < 0;

	/* A pager may hold the output for long, and must not hold the transaction too. */
	database_close(stored.input.database);
	failed = failed || show(&report, &withdrawal, &drains, values->plot, error) < 0;
	drains_free(&drains);
	withdrawal_free(&withdrawal);
	matrix_free(&matrix);
	return failed ? -1 : 0;
}

static int run(const struct values *values, const struct string_list *paths)
{
	bool has_atlas = paths->count > 0 || values->sources.feed.measurements.count > 0;
	bool wants_ases = values->by == OPTIMAL_BY_AS || values->by == OPTIMAL_BY_COUNTRY ||
	                  values->by == OPTIMAL_BY_VANTAGE;
	struct sources sources;
	struct error error;

	if (has_atlas + (values->matrix != NULL) + (values->round != NULL) + values->passive != 1)
		return cli_usage_error(
			"give one kind of input: --round NAME, --matrix FILE, --passive, or Atlas "
			"results as files or by --measurement ID");
	if ((values->round != NULL) != (values->unicast_rounds.count > 0))
		return cli_usage_error("--round goes with a --unicast-round NAME for each site");
	if (values->matrix && values->family)
		return cli_usage_error("--family does not go with --matrix");
	if (values->passive && !values->service)
		return cli_usage_error("--passive needs --service NAME");
	if (values->by == OPTIMAL_BY_EVIDENCE &&
	    !(values->passive && values->only.count + values->without.count > 0))
		return cli_usage_error("--by evidence goes with --passive and --without or --only");
	if (values->service && !values->passive && !(values->round && values->weighted))
		return cli_usage_error(
			"--service goes with --round and --weighted, or with --passive");
	if (paths->count > 0 && fnmatch("*.csv", paths->items[0], FNM_CASEFOLD) == 0)
		return cli_usage_error("a CSV goes after --matrix; other files are Atlas results");
	if (values->plot && values->format != FORMAT_TABLE)
		return cli_usage_error("--plot goes only with --format table");

	bool failed = sources_load(&sources, &values->sources, wants_ases && !values->passive,
	                           &error) < 0 ||
	              analyse(values, paths, &sources, &error) < 0;

	sources_free(&sources);
	return failed ? cli_failure(&error) : EXIT_SUCCESS;
}

int optimal_main(int argc, char **argv)
{
	struct values values = {0};
	struct options options = {.usage = &usage, .values = &values};

	cli_parse(&options, argc, argv);
	values.weighted |= values.by == OPTIMAL_BY_LOAD;

	int status = run(&values, &options.operands);

	options_free(&options);
	return status;
}
