/* anyrtt nodes probe. */
#include "base/address_text.h"
#include "base/log.h"
#include "base/utf8.h"
#include "cli/cli.h"
#include "nodes/command.h"
#include "nodes/probe.h"

#include <limits.h>
#include <stdlib.h>
#include <unistd.h>

struct values {
	struct string_list targets;
	struct string_list blocklists;
	char *vantage;
	char *source;
	char *control;
	char *via;
	char *name;
	int64_t port;
	int64_t flows;
	int64_t max_hops;
	int64_t rate;
	int64_t timeout;
	int64_t tries;
};

static int check_vantage(const char *name, struct error *error)
{
	return *name && utf8_is_printable(name) ? 0 : fail(error, "give a name in printable UTF-8");
}

static int check_host(const char *text, struct error *error)
{
	return address_parse_host(text, &(struct address){0}, error);
}

static const struct option_spec specs[] = {
	{"targets", OPTION_LIST, offsetof(struct values, targets), "FILE",
         .help = "probe a list of addresses, or the name servers in a zone file, side by side"},
	{"blocklist", OPTION_LIST, offsetof(struct values, blocklists), "FILE",
         .help = "addresses, prefixes and ranges to leave alone"},
	{"vantage", OPTION_TEXT, offsetof(struct values, vantage), "NAME",
         .help = "this vantage point's name; without it, the host's", .check = check_vantage},
	{"source", OPTION_TEXT, offsetof(struct values, source), "ADDRESS",
         .help = "the address to send from", .check = check_host},
	{"port", OPTION_NUMBER, offsetof(struct values, port), "N", .help = "the server's port",
         .fallback = "53", .minimum = "1", .maximum = "65535"},
	{"flows", OPTION_NUMBER, offsetof(struct values, flows), "N",
         .help = "probe from this many ports, to meet more servers behind a load balancer",
         .fallback = "1", .minimum = "1", .maximum = "100"},
	{"max-hops", OPTION_NUMBER, offsetof(struct values, max_hops), "N",
         .help = "the length of the longest trace; 0 for no trace", .fallback = "32",
         .minimum = "0", .maximum = "64"},
	{"control", OPTION_TEXT, offsetof(struct values, control), "NAME",
         .help = "a name outside the server's zones, which only a proxy would resolve",
         .fallback = "www.example.com", .check = query_check_name},
	{"via", OPTION_TEXT, offsetof(struct values, via), "RESOLVERS",
         .help = "ask through resolvers: a file of ADDRESS[@PORT], or those with commas between"},
	{"name", OPTION_TEXT, offsetof(struct values, name), "NAME",
         .help = "with --via, the TXT name to ask for in place of _node-id._ns-diagnostics.DOMAIN",
         .check = query_check_name},
	{"rate", OPTION_NUMBER, offsetof(struct values, rate), "N",
         .help = "with --via or --targets, queries a second", .fallback = "50", .minimum = "1",
         .maximum = "5000"},
	{"timeout", OPTION_DURATION, offsetof(struct values, timeout), "TIME",
         .help = "how long to wait for each reply", .fallback = "2s", .minimum = "10ms",
         .maximum = "1m"},
	{"tries", OPTION_NUMBER, offsetof(struct values, tries), "N",
         .help = "how often to send a query that gets no reply", .fallback = "2", .minimum = "1",
         .maximum = "5"},
	{0},
};

static const struct usage usage = {
	.command = "anyrtt nodes probe",
	.operands = "[ADDRESS... | DOMAIN]",
	.about =
		"Asks an anycast address for its identity, traces the route to it, and checks for a "
		"proxy. With --via it asks resolvers for the identity of a domain's server. It writes "
		"JSON lines for 'anyrtt nodes list'.",
	.options = specs,
	.examples =
		"  anyrtt nodes probe 192.0.2.53 2001:db8::53 >>\"$(hostname).jsonl\"\n"
		"  anyrtt nodes probe --targets root.zone --blocklist opted-out.txt >census.jsonl\n"
		"  anyrtt nodes probe ns1.example.net --via resolvers.txt >resolvers.jsonl\n",
};

static int probe_address(const struct probe *probe, const char *text)
{
	struct address server;
	struct error error;

	address_parse(text, &server);
	if (prefix_set_find(probe->blocked, &server)) {
		log_error("%s is on the block list", text);
		return EXIT_FAILURE;
	}

	enum probe_outcome outcome = probe_server(probe, &server, NULL, &error);

	if (outcome == PROBE_SILENT)
		error_set(&error, "%s gave no DNS reply", text);
	return outcome == PROBE_REPLIED ? EXIT_SUCCESS : cli_failure(&error);
}

static int run_census(const struct string_list *paths, const struct probe *probe)
{
	struct census census;
	struct error error;

	census_init(&census);

	long replied = census_load(&census, paths, &error);

	if (replied == 0)
		replied = probe_census(probe, &census, &error);
	census_free(&census);
	if (replied < 0)
		return cli_failure(&error);
	return replied ? EXIT_SUCCESS : EXIT_FAILURE;
}

static int run_direct(const struct values *values, const struct string_list *operands,
                      struct probe probe)
{
	char host[HOST_NAME_MAX + 1] = "", vantage[sizeof(host) + ADDRESS_TEXT_SIZE];
	struct address server;
	struct error error;
	int status = EXIT_SUCCESS;

