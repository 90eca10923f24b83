/* anyrtt nodes: finds the nodes behind an anycast address. */
#include "nodes/command.h"

#include "base/log.h"
#include "nodes/score.h"
#include "nodes/watch.h"

#include <stdlib.h>

enum { VERDICTS_LOGGED = 5 };

struct list_values {
	int by;
	struct sources_values sources;
	struct string_list targets;
	bool check;
	int expect;
	struct receivers receivers;
	int format;
};

static const struct option_spec list_options[] = {
	{"by", OPTION_CHOICE, offsetof(struct list_values, by), NODES_VIEWS,
         .help = "what each row stands for", .fallback = "node"},
	SOURCES_OPTIONS(struct list_values),
	{"targets", OPTION_LIST, offsetof(struct list_values, targets), "FILE",
         .help = "a zone file or list that gives the targets' zones, where the results do not"},
	{"check", OPTION_FLAG, offsetof(struct list_values, check),
         .help = "judge each vantage point's latest result, and exit as a Nagios plugin does"},
	{"expect", OPTION_CHOICE, offsetof(struct list_values, expect), EXPECT_CHOICES,
         .help = "with --check, miss any listed site, or only one that an earlier result shows",
         .fallback = "listed"},
	NOTIFY_OPTIONS(struct list_values, "anyrtt-nodes"),
	FORMAT_OPTION(struct list_values),
	{0},
};

static const struct usage list_usage = {
	.command = "anyrtt nodes list",
	.operands = "[FILE]...",
	.about =
		"Merges the identities and penultimate routers that vantage points saw into nodes, "
		"and flags proxies and masquerading nodes. It reads the lines of 'anyrtt nodes "
		"probe', and DNS and traceroute results of RIPE Atlas. With --check the exit status is 2 for a masquerader, 1 for an unlisted node or a listed site that nobody reaches, 3 if the check or a notification failed, and otherwise 0.",
	.options = list_options,
	.examples =
		"  anyrtt nodes list gathered/*.jsonl\n"
		"  anyrtt nodes list --measurement 10310 --by id\n"
		"  anyrtt nodes list b-root.json --pattern '^b[0-9]+-([a-z]{3})$' --by finding\n"
		"  anyrtt nodes list k-root.json --sites K.json --by target\n"
		"  anyrtt nodes list census/*.jsonl --by zone\n"
		"  anyrtt nodes list --measurement 10310 --from 1h --sites B.json --check\n",
};

static void log_verdict(const struct conclusion *conclusion, const struct sites *sites)
{
	const struct service *service = conclusion->service;
	const char *target = service->target;
	struct score score = score_service(conclusion, sites);

	log_info("%s: %s (nodes: %u, vantage points: %u)", *target ? target : "unknown target",
	         verdict_name(score.verdict), conclusion->nodes.count, service->vantages.count);
	if (score.proxies || score.masquerading || score.suspects)
		log_info(
			"behind a proxy: %u, masquerading: %u, suspect: %u; '--by finding' says why",
			score.proxies, score.masquerading, score.suspects);
	if (service->route_changes)
		log_info("traces that join nothing, as the route may have changed meanwhile: %llu",
		         (unsigned long long)service->route_changes);
	free(score.vantages_by_site);
}

static void log_notes(const struct conclusions *conclusions, enum nodes_view view)
{
	const struct survey *survey = conclusions->survey;

	if (survey->pings)
		log_warning("pings name no node, and were left out: %llu",
		            (unsigned long long)survey->pings);
	if (survey->services.count == 0)
		log_warning("the input has no DNS reply or traceroute%s",
		            survey->only_target ? " for that target" : "");
	conclusions_log_warnings(conclusions);
	if (view != NODES_BY_NODE)
		return;
	for (uint32_t i = 0; i < survey->services.count && i < VERDICTS_LOGGED; i++)
		log_verdict(&conclusions->items[i], survey->sites);
	if (survey->services.count > VERDICTS_LOGGED)
		log_info("'--by target' gives the verdicts on all %u targets",
		         survey->services.count);
}

