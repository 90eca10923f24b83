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

static int print_answers(struct asmap *map, const struct address *addresses, size_t count,
                         enum format format, struct error *error)
{
	static const struct column columns[] = {{"address", COLUMN_TEXT},
	                                        {"asn", COLUMN_NUMBER},
	                                        {"as_name", COLUMN_TEXT},
	                                        {"country", COLUMN_TEXT},
	                                        {"source", COLUMN_TEXT}};
	struct table *table = table_new(stdout, format, columns, ARRAY_LENGTH(columns));

	for (size_t i = 0; i < count; i++) {
		char text[ADDRESS_TEXT_SIZE];
		struct as_answer answer;

		asmap_lookup(map, &addresses[i], &answer);
		table_cell(table, address_format(&addresses[i], text));
		table_cellf(table, "%u", answer.asn);
		table_cell(table, asmap_name(map, answer.asn));
		table_cell(table, answer.country[0] ? answer.country : NULL);
		table_cell(table, answer.source);
	}
	return table_finish(table, error);
}

static int look_up(const struct lookup_values *values, const struct string_list *operands,
                   struct address *addresses)
{
	struct error error;

	if (operands->count == 0)
		return cli_usage_error("no address is given; try 'anyrtt asn lookup 192.0.2.1'");
	for (size_t i = 0; i < operands->count; i++) {
		if (!address_parse(operands->items[i], &addresses[i]))
			return cli_usage_error("'%s' is not an IP address", operands->items[i]);
	}

	struct asmap *map = asmap_open(&values->asn, &error);

	if (!map)
		return cli_failure(&error);
	if (!asmap_describe(map) && values->asn.count == 0)
		log_warning(
			"no AS table is installed: run 'anyrtt asn update', or give --asn FILE");

	int result = print_answers(map, addresses, operands->count, values->format, &error);

	asmap_close(map);
	return result < 0 ? cli_failure(&error) : EXIT_SUCCESS;
}

static int lookup_main(int argc, char **argv)
{
	struct lookup_values values = {0};
	struct options options = {.usage = &lookup_usage, .values = &values};

	cli_parse(&options, argc, argv);

	struct address *addresses = xcalloc(options.operands.count, sizeof(*addresses));
	int status = look_up(&values, &options.operands, addresses);

	free(addresses);
	options_free(&options);
	return status;
}

struct update_values {
	char *url;
	char *output;
	char *ca_file;
	int64_t timeout;
	int64_t max_size;
	int64_t min_routes;
};

static const struct option_spec update_options[] = {
	{"url", OPTION_TEXT, offsetof(struct update_values, url), "URL",
         .help = "where the table is, in any format that --asn reads",
         .fallback = "https://iptoasn.com/data/ip2asn-combined.tsv.gz"},
	{"output", OPTION_TEXT, offsetof(struct update_values, output), "FILE",
         .help = "the table to replace", .fallback = ASMAP_DEFAULT_TABLE},
	{"timeout", OPTION_DURATION, offsetof(struct update_values, timeout), "TIME",
         .help = "the time for the whole download", .fallback = "5m", .minimum = "100ms",
         .maximum = "1d"},
	{"max-size", OPTION_SIZE, offsetof(struct update_values, max_size), "SIZE",
         .help = "the largest download to take", .fallback = "256M", .minimum = "1K",
         .maximum = "4G"},
	{"min-routes", OPTION_NUMBER, offsetof(struct update_values, min_routes), "N",
         .help = "the fewest routes to take; without it, 1000 and half of the old table's",
         .minimum = "1", .maximum = "10000000"},
	{"ca-file", OPTION_TEXT, offsetof(struct update_values, ca_file), "FILE",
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

static int run_update(const struct update *update)
{
	struct update_result result;
	char label[URL_LABEL_SIZE];
	struct error error;

	if (http_check_download_url(update->download.url, &error) < 0)
		return cli_usage_error("--url: %s", error.text);
	http_label(update->download.url, label);

	int outcome = update_table(update, &result, &error);

	if (outcome < 0 && access(update->output, F_OK) == 0)
		error_set(&error, "%s; %s stays as it was", error.text, update->output);
	if (outcome < 0)
		return cli_failure(&error);
	if (outcome == 0)
		log_info("%s is up to date", update->output);
	else
		log_info("%s now holds %zu %s from %s", update->output, result.size, result.unit,
		         label);
	return EXIT_SUCCESS;
}

static int update_main(int argc, char **argv)
{
	struct update_values values = {0};
	struct options options = {.usage = &update_usage, .values = &values};

	/* The parser would repeat a stray URL, token and all, in its message. */
	for (int i = 1; i < argc; i++) {
		if (strstr(argv[i], "://") && strncmp(argv[i], "--url=", 6) != 0 &&
		    strcmp(argv[i - 1], "--url") != 0)
			return cli_usage_error("a URL must follow --url");
	}
	cli_parse(&options, argc, argv);

	int status = run_update(&(struct update){
		.download = {values.url, values.ca_file, values.timeout,
	                     .max_bytes = values.max_size},
		.output = values.output,
		.min_routes = values.min_routes,
	});

	options_free(&options);
	return status;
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