	if (values->name)
		return cli_usage_error("--name goes with --via");
	if (operands->count == 0 && values->targets.count == 0)
		return cli_usage_error("no address is given; try 'anyrtt nodes probe 192.0.2.53'");
	for (size_t i = 0; i < operands->count; i++) {
		if (address_parse_host(operands->items[i], &server, &error) < 0)
			return cli_usage_error("%s", error.text);
		if (probe.source && address_family(probe.source) != address_family(&server))
			return cli_usage_error("--source and %s differ in family",
			                       operands->items[i]);
	}
	gethostname(host, sizeof(host) - 1);
	snprintf(vantage, sizeof(vantage), "%s%s%s", host, values->source ? "/" : "",
	         values->source ? values->source : "");
	utf8_make_printable(vantage);
	probe.vantage = values->vantage ? values->vantage : vantage;
	if (values->targets.count > 0)
		return run_census(&values->targets, &probe);
	for (size_t i = 0; i < operands->count; i++)
		status |= probe_address(&probe, operands->items[i]);
	return status;
}

static int load_resolvers(char *via, struct resolvers *resolvers, struct error *error)
{
	char first[ADDRESS_TEXT_SIZE];
	int result = 0;

	snprintf(first, sizeof(first), "%.*s", (int)strcspn(via, ",@"), via);
	if (address_parse(first, &(struct address){0})) {
		for (char *word; result == 0 && (word = strsep(&via, ","));)
			result = resolvers_add(resolvers, word + strspn(word, " "), error);
		return result;
	}

	struct input *input = input_open(via, error);

	if (!input)
		return -1;
	result = resolvers_read(resolvers, input, error);
	input_close(input);
	return result;
}

static void drop_blocked(struct resolvers *resolvers, const struct prefix_set *blocked)
{
	size_t kept = 0;

	for (size_t i = 0; i < resolvers->count; i++) {
		if (!prefix_set_find(blocked, &resolvers->items[i].address))
			resolvers->items[kept++] = resolvers->items[i];
	}
	if (kept < resolvers->count)
		log_info("resolvers left out by the block list: %zu", resolvers->count - kept);
	resolvers->count = kept;
}

static int ask_resolvers(const struct probe *probe, char *via)
{
	struct resolvers resolvers = {0};
	struct error error;
	long identified = load_resolvers(via, &resolvers, &error);

	if (identified == 0) {
		resolvers_shuffle(&resolvers);
		drop_blocked(&resolvers, probe->blocked);
		identified = probe_resolvers(probe, &resolvers, &error);
	}
	free(resolvers.items);
	if (identified < 0)
		return cli_failure(&error);
	log_info("%ld of %zu resolvers gave an identity for %s", identified, resolvers.count,
	         probe->name);
	return identified ? EXIT_SUCCESS : EXIT_FAILURE;
}

static int run_via(const struct values *values, const struct string_list *operands,
                   struct probe probe)
{
	const char *operand = operands->count ? operands->items[0] : NULL;
	bool is_address = operand && address_parse(operand, &(struct address){0});
	char name[2 * DNS_NAME_SIZE];
	struct error error;

	if (operands->count > 1 || (!values->name && (!operand || is_address)))
		return cli_usage_error(
			"--via needs one DOMAIN, for _node-id._ns-diagnostics.DOMAIN, "
			"or else --name NAME");
	if (values->name)
		snprintf(name, sizeof(name), "%s", values->name);
	else
		snprintf(name, sizeof(name), "_node-id._ns-diagnostics.%s",
		         operand + (*operand == '.'));
	if (query_check_name(name, &error) < 0)
		return cli_usage_error("%s", error.text);
	if (strlen(name) > 1 && name[strlen(name) - 1] == '.')
		name[strlen(name) - 1] = '\0';
	probe.name = name;
	probe.target = is_address ? operand : name;
	return ask_resolvers(&probe, values->via);
}

static int load_blocklists(struct prefix_set *blocked, const struct string_list *paths,
                           struct error *error)
{
	int result = 0;

	for (size_t i = 0; i < paths->count && result == 0; i++) {
		struct input *input = input_open(paths->items[i], error);

		if (!input)
			return -1;
		result = blocklist_read(blocked, input, error);
		input_close(input);
	}
	return result;
}

static int run(void *given, const struct string_list *operands, struct error *error)
{
	const struct values *values = given;
	struct prefix_set blocked = {0};
	struct address source;
	struct probe probe = {
		.timeout_ms = values->timeout,
		.tries = (int)values->tries,
		.rate = values->rate,
		.blocked = &blocked,
		.out = stdout,
		.control_name = values->control,
		.port = values->port,
		.max_hops = (int)values->max_hops,
		.flows = (int)values->flows,
	};

	if (values->targets.count > 0 && (values->via || operands->count > 0))
		return cli_usage_error("--targets goes with neither --via nor an ADDRESS");
	if (values->source && address_parse(values->source, &source))
		probe.source = &source;

	int status = load_blocklists(&blocked, &values->blocklists, error);

	if (status == 0 && values->via)
		status = run_via(values, operands, probe);
	else if (status == 0)
		status = run_direct(values, operands, probe);
	prefix_set_free(&blocked);
	return status;
}

int nodes_probe_main(int argc, char **argv)
{
	return cli_run(&usage, &(struct values){0}, run, argc, argv);
}
