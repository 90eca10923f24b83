/* anyrtt read: the RTTs in capture files, printed or loaded into the database. */
#include "capture/read.h"

#include "base/log.h"
#include "base/random.h"
#include "capture/ledger/load.h"
#include "capture/neighbours.h"
#include "capture/page/page.h"
#include "cli/cli.h"
#include "cli/page/html.h"
#include "cli/query.h"
#include "sensor/ports.h"
#include "sensor/tunnel_ports.h"
#include "store/schema.h"
#include "window/ignored.h"

#include <limits.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

struct values {
	int by;
	int format;
	struct string_list services;
	struct string_list ignored_clients;
	struct string_list ports;
	struct string_list tunnel_ports;
	struct string_list neighbours;
	struct string_list neighbour_files;
	struct string_list asn;
	int64_t timeout_ms;
	int64_t min_age_ms;
	char *db;
	char *site;
	char *server;
	bool names_from_folders;
	int64_t max_prefixes;
	int64_t max_ases;
};

#define FIELD(name) offsetof(struct values, name)

static const struct option_spec specs[] = {
	{"by", OPTION_CHOICE, FIELD(by), GROUPING_CHOICES, .help = "what a printed row stands for",
         .fallback = "service"},
	{"format", OPTION_CHOICE, FIELD(format), PAGE_FORMAT_CHOICES,
         .help = "how to print the rows; html is a page with charts", .fallback = "table"},
	{"service", OPTION_LIST, FIELD(services), "NAME=ADDR[,ADDR...]", .help = SERVICE_HELP,
         .check = service_check},
	{"port", OPTION_LIST, FIELD(ports), "N", .help = PORT_HELP, .check = port_check},
	{"tunnel-port", OPTION_LIST, FIELD(tunnel_ports), "N=KIND", .help = TUNNEL_PORT_HELP,
         .check = tunnel_port_check},
	{"ignore-client", OPTION_LIST, FIELD(ignored_clients), "PREFIX", .help = IGNORE_CLIENT_HELP,
         .check = ignored_client_check},
	{"neighbour", OPTION_LIST, FIELD(neighbours), NEIGHBOUR_VALUE, .help = NEIGHBOUR_HELP,
         .check = neighbour_spec_check},
	{"neighbours", OPTION_LIST, FIELD(neighbour_files), "FILE", .help = NEIGHBOURS_HELP},
	{"asn", OPTION_LIST, FIELD(asn), "FILE",
         .help = "an AS table, in place of the default one; 'none' for no table"},
	{"handshake-timeout", OPTION_DURATION, FIELD(timeout_ms), "TIME",
         .help = "how long a SYN-ACK waits for its ACK", .fallback = "3s", .minimum = "10ms",
         .maximum = "30s"},
	{"min-age", OPTION_DURATION, FIELD(min_age_ms), "TIME",
         .help = "skip files that changed less long ago, as they may still be growing"},
	{"db", OPTION_TEXT, FIELD(db), "CONNINFO",
         .help = "load the rows into this database, a libpq connection string or URI"},
	{"site", OPTION_TEXT, FIELD(site), "NAME", .help = "the site where the files were captured",
         .check = name_check},
	{"server", OPTION_TEXT, FIELD(server), "NAME",
         .help = "the server that captured them; by default this host's name", .check = name_check},
	{"names-from-folders", OPTION_FLAG, FIELD(names_from_folders),
         .help = "take server and site from folders called SERVER_SITE, as ENTRADA does"},
	{"max-prefixes", OPTION_NUMBER, FIELD(max_prefixes), "N",
         .help = "prefix rows to load for an hour; those with a handshake are always kept",
         .fallback = DEFAULT_MAX_PREFIXES, .minimum = "1"},
	{"max-ases", OPTION_NUMBER, FIELD(max_ases), "N", .help = "AS rows to load for an hour",
         .fallback = DEFAULT_MAX_ASES, .minimum = "1"},
	{0},
};

static const struct usage usage = {
	.command = "anyrtt read",
	.operands = "FILE...",
	.about =
		"Times the TCP handshakes and counts the UDP queries in pcap or pcapng files, compressed "
		"or not, also inside tunnels. A FILE may be a folder, a tar archive, or - for standard "
		"input. It prints totals over all files or, with --db, loads every view; what was "
		"loaded before is not counted again.",
	.options = specs,
	.examples =
		"  anyrtt read dns.pcap.gz --by as\n"
		"  anyrtt read dns.pcap.gz --by neighbour --neighbour transit-a=02:00:5e:00:53:01\n"
		"  anyrtt read dns.pcap.gz --format html >dns.html\n"
		"  anyrtt read dns.pcap --by sample --format csv --service ns1=192.0.2.53\n"
		"  anyrtt read /var/captures --site ams --server ns1 --db dbname=anyrtt\n"
		"  anyrtt read /srv/drop --names-from-folders --min-age 5m --db dbname=anyrtt\n",
};

/* Files that overlap in time are open together. */
static void allow_many_files(void)
{
	struct rlimit limit;

	if (getrlimit(RLIMIT_NOFILE, &limit) == 0) {
		limit.rlim_cur = limit.rlim_max;
		setrlimit(RLIMIT_NOFILE, &limit);
	}
}

