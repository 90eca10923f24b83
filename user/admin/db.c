/* anyrtt db: the commands that look after the database. */
#include "admin/commands.h"
#include "admin/judge.h"
#include "admin/maintain.h"
#include "base/clock.h"
#include "base/log.h"
#include "cli/cli.h"
#include "store/schema.h"
#include "window/services.h"

#include <limits.h>

struct values {
	char *site;
	char *server;
	int64_t from;
	int64_t to;
	bool reader;
	int64_t shards;
	int format;
	char *db;
};

static const struct usage migrate_usage = {
	.command = "anyrtt db migrate",
	.about =
		"Makes the schema in an existing database, or brings it up to date. It is safe to repeat, and to "
		"run while daemons write. It needs no superuser: the database's owner will do.",
	.options = (const struct option_spec[]){DB_OPTION(struct values), {0}},
	.examples =
		"  anyrtt db migrate --db 'host=db.example.net dbname=anyrtt user=anyrtt_owner'\n",
};

static int migrate(void *given, const struct string_list *operands UNUSED, struct error *error)
{
	const struct values *values = given;
	struct migration_outcome outcome;
	struct database *database = query_connect_bare(values->db, error);
	bool failed = !database || schema_migrate(database, &outcome, error) < 0;

	database_close(database);
	if (failed)
		return -1;
	if (outcome.version_before == 0)
		log_info("made the schema, version %d", schema_version());
	else if (outcome.version_before < schema_version())
		log_info("brought the schema from version %d to %d", outcome.version_before,
		         schema_version());
	else if (outcome.changed)
		log_info("renewed the views and functions of schema version %d", schema_version());
	else
		log_info("the schema is up to date, version %d", schema_version());
	return 0;
}

static int migrate_main(int argc, char **argv)
{
	return cli_run(&migrate_usage, &(struct values){0}, migrate, argc, argv);
}

static const struct usage distribute_usage = {
	.command = "anyrtt db distribute",
	.about =
		"Brings the schema on a Citus coordinator up to date, and moves its AS and prefix rows to the "
		"workers. The move is one transaction: daemons spool until it ends, and if it fails nothing has "
		"moved. Run it as the schema's owner.",
	.options =
		(const struct option_spec[]){
			{"shards", OPTION_NUMBER, offsetof(struct values, shards), "N",
                         .help = "the pieces of each table, among which the services are divided",
                         .fallback = "32", .minimum = "1", .maximum = "1024"},
			DB_OPTION(struct values),
			{0},
		},
	.examples = "  anyrtt db distribute --db 'host=coordinator.example.net dbname=anyrtt'\n",
};

static int distribute(void *given, const struct string_list *operands UNUSED, struct error *error)
{
	const struct values *values = given;
	struct database *database = query_connect_bare(values->db, error);
	int moved = database ? schema_distribute(database, (int)values->shards, error) : -1;

	database_close(database);
	if (moved < 0)
		return -1;
	if (moved)
		log_info("moved the AS and prefix rows to the workers, in %d shards",
		         (int)values->shards);
	else
		log_info("the database is distributed already");
	return 0;
}

static int distribute_main(int argc, char **argv)
{
	return cli_run(&distribute_usage, &(struct values){0}, distribute, argc, argv);
}

static const struct usage maintain_usage = {
	.command = "anyrtt db maintain",
	.about =
		"Removes the rows that are older than the retention settings allow, sums up rows for the "
		"reports, renews the planner's statistics, and does what 'db judge' does. Then it prints what each table keeps. Run it "
		"every five minutes, or at least hourly, as the schema's owner; writers and readers may carry on.",
	.options =
		(const struct option_spec[]){
			FORMAT_OPTION(struct values),
			DB_OPTION(struct values),
			{0},
		},
	.examples = "  anyrtt db maintain --db dbname=anyrtt\n"
		    "  anyrtt settings set retention.prefixes 14d --db dbname=anyrtt\n",
};

static int maintain(void *given, const struct string_list *operands UNUSED, struct error *error)
{
	const struct values *values = given;
	struct database *database = query_connect(values->db, error);
	int result = database ? maintain_database(database, values->format, error) : -1;

	database_close(database);
	return result;
}

static int maintain_main(int argc, char **argv)
{
	return cli_run(&maintain_usage, &(struct values){0}, maintain, argc, argv);
}

static const struct usage judge_usage = {
	.command = "anyrtt db judge",
	.about =
		"Judges each minute that has not been, or whose rows have changed, and records the incidents. "
		"It changes no alert, but makes checks quick. Run it every minute, as the schema's owner.",
	.options =
		(const struct option_spec[]){
			{"to", OPTION_TIME, offsetof(struct values, to), "TIME",
                         .help = "judge up to then; by default now"},
			DB_OPTION(struct values),
			{0},
		},
	.examples = "  anyrtt db judge --db dbname=anyrtt\n",
};

static const char *bound_text(int64_t time_s, char text[TIME_TEXT_SIZE])
{
	return time_s == TIME_NOT_GIVEN ? NULL : time_format(time_s, text);
}

static int judge(void *given, const struct string_list *operands UNUSED, struct error *error)
{
	const struct values *values = given;
	char to[TIME_TEXT_SIZE];
	struct database *database = query_connect(values->db, error);
	int result = database ? judge_database(database, bound_text(values->to, to), INT_MAX, error)
	                      : -1;

	database_close(database);
	return result;
}

static int judge_main(int argc, char **argv)
{
	return cli_run(&judge_usage, &(struct values){0}, judge, argc, argv);
}