static int print(const struct conclusions *conclusions, enum nodes_view view, enum format format,
                 struct error *error)
{
	if (view == NODES_BY_ZONE || view == NODES_BY_PROVIDER)
		return nodes_print_census(conclusions, view, format, error);
	if (view >= NODES_BY_ID && view <= NODES_BY_COUNTRY)
		return nodes_print_groups(conclusions->survey, view, format, error);
	return nodes_print_services(conclusions, view, format, error);
}

static int list(const struct list_values *values, const struct string_list *paths,
                struct sources *sources, struct error *error)
{
	struct survey survey;

	survey_init(&survey, &sources->sites, &sources->places);
	survey.only_target = *sources->target ? sources->target : NULL;

	int result = census_load(&survey.census, &values->targets, error);

	if (result == 0)
		result = feed_read(&values->sources.feed, paths, survey_add, &survey, error);
	if (result == 0) {
		struct conclusions conclusions = conclusions_draw(&survey);

		result = print(&conclusions, values->by, values->format, error);
		log_notes(&conclusions, values->by);
		conclusions_free(&conclusions);
	}
	survey_free(&survey);
	return result;
}

static int run_list(const struct list_values *values, const struct string_list *paths)
{
	bool wants_ases = values->by == NODES_BY_COUNTRY || values->by == NODES_BY_VANTAGE;
	struct sources sources;
	struct error error;
	bool failed = sources_load(&sources, &values->sources, wants_ases, &error) < 0 ||
	              list(values, paths, &sources, &error) < 0;

	sources_free(&sources);
	return failed ? cli_failure(&error) : EXIT_SUCCESS;
}

static int run_check(const struct list_values *values, const struct string_list *paths)
{
	struct watch_request request = {&values->sources, paths, values->receivers, values->expect,
	                                values->format};

	request.receivers.ca_file = values->sources.feed.ca_file;
	return (int)watch_nodes(&request);
}

static int read_arguments(struct options *options, int argc, char **argv, struct error *error)
{
	struct list_values *values = options->values;
	struct receivers *receivers = &values->receivers;

	if (options_parse(options, argc, argv, error) < 0)
		return -1;
	if (options->wants_help)
		return 0;
	options_apply_defaults(options);
	if (options->operands.count == 0 && values->sources.feed.measurements.count == 0)
		return fail(error, "no input is given; name a file, or add --measurement ID");
	if (values->check && values->by != NODES_BY_NODE)
		return fail(error, "--check prints its alerts; leave out --by");
	if (values->check)
		return notify_prepare(receivers, error);
	if (receivers->urls.count > 0 || receivers->command)
		return fail(error, "only --check notifies");
	if (values->by == NODES_BY_RECALL && !values->sources.sites)
		return fail(error, "--by recall needs the operator's list: --sites FILE");
	if (values->by == NODES_BY_SITE && !values->sources.sites && !values->sources.pattern)
		return fail(error, "--by site needs --pattern REGEX or --sites FILE");
	return 0;
}

static int list_main(int argc, char **argv)
{
	struct list_values values = {0};
	struct options options = {.usage = &list_usage, .values = &values};
	bool is_check = string_list_has(&(struct string_list){argv, argc}, "--check");
	struct error error;
	int status = EXIT_SUCCESS;

	if (read_arguments(&options, argc, argv, &error) < 0) {
		cli_failure(&error);
		/* Nagios would call a usage error's status critical. */
		status = is_check ? STATUS_UNKNOWN : EXIT_USAGE;
	} else if (options.wants_help) {
		usage_print(&list_usage, stdout);
	} else if (values.check) {
		status = run_check(&values, &options.operands);
	} else {
		status = run_list(&values, &options.operands);
	}
	options_free(&options);
	return status;
}

int nodes_main(int argc, char **argv)
{
	static const struct command commands[] = {
		{"probe", "ask which node answers this host, or each of many resolvers",
	         nodes_probe_main},
		{"list", "merge what vantage points saw into nodes", list_main},
		{0},
	};

	return cli_dispatch("anyrtt nodes", commands, NULL, argc, argv);
}
