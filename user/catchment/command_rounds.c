/* anyrtt catchment list and remove. */
#include "base/clock.h"
#include "catchment/command.h"
#include "cli/cli.h"
#include "cli/query.h"

#include <stdlib.h>
#include <string.h>

#define INSUFFICIENT_PRIVILEGE "42501"

struct values {
	int64_t before;
	int format;
	char *db;
};

static const struct usage list_usage = {
	.command = "anyrtt catchment list",
	.about = "Lists the rounds, the oldest first.",
	.options = (const struct option_spec[]){FORMAT_OPTION(struct values),
                                                DB_OPTION(struct values),
                                                {0}},
	.examples = "  anyrtt catchment list --db dbname=anyrtt\n",
};

static const struct usage remove_usage = {
	.command = "anyrtt catchment remove",
	.operands = "[ROUND...]",
	.about =
		"Removes rounds for good, and frees their names. Replies that are still on their way are ignored.",
	.options =
		(const struct option_spec[]){
			{"before", OPTION_TIME, offsetof(struct values, before), "TIME",
                         .help = "all rounds that began before this time"},
			FORMAT_OPTION(struct values),
			DB_OPTION(struct values),
			{0},
		},
	.examples = "  anyrtt catchment remove trial --db dbname=anyrtt\n"
		    "  anyrtt catchment remove --before 90d --db dbname=anyrtt\n",
};

int catchment_list_main(int argc, char **argv)
{
	struct values values = {0};
	struct options options = {.usage = &list_usage, .values = &values};
	struct error error;

	cli_parse(&options, argc, argv);

	struct database *database = query_connect(values.db, &error);
	int result =
		!database
			? -1
			: query_print(
				  database,
				  "SELECT * FROM anyrtt.catchment_rounds ORDER BY started_at, round",
				  NO_PARAMETERS, values.format, &error);

	database_close(database);
	options_free(&options);
	return result < 0 ? cli_failure(&error) : EXIT_SUCCESS;
}

/* One statement, so that a wrong name removes nothing. */
static int remove_rounds(const struct values *values, const struct string_list *rounds,
                         struct error *error)
{
	struct database *database = query_connect(values->db, error);
	struct buffer names = {0};
	char before[TIME_TEXT_SIZE];

	if (!database)
		return -1;
	catchment_add_names(&names, rounds);

	int result = query_print(
		database,
		"SELECT round, anyrtt_store.remove_round(round) AS replies FROM (SELECT unnest($1::text[]) AS round "
		"UNION SELECT round FROM anyrtt.catchment_rounds WHERE started_at < $2 ORDER BY 1) chosen",
		PARAMETERS(buffer_text(&names),
	                   rounds->count ? NULL : time_format(values->before, before)),
		values->format, error);

	if (strcmp(database->sqlstate, INSUFFICIENT_PRIVILEGE) == 0)
		error_set(error, "only the owner of the schema anyrtt may remove rounds");
	buffer_free(&names);
	database_close(database);
	return result;
}

int catchment_remove_main(int argc, char **argv)
{
	struct values values = {0};
	struct options options = {.usage = &remove_usage, .values = &values};
	struct error error;
	int status = EXIT_SUCCESS;

	cli_parse(&options, argc, argv);
	if ((options.operands.count > 0) == (values.before != TIME_NOT_GIVEN))
		status = cli_usage_error("either name the rounds, or give --before TIME");
	else if (remove_rounds(&values, &options.operands, &error) < 0)
		status = cli_failure(&error);
	options_free(&options);
	return status;
}
