/* anyrtt nodes: finds the nodes behind an anycast address. */
#include "nodes/command.h"

#include "base/log.h"
#include "nodes/score.h"
#include "vantage/sources.h"

#include <stdlib.h>

enum { VERDICTS_LOGGED = 5 };

struct list_values {
	int by;
	struct sources_values sources;
	int format;
};

static const struct option_spec list_options[] = {
	{"by", OPTION_CHOICE, offsetof(struct list_values, by), NODES_VIEWS,
         .help = "what each row stands for", .fallback = "node"},
	SOURCES_OPTIONS(struct list_values),
	FORMAT_OPTION(struct list_values),
	{0},
};

static const struct usage list_usage = {
	.command = "anyrtt nodes list",
	.operands = "[FILE]...",
	.about =
		"Merges the identities and penultimate routers that vantage points saw into nodes, "
		"and flags proxies and masquerading nodes. It reads the lines of 'anyrtt nodes "
		"probe', and DNS and traceroute results of RIPE Atlas.",
	.options = list_options,
	.examples =
		"  anyrtt nodes list gathered/*.jsonl\n"
		"  anyrtt nodes list --measurement 10310 --by id\n"
		"  anyrtt nodes list b-root.json --pattern '^b[0-9]+-([a-z]{3})$' --by finding\n"
		"  anyrtt nodes list k-root.json --sites K.json --by target\n",
};

static void log_verdict(const struct survey *survey, uint32_t number)
{
	const struct service *service = name_index_item(&survey->services, number);
	const char *target = survey->services.names[number];
	struct score score = score_service(service, survey->sites);

	log_info("%s: %s (nodes: %u, vantage points: %u)", *target ? target : "unknown target",
	         verdict_name(score.verdict), service->node_count, service->vantages.count);
	if (score.proxies || score.masquerading || score.suspects)
		log_info(
			"behind a proxy: %u, masquerading: %u, suspect: %u; '--by finding' says why",
			score.proxies, score.masquerading, score.suspects);
	if (service->route_changes)
		log_info("traces that join nothing, as the route may have changed meanwhile: %llu",
		         (unsigned long long)service->route_changes);
	free(score.vantages_by_site);
}

static void log_notes(const struct survey *survey, enum nodes_view view)
{
	if (survey->pings)
		log_warning("pings name no node, and were left out: %llu",
		            (unsigned long long)survey->pings);
	if (survey->services.count == 0)
		log_warning("the input has no DNS reply or traceroute%s",
		            survey->only_target ? " for that target" : "");
	if (survey->sites->has_list && !sites_can_map(survey->sites))
		log_warning("the site list has no identities; --pattern maps them to its sites");
	for (uint32_t i = 0; i < survey->services.count; i++) {
		const struct service *service = name_index_item(&survey->services, i);

		if (service->is_mostly_foreign)
			log_warning(
				"%s: most identities fit neither --pattern nor --sites, so their "
				"findings are likely false; '--by id' shows them",
				survey->services.names[i]);
	}
	if (view != NODES_BY_NODE)
		return;
	for (uint32_t i = 0; i < survey->services.count && i < VERDICTS_LOGGED; i++)
		log_verdict(survey, i);
	if (survey->services.count > VERDICTS_LOGGED)
		log_info("'--by target' gives the verdicts on all %u targets",
		         survey->services.count);
}

static int list(const struct list_values *values, const struct string_list *paths,
                struct sources *sources, struct error *error)
{
	bool is_grouped = values->by >= NODES_BY_ID && values->by <= NODES_BY_COUNTRY;
	struct survey survey;

	survey_init(&survey, &sources->sites, &sources->places);
	survey.only_target = *sources->target ? sources->target : NULL;

	int result = feed_read(&values->sources.feed, paths, survey_add, &survey, error);

	if (result == 0) {
		survey_conclude(&survey);
		result = (is_grouped ? nodes_print_groups : nodes_print_services)(
			&survey, values->by, values->format, error);
		log_notes(&survey, values->by);
	}
	survey_free(&survey);
	return result;
}

static int run_list(void *given, const struct string_list *paths, struct error *error)
{
	const struct list_values *values = given;
	bool wants_ases = values->by == NODES_BY_COUNTRY || values->by == NODES_BY_VANTAGE;
	struct sources sources;

	if (paths->count == 0 && values->sources.feed.measurements.count == 0)
		return cli_usage_error("no input is given; name a file, or add --measurement ID");
	if (values->by == NODES_BY_RECALL && !values->sources.sites)
		return cli_usage_error("--by recall needs the operator's list: --sites FILE");
	if (values->by == NODES_BY_SITE && !values->sources.sites && !values->sources.pattern)
		return cli_usage_error("--by site needs --pattern REGEX or --sites FILE");

	bool failed = sources_load(&sources, &values->sources, wants_ases, error) < 0 ||
	              list(values, paths, &sources, error) < 0;

	sources_free(&sources);
	return failed ? -1 : EXIT_SUCCESS;
}

static int list_main(int argc, char **argv)
{
	return cli_run(&list_usage, &(struct list_values){0}, run_list, argc, argv);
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
