#include "anyrttd/config.h"

#include "anyrttd/listener.h"
#include "input/settings.h"
#include "sensor/interface.h"
#include "sensor/ports.h"
#include "sensor/tunnel_ports.h"
#include "sensor/tunnel_sources.h"
#include "store/control.h"
#include "store/database.h"
#include "window/ignored.h"
#include "window/windows.h"

#include <stdlib.h>
#include <unistd.h>

#define AT(field) offsetof(struct config, field)

static const struct option_spec specs[] = {
	{"config", OPTION_TEXT, AT(file), "FILE", .letter = 'c', .flag_only = true,
         .help = "a settings file, whose keys are these long options; flags override it"},
	{"interface", OPTION_LIST, AT(interfaces), "IFACE", .letter = 'i',
         .help = "an interface that carries the DNS traffic"},
	{"site", OPTION_TEXT, AT(site), "NAME", .check = name_check,
         .help = "this anycast site; needed with --db, otherwise the host name"},
	{"server", OPTION_TEXT, AT(server), "NAME", .check = name_check,
         .help = "this server, if not the host name"},
	{"service", OPTION_LIST, AT(service_specs), "NAME=ADDR[,ADDR...]", .check = service_check,
         .help = SERVICE_HELP},
	{"port", OPTION_LIST, AT(port_specs), "N", .check = port_check, .help = PORT_HELP},
	{"ignore-client", OPTION_LIST, AT(ignored_client_specs), "PREFIX",
         .check = ignored_client_check, .help = IGNORE_CLIENT_HELP},
	{"tunnel-from", OPTION_LIST, AT(tunnel_source_specs), "PREFIX",
         .check = tunnel_source_check, .help = TUNNEL_FROM_HELP},
	{"tunnel-port", OPTION_LIST, AT(tunnel_port_specs), "N=KIND", .check = tunnel_port_check,
         .help = TUNNEL_PORT_HELP},
	{"neighbour", OPTION_LIST, AT(neighbour_specs), NEIGHBOUR_VALUE,
         .check = neighbour_spec_check, .help = NEIGHBOUR_HELP},
	{"neighbours", OPTION_LIST, AT(neighbour_files), "FILE", .help = NEIGHBOURS_HELP},
	{"asn", OPTION_LIST, AT(asn), "FILE",
         .help = "an AS table, in place of the installed one, or 'none'"},
	{"db", OPTION_TEXT, AT(db), "CONNINFO", .check = conninfo_check,
         .help = "the database, as a libpq connection string or URI"},
	{"state-dir", OPTION_TEXT, AT(state_dir), "DIR", .fallback = DEFAULT_STATE_DIR,
         .help = "the folder for the spool and the control socket"},
	{"hook", OPTION_CHOICE, AT(hook), HOOK_CHOICES, .fallback = "auto",
         .help = "where to read arriving packets; auto takes XDP only where that is known to be harmless"},
	{"tc-mode", OPTION_CHOICE, AT(tc_mode), TC_MODE_CHOICES, .fallback = "auto",
         .help = "how to attach to tc; auto takes TCX where the kernel has it"},
	{"mirror", OPTION_FLAG, AT(mirror),
         .help = "the interfaces are mirror ports, on which both directions arrive"},
	{"user", OPTION_TEXT, AT(user), "NAME", .help = "run as this user once attached"},
	{"metrics", OPTION_TEXT, AT(metrics), "[ADDR:]PORT", .check = listener_check_address,
         .help = "serve Prometheus metrics there; a port alone means 127.0.0.1"},
	{"max-handshakes", OPTION_NUMBER, AT(max_handshakes), "N", .fallback = "262144",
         .minimum = "1", .maximum = "16777216",
         .help = "handshakes that can be open at once, at 48 bytes each"},
	{"handshake-timeout", OPTION_DURATION, AT(handshake_timeout_ms), "TIME", .fallback = "3s",
         .minimum = "10ms", .maximum = "30s", .help = "how long a SYN-ACK waits for its ACK"},
	{"max-prefixes", OPTION_NUMBER, AT(max_prefixes), "N", .fallback = DEFAULT_MAX_PREFIXES,
         .minimum = "1", .maximum = "20000000",
         .help = "prefix rows in an hour; the rest are summed in one row"},
	{"max-ases", OPTION_NUMBER, AT(max_ases), "N", .fallback = DEFAULT_MAX_ASES, .minimum = "1",
         .maximum = "2000000", .help = "AS rows in an hour; the rest are summed in one row"},
	{"ring-size", OPTION_SIZE, AT(ring_size), "SIZE", .minimum = "4K", .maximum = "64M",
         .help = "each CPU's buffer to the daemon, if not its share of 32M (128K to 4M)"},
	{"spool-size", OPTION_SIZE, AT(spool_size), "SIZE", .fallback = "2G", .minimum = "16K",
         .maximum = "1T", .help = "disk for batches that wait; past it the oldest are dropped"},
	{"solicit", OPTION_CHOICE, AT(solicit), SOLICIT_CHOICES, .fallback = "off",
         .help = "answer a few UDP queries with TC set, so that busy networks without an RTT come back over TCP"},
	{"solicit-min-queries", OPTION_NUMBER, AT(solicit_min_queries), "N", .fallback = "100",
         .minimum = "1", .help = "UDP queries in the hour from which a prefix is solicited"},
	{"solicit-samples", OPTION_NUMBER, AT(solicit_samples), "N", .fallback = "5",
         .minimum = "1", .maximum = "10", .help = "samples wanted from each prefix in an hour"},
	{"solicit-probability", OPTION_REAL, AT(solicit_limits.probability), "P",
         .fallback = "0.01", .minimum = "0.000001", .maximum = "1",
         .help = "the chance that a query of such a prefix is the one"},
	{"solicit-max-share", OPTION_REAL, AT(solicit_limits.max_share), "P", .fallback = "0.01",
         .minimum = "0.000001", .maximum = "1",
         .help = "the most truncated answers, as a share of all UDP queries"},
	{"solicit-max-rate", OPTION_NUMBER, AT(solicit_limits.max_rate), "N", .fallback = "100",
         .minimum = "1", .maximum = "10000", .help = "the most truncated answers in a second"},
	{"solicit-exempt", OPTION_LIST, AT(solicit_exempt_specs), "PREFIX", .check = exempt_check,
         .help = "a network that is never solicited"},
	{"catchment-key-file", OPTION_TEXT, AT(catchment_key_file), "FILE",
         .help = "collect the replies to 'anyrtt catchment probe', with the key in this file"},
	{"catchment-timeout", OPTION_DURATION, AT(catchment_timeout_ms), "TIME", .fallback = "60s",
         .minimum = "100ms", .maximum = "15m", .help = "how long after its probe a reply is late"},
	{"check", OPTION_FLAG, AT(check), .flag_only = true,
         .help = "check the settings, interfaces and AS tables, and exit"},
	{"detach", OPTION_FLAG, AT(detach), .flag_only = true,
         .help = "remove what a killed daemon has left on the interfaces, and exit"},
	{"version", OPTION_FLAG, AT(version), .flag_only = true, .help = "show the version"},
	{0},
};