static const struct usage grant_usage = {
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

static int grant(void *given, const struct string_list *operands, struct error *error)
{
	const struct values *values = given;

	if (operands->count != 1 || values->reader == (values->site != NULL))
		return cli_usage_error("give one ROLE, and either --site NAME or --reader");

	const char *role = operands->items[0];
	PGresult *result = query_once(
		values->db, "SELECT anyrtt_store.grant_access($1, $2)",
		PARAMETERS(role, values->site),
		"grant as the schema's owner, and make the role first if the owner may not", error);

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

static int grant_main(int argc, char **argv)
{
	return cli_run(&grant_usage, &(struct values){0}, grant, argc, argv);
}

static const struct usage forget_usage = {
	.command = "anyrtt db forget",
	.about =
		"Removes the rows of a site, or of one of its servers, from every view, so that its "
		"captures load again. It takes the whole hours from --from to --to, or all of them. "
		"What a daemon measured in those hours is lost for good.",
	.options =
		(const struct option_spec[]){
			{"site", OPTION_TEXT, offsetof(struct values, site), "NAME",
                         .help = "the site", .check = name_check},
			{"server", OPTION_TEXT, offsetof(struct values, server), "NAME",
                         .help = "only this server of the site", .check = name_check},
			{"from", OPTION_TIME, offsetof(struct values, from), "T",
                         .help = "keep everything before this time"},
			{"to", OPTION_TIME, offsetof(struct values, to), "T",
                         .help = "keep everything from this time on"},
			DB_OPTION(struct values),
			{0},
		},
	.examples =
		"  anyrtt db forget --site ams --from 2026-03-01 --to 2026-03-02 --db dbname=anyrtt\n"
		"  anyrtt db forget --site ams --server ns1 --db dbname=anyrtt\n",
};

/* Inwards, so that nothing outside the given times is removed. Returns whether an hour is left. */
static bool keep_whole_hours(struct values *values)
{
	if (values->from != TIME_NOT_GIVEN)
		values->from = (values->from + HOUR_S - 1) / HOUR_S * HOUR_S;
	if (values->to != TIME_NOT_GIVEN)
		values->to = values->to / HOUR_S * HOUR_S;
	return values->to == TIME_NOT_GIVEN || values->from < values->to;
}

static void report_forgotten(const struct values *values, const PGresult *result)
{
	const char *hours = PQgetvalue(result, 0, 0);

	if (strcmp(hours, "0") == 0)
		log_info("there is nothing to forget in those hours");
	else
		log_info("forgot %s hour%s of site %s%s%s, from %s to %s", hours,
		         strcmp(hours, "1") == 0 ? "" : "s", values->site,
		         values->server ? ", server " : "", values->server ?: "",
		         PQgetvalue(result, 0, 1), PQgetvalue(result, 0, 2));
}

static int forget(void *given, const struct string_list *operands UNUSED, struct error *error)
{
	struct values *values = given;
	char from[TIME_TEXT_SIZE], to[TIME_TEXT_SIZE];

	if (!values->site)
		return cli_usage_error("give --site NAME");
	if (!keep_whole_hours(values))
		return cli_usage_error("no whole hour lies between --from and --to");

	PGresult *result = query_once(
		values->db,
		"SELECT hours, to_char(earliest, form), to_char(latest + interval '1 hour', form) "
		"FROM anyrtt_store.forget($1, $2, $3, $4), text('YYYY-MM-DD\"T\"HH24:MI:SS\"Z\"') form",
		PARAMETERS(values->site, values->server, bound_text(values->from, from),
	                   bound_text(values->to, to)),
		"only the schema's owner may forget", error);

	if (!result)
		return -1;
	report_forgotten(values, result);
	PQclear(result);
	return 0;
}

static int forget_main(int argc, char **argv)
{
	return cli_run(&forget_usage, &(struct values){0}, forget, argc, argv);
}

static const struct usage rename_site_usage = {
	.command = "anyrtt db rename-site",
	.operands = "OLD NEW",
	.about =
		"Renames a site in every view, with its settings and the rights of its writers. If NEW "
		"exists, the two are merged, which cannot be undone.",
	.options = (const struct option_spec[]){DB_OPTION(struct values), {0}},
	.examples = "  anyrtt db rename-site amsterdam ams --db dbname=anyrtt\n",
};

static int rename_site(void *given, const struct string_list *operands, struct error *error)
{
	const struct values *values = given;

	if (operands->count != 2 || strcmp(operands->items[0], operands->items[1]) == 0)
		return cli_usage_error("give the site's OLD name and another, NEW one");

	const char *old = operands->items[0], *new = operands->items[1];

	if (name_check(new, error) < 0)
		return cli_usage_error("%s", error->text);

	PGresult *result = query_once(values->db, "SELECT anyrtt_store.rename_site($1, $2)",
	                              PARAMETERS(old, new),
	                              "only the schema's owner may rename a site", error);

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

static int rename_site_main(int argc, char **argv)
{
	return cli_run(&rename_site_usage, &(struct values){0}, rename_site, argc, argv);
}

static const struct command commands[] = {
	{"migrate", "make the schema, or bring it up to date", migrate_main},
	{"maintain", "apply retention, and keep reports fast", maintain_main},
	{"judge", "store the judgement of the alerts, and record incidents", judge_main},
	{"grant", "let a role write one site's data, or read all", grant_main},
	{"forget", "remove whole hours of a site or server", forget_main},
	{"rename-site", "rename a site, or merge it into another", rename_site_main},
	{"distribute", "spread the large tables over the workers of Citus", distribute_main},
	{0},
};

int db_main(int argc, char **argv)
{
	return cli_dispatch("anyrtt db", commands, NULL, argc, argv);
}
