/* anyrtt catchment import: a round from another tool's output. */
#include "base/clock.h"
#include "base/log.h"
#include "catchment/command.h"
#include "catchment/import.h"
#include "cli/cli.h"
#include "cli/query.h"
#include "window/services.h"

#include <inttypes.h>
#include <stdlib.h>
#include <sys/stat.h>

struct values {
	char *round;
	char *source;
	char *origin;
	char *site;
	struct string_list asn;
	int64_t at;
	bool skip_bad_rows;
	char *db;
	int format;
};

#define AT(field) offsetof(struct values, field)

static const struct option_spec specs[] = {
	{"round", OPTION_TEXT, AT(round), "NAME", .check = name_check,
         .help = "a new name for the round"},
	{"source", OPTION_TEXT, AT(source), "ADDR",
         .help = "take only the replies to this address"},
	{"origin", OPTION_TEXT, AT(origin), "ID", .help = "take only the rows with this origin_id"},
	{"site", OPTION_TEXT, AT(site), "NAME",
         .help = "take only the replies that this site caught, of a unicast measurement"},
	{"asn", OPTION_LIST, AT(asn), "FILE",
         .help = "an AS table, in place of the file's own ASes and of the installed table"},
	{"at", OPTION_TIME, AT(at), "TIME",
         .help = "when the round began, if not by the file's rows or else its date"},
	{"skip-bad-rows", OPTION_FLAG, AT(skip_bad_rows),
         .help = "count rows that cannot be read, instead of stopping"},
	DB_OPTION(struct values),
	FORMAT_OPTION(struct values),
	{0},
};

static const struct usage usage = {
	.command = "anyrtt catchment import",
	.operands = "FILE...",
	.about =
		"Stores the output of verfploeter, MAnycastR or packetcapr as one round, whole or not at all. "
		"Site names are taken as they stand. The first reply of a block in the files wins.",
	.options = specs,
	.examples =
		"  anyrtt catchment import baseline.csv.gz --round baseline --db dbname=anyrtt\n",
};

static int read_files(struct reply_file *file, const struct string_list *paths, struct error *error)
{
	int result = 0;

	for (size_t i = 0; i < paths->count && result == 0; i++) {
		struct input *input = input_open(paths->items[i], error);

		if (!input)
			return -1;
		result = reply_file_read(file, input, error);
		input_close(input);
	}
	if (result == 0 && file->bad_rows > 0)
		log_warning("skipped %" PRIu64 " bad rows; the first is %s", file->bad_rows,
		            file->first_bad_row.text);
	return result;
}

static uint32_t choose_start(const struct values *values, const struct import *import,
                             const char *path)
{
	struct stat status;

	if (values->at != TIME_NOT_GIVEN)
		return values->at;
	if (import->earliest_s)
		return import->earliest_s;
	return stat(path, &status) == 0 ? status.st_mtime : clock_utc_ns() / NS_PER_S;
}

static int print_summary(const struct values *values, const struct import *import,
                         uint64_t bad_rows, struct error *error)
{
	static const struct column columns[] = {
		{"round", COLUMN_TEXT},           {"sites", COLUMN_NUMBER},
		{"blocks", COLUMN_NUMBER},        {"duplicates", COLUMN_NUMBER},
		{"wrong_address", COLUMN_NUMBER}, {"other_source", COLUMN_NUMBER},
		{"bad_rows", COLUMN_NUMBER},
	};
	const uint64_t counts[] = {import->site_count,       import->blocks.count,
	                           import->drops.duplicates, import->drops.wrong_address,
	                           import->other_source,     bad_rows};
	struct table *table = table_new(stdout, values->format, columns, ARRAY_LENGTH(columns));

	table_cell(table, values->round);
	for (size_t i = 0; i < ARRAY_LENGTH(counts); i++)
		table_cellf(table, "%" PRIu64, counts[i]);
	return table_finish(table, error);
}

static int run(const struct values *values, const struct string_list *paths, struct import *import,
               struct database *database, struct error *error)
{
	struct reply_file file = {
		.take = import_take, .context = import, .skips_bad_rows = values->skip_bad_rows};

	import->asmap = asmap_open(&values->asn, error);
	if (!import->asmap || read_files(&file, paths, error) < 0)
		return -1;
	if (import->blocks.count == 0)
		return fail(error,
		            "%s gives no block: %" PRIu64
		            " replies are from a wrong address, and %" PRIu64
		            " not for that --source, --origin or --site",
		            paths->items[0], import->drops.wrong_address, import->other_source);
	if (import_check_anycast(import, error) < 0)
		return fail(error, "%s: %s", paths->items[0], error->text);
	if (import->mixes_sources)
		log_warning(
			"the replies are to several addresses or origins, whose routes may differ; --source or --origin takes one");
	if (import_store(import, database, values->round,
	                 choose_start(values, import, paths->items[0]), error) < 0)
		return -1;
	return print_summary(values, import, file.bad_rows, error);
}

static int check_and_run(const struct values *values, const struct string_list *paths)
{
	struct address source;
	struct import import = {
		.prefers_asmap = values->asn.count > 0,
		.only_to = values->source ? &source : NULL,
		.only_origin = values->origin,
		.only_site = values->site,
	};
	struct error error;

	if (paths->count == 0 || !values->round)
		return cli_usage_error("give a FILE and --round NAME");
	if (values->source && !address_parse(values->source, &source))
		return cli_usage_error("--source: '%s' is no address", values->source);
	if (values->at != TIME_NOT_GIVEN && (values->at < 0 || values->at > UINT32_MAX))
		return cli_usage_error("--at: the time must lie between 1970 and 2106");

	struct database *database = query_connect(values->db, &error);

	if (!database)
		return cli_failure(&error);
	import_init(&import);

	int result = run(values, paths, &import, database, &error);

	asmap_close(import.asmap);
	import_free(&import);
	database_close(database);
	return result < 0 ? cli_failure(&error) : EXIT_SUCCESS;
}

int catchment_import_main(int argc, char **argv)
{
	struct values values = {0};
	struct options options = {.usage = &usage, .values = &values};

	cli_parse(&options, argc, argv);

	int status = check_and_run(&values, &options.operands);

	options_free(&options);
	return status;
}