static const struct usage usage = {
	.command = "anyrttd",
	.about =
		"Times the TCP handshakes of a DNS server's clients, counts their queries, and sends the sums by site, AS and "
		"prefix to PostgreSQL. It runs in the foreground. SIGHUP reloads the settings, SIGUSR1 sends the open windows "
		"now, and SIGTERM sends them and stops.",
	.options = specs,
	.examples = "  anyrttd -i eth0\n"
		    "  anyrttd -i eth0 --site ams --service ns1=192.0.2.53,2001:db8::53 \\\n"
		    "          --db 'host=db.example.net dbname=anyrtt user=anyrtt_ams'\n"
		    "  anyrttd -c /etc/anyrtt/anyrttd.conf --check\n",
};

static const char *host_name(void)
{
	static char name[MAX_NAME_LENGTH + 1];
	struct error error;

	if (!name[0] && (gethostname(name, sizeof(name) - 1) < 0 || name_check(name, &error) < 0))
		strcpy(name, "localhost");
	return name;
}

const char *config_site(const struct config *config)
{
	return config->site ? config->site : host_name();
}

/* An interface's name can hold neither, so "eth0, eth1" means two. */
static void split_interfaces(struct string_list *interfaces)
{
	struct string_list split = {0};

	for (size_t i = 0; i < interfaces->count; i++) {
		char *rest;

		for (char *name = strtok_r(interfaces->items[i], ", \t", &rest); name;
		     name = strtok_r(NULL, ", \t", &rest)) {
			if (!string_list_has(&split, name))
				string_list_add(&split, name);
		}
	}
	string_list_free(interfaces);
	*interfaces = split;
}

