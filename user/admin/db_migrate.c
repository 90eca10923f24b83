#include "admin/commands.h"
#include "base/log.h"
#include "cli/cli.h"
#include "cli/query.h"
#include "store/schema.h"

struct values {
	char *db;
};

static const struct usage usage = {
	.command = "anyrtt db migrate",
	.about =
		"Makes the schema in an existing database, or brings it up to date. It is safe to repeat, and to "
		"run while daemons write. It needs no superuser: the database's owner will do.",
	.options = (const struct option_spec[]){DB_OPTION(struct values), {0}},
	.examples =
		"  anyrtt db migrate --db 'host=db.example.net dbname=anyrtt user=anyrtt_owner'\n",
};

int db_migrate_main(int argc, char **argv)
{
	struct values values = {0};
	struct options options = {.usage = &usage, .values = &values};
	struct migration_outcome outcome;
	struct error error;

	cli_parse(&options, argc, argv);

	struct database *database = query_connect_bare(values.db, &error);
	bool failed = !database || schema_migrate(database, &outcome, &error) < 0;

	database_close(database);
	options_free(&options);
	if (failed)
		return cli_failure(&error);
	if (outcome.version_before == 0)
		log_info("made the schema, version %d", schema_version());
	else if (outcome.changed)
		log_info("brought the schema from version %d to %d", outcome.version_before,
		         schema_version());
	else
		log_info("the schema is up to date, version %d", schema_version());
	return 0;
}
