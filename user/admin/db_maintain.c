#include "admin/commands.h"
#include "admin/maintain.h"
#include "cli/cli.h"
#include "cli/query.h"

#include <stdlib.h>

struct values {
	int format;
	char *db;
};

static const struct usage usage = {
	.command = "anyrtt db maintain",
	.about =
		"Removes the rows that are older than the retention settings allow, sums up ended hours for the "
		"reports, and renews the planner's statistics. Then it prints what each table keeps. Run it "
		"every hour, as the schema's owner; writers and readers may carry on.",
	.options =
		(const struct option_spec[]){
			FORMAT_OPTION(struct values),
			DB_OPTION(struct values),
			{0},
		},
	.examples = "  anyrtt db maintain --db dbname=anyrtt\n"
		    "  anyrtt settings set retention.prefixes 14d --db dbname=anyrtt\n",
};

int db_maintain_main(int argc, char **argv)
{
	struct values values = {0};
	struct options options = {.usage = &usage, .values = &values};
	struct error error;

	cli_parse(&options, argc, argv);

	struct database *database = query_connect(values.db, &error);
	int status = database && maintain_database(database, values.format, &error) == 0
	                     ? EXIT_SUCCESS
	                     : cli_failure(&error);

	database_close(database);
	options_free(&options);
	return status;
}