static int complete(struct config *config, struct error *error)
{
	options_apply_defaults(&config->options);
	split_interfaces(&config->interfaces);
	if (config->interfaces.count == 0 && config->file)
		return fail(error, "%s names no interface; add a line such as 'interface = eth0'",
		            config->file);
	if (config->interfaces.count == 0)
		return fail(error, "no interface is given; add -i IFACE, or see 'anyrttd --help'");
	if (config->db && !config->site)
		return fail(
			error,
			"a database needs the site's name, which all its servers share; add --site NAME, or 'site = NAME' in the settings");
	if (config->mirror && config->solicit != SOLICIT_OFF)
		return fail(
			error,
			"soliciting answers queries, which a mirror port cannot; turn solicit off, or run on the server itself");
	if (exempt_parse(&config->solicit_exempt, &config->solicit_exempt_specs, error) < 0)
		return fail(error, "solicit-exempt: %s", error->text);
	if (ignored_clients_parse(&config->ignored_clients, &config->ignored_client_specs, error) <
	    0)
		return fail(error, "ignore-client: %s", error->text);
	if (!config->server)
		config->server = xstrdup(host_name());
	if (services_parse(&config->services, &config->service_specs, error) < 0)
		return fail(error, "service: %s", error->text);
	if (tunnel_sources_parse(&config->tunnel_sources, &config->tunnel_source_specs, error) < 0)
		return fail(error, "tunnel-from: %s", error->text);
	/* A broken file must not keep a killed daemon's hooks in place. */
	if (!config->detach && neighbour_names_load(&config->neighbours, &config->neighbour_specs,
	                                            &config->neighbour_files, error) < 0)
		return -1;
	if (ports_parse(&config->ports, &config->port_specs, error) < 0)
		return -1;
	return tunnel_ports_parse(&config->ports, &config->tunnel_port_specs, error);
}

struct config *config_load(int argc, char **argv, struct error *error)
{
	struct config *config = xcalloc(1, sizeof(*config));
	struct options *options = &config->options;

	*options = (struct options){.usage = &usage, .values = config};
	if (options_parse(options, argc, argv, error) == 0) {
		if (options->wants_help || config->version)
			return config;
		if ((!config->file || settings_read(options, config->file, error) == 0) &&
		    complete(config, error) == 0)
			return config;
	}
	config_free(config);
	return NULL;
}

void config_free(struct config *config)
{
	options_free(&config->options);
	services_free(&config->services);
	neighbour_names_free(&config->neighbours);
	prefix_set_free(&config->tunnel_sources);
	prefix_set_free(&config->ignored_clients);
	prefix_set_free(&config->solicit_exempt);
	free(config);
}

static bool texts_differ(const char *a, const char *b)
{
	return a && b ? strcmp(a, b) != 0 : a != b;
}

static bool lists_differ(const struct string_list *a, const struct string_list *b)
{
	for (size_t i = 0; i < a->count && i < b->count; i++) {
		if (texts_differ(a->items[i], b->items[i]))
			return true;
	}
	return a->count != b->count;
}

bool config_differs(const struct config *a, const struct config *b, const char *name)
{
	struct error unknown;
	const struct option_spec *spec = options_find(&usage, name, "setting", &unknown);
	const void *in_a = (const char *)a + spec->offset;
	const void *in_b = (const char *)b + spec->offset;

	switch (spec->type) {
	case OPTION_TEXT:
		return texts_differ(*(char *const *)in_a, *(char *const *)in_b);
	case OPTION_LIST:
		return lists_differ(in_a, in_b);
	case OPTION_FLAG:
		return memcmp(in_a, in_b, sizeof(bool)) != 0;
	case OPTION_CHOICE:
		return memcmp(in_a, in_b, sizeof(int)) != 0;
	default:
		return memcmp(in_a, in_b, sizeof(int64_t)) != 0;
	}
}
