#include "admin/commands.h"
#include "alerts/commands.h"
#include "anyrtt/commands.h"
#include "base/log.h"
#include "capture/read.h"
#include "catchment/command.h"
#include "cli/cli.h"
#include "nodes/command.h"
#include "optimal/command.h"
#include "reports/commands.h"

#include <stdlib.h>
#include <string.h>

static const struct command commands[] = {
	{"top", "show the running daemon's services, ASes and prefixes", top_main},
	{"status", "show the running daemon's hooks, counters and spool", status_main},
	{"read", "time the handshakes in capture files, or load them", read_main},
	{"report", "rank sites and networks, and find routing faults", report_main},
	{"check", "show the alerts that fire, and pass them on", check_main},
	{"event", "log changes and planned work, and mute the alerts meanwhile", event_main},
	{"catchment", "map which site each network reaches, and predict the load", catchment_main},
	{"settings", "list or change the thresholds and retention times", settings_main},
	{"db", "set up and look after the database", db_main},
	{"asn", "look addresses up in the AS tables, or download a table", asn_main},
	{"nodes", "find the nodes behind an anycast address, from many vantage points", nodes_main},
	{"optimal", "compare the site that each client reaches with its best one", optimal_main},
	{0},
};

static const char examples[] = "Examples:\n"
			       "  anyrtt top\n"
			       "  anyrtt read dns.pcap.gz --by as\n"
			       "  anyrtt db migrate --db 'host=db.example.net dbname=anyrtt'\n";

int main(int argc, char **argv)
{
	log_init("anyrtt", false);
	if (argc == 2 && strcmp(argv[1], "--version") == 0) {
		puts("anyrtt " ANYRTT_VERSION);
		return EXIT_SUCCESS;
	}
	return cli_dispatch("anyrtt", commands, examples, argc, argv);
}
