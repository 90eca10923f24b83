/* anyrtt settings: the thresholds and retention times that the database holds. */
#include "admin/commands.h"
#include "base/log.h"
#include "cli/cli.h"
#include "cli/query.h"
#include "window/services.h"

#define INVALID_PARAMETER_VALUE "22023"
#define INSUFFICIENT_PRIVILEGE "42501"

struct values {
	char *service;
	char *site;
	int format;
	char *db;
};

static const struct usage usage = {
	.command = "anyrtt settings",
	.operands = "[list | set KEY VALUE | unset KEY]",
	.about =
		"Lists the settings in the database with their meaning, or changes one. The most specific value "
		"counts: for a site and service, for a site, for a service, for all, then the default. With "
		"--service or --site, the list shows the values that count there.",
	.options =
		(const struct option_spec[]){
			{"service", OPTION_TEXT, offsetof(struct values, service), "NAME",
                         .help = "for this service only", .check = name_check},
			{"site", OPTION_TEXT, offsetof(struct values, site), "NAME",
                         .help = "for this site only", .check = name_check},
			FORMAT_OPTION(struct values),
			DB_OPTION(struct values),
			{0},
		},
	.examples = "  anyrtt settings --db dbname=anyrtt\n"
		    "  anyrtt settings set retention.prefixes 14d --db dbname=anyrtt\n"
		    "  anyrtt settings unset retention.prefixes --db dbname=anyrtt\n",
};

static int list(struct database *database, const struct values *values, struct error *error)
{
	const char *columns = values->format == FORMAT_TABLE
	                              ? "key, service, site, value, default_value, unit, meaning"
	                              : "*";
	struct buffer sql = {0};

	if (values->service || values->site)
		buffer_printf(
			&sql,
			"SELECT DISTINCT ON (key) %s FROM anyrtt.settings WHERE (service IS NULL OR service = $1) "
			"AND (site IS NULL OR site = $2) ORDER BY key, site IS NULL, service IS NULL",
			columns);
	else
		buffer_printf(
			&sql,
			"SELECT %s FROM anyrtt.settings ORDER BY key, site NULLS FIRST, service NULLS FIRST",
			columns);

	struct parameters parameters = PARAMETERS(values->service, values->site);
	int result = query_print(database, buffer_text(&sql),
	                         values->service || values->site ? parameters : NO_PARAMETERS,
	                         values->format, error);

	buffer_free(&sql);
	return result;
}

/* Without a value it unsets. */
static int change(struct database *database, const struct values *values, const char *key,
                  const char *value, struct error *error)
{
	PGresult *result = database_query(
		database,
		"SELECT anyrtt_store.change_setting($1, $2, $3, $4), "
		"$3 <> ALL (SELECT name FROM anyrtt_store.service), $4 <> ALL (SELECT name FROM anyrtt_store.site)",
		PARAMETERS(key, value, values->service, values->site), error);

	if (!result && strcmp(database->sqlstate, INSUFFICIENT_PRIVILEGE) == 0)
		return fail(error, "only the owner of the schema anyrtt may change settings");
	if (!result)
		return -1;
	if (!value && PQgetvalue(result, 0, 0)[0] == 'f')
		log_warning("%s was not set there; nothing has changed", key);
	if (value && values->service && PQgetvalue(result, 0, 1)[0] == 't')
		log_warning("set, but no data has come from a service named %s", values->service);
	if (value && values->site && PQgetvalue(result, 0, 2)[0] == 't')
		log_warning("set, but no data has come from a site named %s", values->site);
	PQclear(result);
	return 0;
}

static bool is_request(const struct string_list *words, const char *verb, size_t count)
{
	return words->count == count && strcmp(words->items[0], verb) == 0;
}

static int run(void *given, const struct string_list *words, struct error *error)
{
	const struct values *values = given;
	bool lists = words->count == 0 || is_request(words, "list", 1);
	bool sets = !lists && is_request(words, "set", 3);

	if (!lists && !sets && !is_request(words, "unset", 2))
		return cli_usage_error("give 'list', 'set KEY VALUE' or 'unset KEY'");

	struct database *database = query_connect(values->db, error);

	if (!database)
		return -1;

	int result = lists ? list(database, values, error)
	                   : change(database, values, words->items[1],
	                            sets ? words->items[2] : NULL, error);
	bool is_mistake = strcmp(database->sqlstate, INVALID_PARAMETER_VALUE) == 0;

	database_close(database);
	return is_mistake ? cli_usage_error("%s", error->text) : result;
}

int settings_main(int argc, char **argv)
{
	return cli_run(&usage, &(struct values){0}, run, argc, argv);
}
