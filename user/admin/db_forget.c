#include "admin/commands.h"
#include "base/clock.h"
#include "base/log.h"
#include "cli/cli.h"
#include "cli/query.h"
#include "window/services.h"

struct values {
	char *site;
	char *server;
	int64_t from;
	int64_t to;
	char *db;
};

static const struct usage usage = {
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

static const char *bound_text(int64_t time_s, char text[TIME_TEXT_SIZE])
{
	return time_s == TIME_NOT_GIVEN ? NULL : time_format(time_s, text);
}

static void report(const struct values *values, const PGresult *result)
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

static int forget(const struct values *values, struct error *error)
{
	char from[TIME_TEXT_SIZE], to[TIME_TEXT_SIZE];
	struct database *database = query_connect(values->db, error);

	if (!database)
		return -1;

	PGresult *result = database_query(
		database,
		"SELECT hours, to_char(earliest, form), to_char(latest + interval '1 hour', form) "
		"FROM anyrtt_store.forget($1, $2, $3, $4), text('YYYY-MM-DD\"T\"HH24:MI:SS\"Z\"') form",
		PARAMETERS(values->site, values->server, bound_text(values->from, from),
	                   bound_text(values->to, to)),
		error);

	if (!result && strcmp(database->sqlstate, "42501") == 0)
		error_set(error, "%s; only the schema's owner may forget", error->text);
	database_close(database);
	if (!result)
		return -1;
	report(values, result);
	PQclear(result);
	return 0;
}

int db_forget_main(int argc, char **argv)
{
	struct values values = {0};
	struct options options = {.usage = &usage, .values = &values};
	struct error error;
	int status = 0;

	cli_parse(&options, argc, argv);
	if (!values.site)
		status = cli_usage_error("give --site NAME");
	else if (!keep_whole_hours(&values))
		status = cli_usage_error("no whole hour lies between --from and --to");
	else if (forget(&values, &error) < 0)
		status = cli_failure(&error);
	options_free(&options);
	return status;
}
