/* anyrtt catchment list and remove. */
#include "base/clock.h"
#include "catchment/command.h"
#include "cli/cli.h"
#include "cli/query.h"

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

static int print_rounds(PGresult *rounds, enum format format, struct error *error)
{
	int result = rounds ? query_print_result(rounds, format, error) : -1;

	PQclear(rounds);
	return result;
}

static int list_rounds(void *given, const struct string_list *operands UNUSED, struct error *error)
{
	static const char sql[] =
		"SELECT * FROM anyrtt.catchment_rounds ORDER BY started_at, round";
	const struct values *values = given;

	return print_rounds(query_once(values->db, sql, NO_PARAMETERS, NULL, error), values->format,
	                    error);
}

int catchment_list_main(int argc, char **argv)
{
	return cli_run(&list_usage, &(struct values){0}, list_rounds, argc, argv);
}

/* One statement, so that a wrong name removes nothing. */
static int remove_rounds(void *given, const struct string_list *rounds, struct error *error)
{
	const struct values *values = given;
	struct buffer names = {0};
	char before[TIME_TEXT_SIZE];

	if ((rounds->count > 0) == (values->before != TIME_NOT_GIVEN))
		return cli_usage_error("either name the rounds, or give --before TIME");
	catchment_add_names(&names, rounds);

	PGresult *removed = query_once(
		values->db,
		"SELECT round, anyrtt_store.remove_round(round) AS replies FROM (SELECT unnest($1::text[]) AS round "
		"UNION SELECT round FROM anyrtt.catchment_rounds WHERE started_at < $2 ORDER BY 1) chosen",
		PARAMETERS(buffer_text(&names),
	                   rounds->count ? NULL : time_format(values->before, before)),
		"only the owner of the schema anyrtt may remove rounds", error);

	buffer_free(&names);
	return print_rounds(removed, values->format, error);
}

int catchment_remove_main(int argc, char **argv)
{
	return cli_run(&remove_usage, &(struct values){0}, remove_rounds, argc, argv);
}
