#include "admin/commands.h"
#include "base/log.h"
#include "cli/cli.h"
#include "cli/query.h"
#include "window/services.h"

struct values {
	char *db;
};

static const struct usage usage = {
	.command = "anyrtt db rename-site",
	.operands = "OLD NEW",
	.about =
		"Renames a site in every view, with its settings and the rights of its writers. If NEW "
		"exists, the two are merged, which cannot be undone.",
	.options = (const struct option_spec[]){DB_OPTION(struct values), {0}},
	.examples = "  anyrtt db rename-site amsterdam ams --db dbname=anyrtt\n",
};

static int rename_site(const char *conninfo, const char *old, const char *new, struct error *error)
{
	struct database *database = query_connect(conninfo, error);

	if (!database)
		return -1;

	PGresult *result = database_query(database, "SELECT anyrtt_store.rename_site($1, $2)",
	                                  PARAMETERS(old, new), error);

	if (!result && strcmp(database->sqlstate, "42501") == 0)
		error_set(error, "%s; only the schema's owner may rename a site", error->text);
	database_close(database);
	if (!result)
		return -1;
	if (PQgetvalue(result, 0, 0)[0] == 't')
		log_info("merged site %s into %s", old, new);
	else
		log_info("renamed site %s to %s", old, new);
	log_info("change its daemons and loads to site %s too, or %s comes back", new, old);
	PQclear(result);
	return 0;
}

int db_rename_site_main(int argc, char **argv)
{
	struct values values = {0};
	struct options options = {.usage = &usage, .values = &values};
	struct error error;
	int status = 0;

	cli_parse(&options, argc, argv);

	char **names = options.operands.items;

	if (options.operands.count != 2 || strcmp(names[0], names[1]) == 0)
		status = cli_usage_error("give the site's OLD name and another, NEW one");
	else if (name_check(names[1], &error) < 0)
		status = cli_usage_error("%s", error.text);
	else if (rename_site(values.db, names[0], names[1], &error) < 0)
		status = cli_failure(&error);
	options_free(&options);
	return status;
}
