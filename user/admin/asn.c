/* anyrtt asn: looks addresses up in the AS tables, and downloads a table. */
#include "admin/commands.h"
#include "asmap/asmap.h"
#include "asmap/update.h"
#include "base/log.h"
#include "cli/cli.h"

#include <stdlib.h>
#include <unistd.h>

struct lookup_values {
	struct string_list asn;
	int format;
};

static const struct option_spec lookup_options[] = {
	{"asn", OPTION_LIST, offsetof(struct lookup_values, asn), "FILE",
         .help = "an AS table; without one, the table of 'anyrtt asn update' or libloc's"},
	FORMAT_OPTION(struct lookup_values),
	{0},
};

static const struct usage lookup_usage = {
	.command = "anyrtt asn lookup",
	.operands = "ADDR...",
	.about = "Shows each address's AS, its name and country, and the table that gave the AS.",
	.options = lookup_options,
	.examples =
		"  anyrtt asn lookup 192.0.2.1 2001:db8::53\n"
		"  anyrtt asn lookup 10.1.2.3 --asn internal.csv --asn pfx2as.gz --format json\n",
};

static int print_answers(struct asmap *map, const struct string_list *addresses, enum format format,
                         struct error *error)
{
	static const struct column columns[] = {{"address", COLUMN_TEXT},
	                                        {"asn", COLUMN_NUMBER},
	                                        {"as_name", COLUMN_TEXT},
	                                        {"country", COLUMN_TEXT},
	                                        {"source", COLUMN_TEXT}};
	struct table *table = table_new(stdout, format, columns, ARRAY_LENGTH(columns));

	for (size_t i = 0; i < addresses->count; i++) {
		char text[ADDRESS_TEXT_SIZE];
		struct address address;
		struct as_answer answer;

		address_parse(addresses->items[i], &address);
		asmap_lookup(map, &address, &answer);
		table_cell(table, address_format(&address, text));
		table_cellf(table, "%u", answer.asn);
		table_cell(table, asmap_name(map, answer.asn));
		table_cell(table, answer.country[0] ? answer.country : NULL);
		table_cell(table, answer.source);
	}
	return table_finish(table, error);
}

static int look_up(void *given, const struct string_list *operands, struct error *error)
{
	const struct lookup_values *values = given;

	if (operands->count == 0)
		return cli_usage_error("no address is given; try 'anyrtt asn lookup 192.0.2.1'");
	for (size_t i = 0; i < operands->count; i++) {
		if (!address_parse(operands->items[i], &(struct address){0}))
			return cli_usage_error("'%s' is not an IP address", operands->items[i]);
	}

	struct asmap *map = asmap_open(&values->asn, error);

	if (!map)
		return -1;
	if (!asmap_describe(map) && values->asn.count == 0)
		log_warning(
			"no AS table is installed: run 'anyrtt asn update', or give --asn FILE");

	int result = print_answers(map, operands, values->format, error);

	asmap_close(map);
	return result;
}

static int lookup_main(int argc, char **argv)
{
	return cli_run(&lookup_usage, &(struct lookup_values){0}, look_up, argc, argv);
}

static const struct option_spec update_options[] = {
	{"url", OPTION_TEXT, offsetof(struct update, download.url), "URL",
         .help = "where the table is, in any format that --asn reads",
         .fallback = "https://iptoasn.com/data/ip2asn-combined.tsv.gz"},
	{"output", OPTION_TEXT, offsetof(struct update, output), "FILE",
         .help = "the table to replace", .fallback = ASMAP_DEFAULT_TABLE},
	{"timeout", OPTION_DURATION, offsetof(struct update, download.timeout_ms), "TIME",
         .help = "the time for the whole download", .fallback = "5m", .minimum = "100ms",
         .maximum = "1d"},
	{"max-size", OPTION_SIZE, offsetof(struct update, download.max_bytes), "SIZE",
         .help = "the largest download to take", .fallback = "256M", .minimum = "1K",
         .maximum = "4G"},
	{"min-routes", OPTION_NUMBER, offsetof(struct update, min_routes), "N",
         .help = "the fewest routes to take; without it, 1000 and half of the old table's",
         .minimum = "1", .maximum = "10000000"},
	{"ca-file", OPTION_TEXT, offsetof(struct update, download.ca_file), "FILE",
         .help = "certificates to trust, for a mirror with a private CA"},
	{0},
};

static const struct usage update_usage = {
	.command = "anyrtt asn update",
	.about =
		"Downloads an AS table, checks it and swaps it in. A bad download leaves the old one.",
	.options = update_options,
	.examples =
		"  sudo anyrtt asn update\n"
		"  anyrtt asn update --url https://mirror.example.net/asn.mmdb --output asn.mmdb\n",
};

static int run_update(void *given, const struct string_list *operands UNUSED, struct error *error)
{
	const struct update *update = given;
	struct update_result result;
	char label[URL_LABEL_SIZE];

	if (http_check_download_url(update->download.url, error) < 0)
		return cli_usage_error("--url: %s", error->text);
	http_label(update->download.url, label);

	int outcome = update_table(update, &result, error);

	if (outcome < 0 && access(update->output, F_OK) == 0)
		error_set(error, "%s; %s stays as it was", error->text, update->output);
	if (outcome < 0)
		return -1;
	if (outcome == 0)
		log_info("%s is up to date", update->output);
	else
		log_info("%s now holds %zu %s from %s", update->output, result.size, result.unit,
		         label);
	return EXIT_SUCCESS;
}

static int update_main(int argc, char **argv)
{
	/* The parser would repeat a stray URL, token and all, in its message. */
	for (int i = 1; i < argc; i++) {
		if (strstr(argv[i], "://") && strncmp(argv[i], "--url=", 6) != 0 &&
		    strcmp(argv[i - 1], "--url") != 0)
			return cli_usage_error("a URL must follow --url");
	}
	return cli_run(&update_usage, &(struct update){0}, run_update, argc, argv);
}

int asn_main(int argc, char **argv)
{
	static const struct command commands[] = {
		{"lookup", "show the AS, name and country of addresses", lookup_main},
		{"update", "download an AS table and swap it in", update_main},
		{0},
	};

	return cli_dispatch("anyrtt asn", commands, NULL, argc, argv);
}
