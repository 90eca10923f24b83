#include "admin/commands.h"
#include "base/log.h"
#include "cli/cli.h"
#include "cli/query.h"
#include "window/services.h"

struct values {
	char *site;
	bool reader;
	char *db;
};

static const struct usage usage = {
	.command = "anyrtt db grant",
	.operands = "ROLE",
	.about =
		"Lets a role submit batches for one site and do nothing else, or read the views and do nothing "
		"else. A role that does not exist is made, able to log in and without a password.",
	.options =
		(const struct option_spec[]){
			{"site", OPTION_TEXT, offsetof(struct values, site), "NAME",
                         .help = "the site that the role may write", .check = name_check},
			{"reader", OPTION_FLAG, offsetof(struct values, reader),
                         .help = "the role may read all sites"},
			DB_OPTION(struct values),
			{0},
		},
	.examples = "  anyrtt db grant anyrtt_ams --site ams --db dbname=anyrtt\n"
		    "  anyrtt db grant grafana --reader --db dbname=anyrtt\n",
};

static int grant(const struct values *values, const char *role, struct error *error)
{
	struct database *database = query_connect(values->db, error);

	if (!database)
		return -1;

	PGresult *result = database_query(database, "SELECT anyrtt_store.grant_access($1, $2)",
	                                  PARAMETERS(role, values->site), error);

	if (!result && strcmp(database->sqlstate, "42501") == 0)
		error_set(
			error,
			"%s; grant as the schema's owner, and make the role first if the owner may not",
			error->text);
	database_close(database);
	if (!result)
		return -1;
	if (values->site)
		log_info("role %s may submit batches for site %s", role, values->site);
	else
		log_info("role %s may read the schema anyrtt", role);
	if (PQgetvalue(result, 0, 0)[0] == 't')
		log_info("the role is new and has no password; set one in psql with: \\password %s",
		         role);
	PQclear(result);
	return 0;
}

int db_grant_main(int argc, char **argv)
{
	struct values values = {0};
	struct options options = {.usage = &usage, .values = &values};
	struct error error;
	int status = 0;

	cli_parse(&options, argc, argv);
	if (options.operands.count != 1 || values.reader == (values.site != NULL))
		status = cli_usage_error("give one ROLE, and either --site NAME or --reader");
	else if (grant(&values, options.operands.items[0], &error) < 0)
		status = cli_failure(&error);
	options_free(&options);
	return status;
}