static int read_files(struct reading *reading, const struct values *values,
                      const struct string_list *operands, struct database *database,
                      struct error *error)
{
	char host[HOST_NAME_MAX + 1] = "localhost";

	gethostname(host, sizeof(host) - 1);
	allow_many_files();
	catalogue_build(&reading->catalogue, operands,
	                &(struct catalogue_rules){.site = values->site,
	                                          .server = values->server ?: host,
	                                          .names_from_folders = values->names_from_folders,
	                                          .needs_site = database != NULL,
	                                          .copies_pipes = database != NULL,
	                                          .min_age_ms = values->min_age_ms});
	if (!asmap_describe(reading->windows.asmap) && values->asn.count == 0 &&
	    (database || values->by == BY_AS))
		log_warning("there is no AS table, so every client is in AS 0; run 'anyrtt asn "
		            "update', or add --asn FILE");
	if (database)
		return load_captures(reading, database, error);
	if (values->format == FORMAT_HTML)
		return read_page(reading, error);
	return read_print(reading, values->by, values->format, error);
}

static int read_with_neighbours(struct reading *reading, const struct values *values,
                                const struct string_list *operands, struct database *database,
                                struct error *error)
{
	struct neighbour_names names;

	if (neighbour_names_load(&names, &values->neighbours, &values->neighbour_files, error) < 0)
		return -1;
	reading->filter.reads_hops = names.list.count > 0 || values->by == BY_NEIGHBOUR;
	reading->finder = reading->filter.reads_hops ? capture_finder_new(&names) : NULL;
	reading->windows.neighbours = names.list;

	int result = read_files(reading, values, operands, database, error);

	if (reading->finder && result == 0)
		capture_warn_of_neighbours(reading->finder);
	finder_free(reading->finder);
	neighbour_names_free(&names);
	return result;
}

static struct database *connect_as_writer(const char *conninfo, struct error *error)
{
	struct database *database = query_connect_bare(conninfo, error);

	if (database && schema_check_for_writing(database, error) < 0) {
		database_close(database);
		return NULL;
	}
	return database;
}

static int run(const struct values *values, const struct string_list *operands)
{
	static struct watched_ports ports;
	const struct string_list no_table = {(char *[]){"none"}, 1};
	bool prints_samples = !values->db && values->by == BY_SAMPLE;
	struct services services;
	struct prefix_set ignored;
	struct error error;

	if (ports_parse(&ports, &values->ports, &error) < 0 ||
	    tunnel_ports_parse(&ports, &values->tunnel_ports, &error) < 0 ||
	    ignored_clients_parse(&ignored, &values->ignored_clients, &error) < 0 ||
	    services_parse(&services, &values->services, &error) < 0)
		return cli_usage_error("%s", error.text);

	struct reading reading = {
		.filter = {.ports = &ports,
	                   .services = &services,
	                   .ignored_clients = ignored,
	                   .seed = random_u64()},
		.timeout_ns = values->timeout_ms * NS_PER_MS,
		.windows = {.services = &services,
	                    .max_prefixes = values->max_prefixes,
	                    .max_ases = values->max_ases},
		.shows_progress =
			isatty(STDERR_FILENO) && !(prints_samples && isatty(STDOUT_FILENO)),
		.next_progress_ns = clock_monotonic_ns() + NS_PER_S / 2,
	};
	struct database *database = values->db ? connect_as_writer(values->db, &error) : NULL;
	int status;

	syn_proxy_init(&reading.syn_proxy);
	if (database || !values->db)
		reading.windows.asmap =
			asmap_open(prints_samples ? &no_table : &values->asn, &error);
	if (!reading.windows.asmap ||
	    read_with_neighbours(&reading, values, operands, database, &error) < 0)
		status = cli_failure(&error);
	else
		status = catalogue_has_failures(&reading.catalogue) ? EXIT_FAILURE : EXIT_SUCCESS;
	catalogue_free(&reading.catalogue);
	syn_proxy_free(&reading.syn_proxy);
	if (reading.windows.asmap)
		asmap_close(reading.windows.asmap);
	database_close(database);
	services_free(&services);
	prefix_set_free(&ignored);
	return status;
}

int read_main(int argc, char **argv)
{
	struct values values = {0};
	struct options options = {.usage = &usage, .values = &values};
	int status;

	cli_parse(&options, argc, argv);
	if (options.operands.count == 0)
		status = cli_usage_error("give a capture file, a folder, or - for standard input");
	else if (values.db && !values.site && !values.names_from_folders)
		status = cli_usage_error("with --db, give --site NAME or --names-from-folders");
	else if (values.db && values.by != BY_SERVICE)
		status = cli_usage_error("--db loads every view and prints none; leave out --by");
	else if (values.format == FORMAT_HTML && (values.db || values.by != BY_SERVICE))
		status = cli_usage_error("--format html draws every view; leave out --by and --db");
	else
		status = run(&values, &options.operands);
	options_free(&options);
	return status;
}
