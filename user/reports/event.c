/* anyrtt event: the operator's log of changes and maintenance. */
#include "base/log.h"
#include "base/number.h"
#include "base/utf8.h"
#include "cli/cli.h"
#include "cli/query.h"
#include "reports/arguments.h"
#include "reports/cells.h"
#include "reports/commands.h"
#include "window/services.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_TEXT_BYTES = 1000 };

struct values {
	int64_t at, from, to;
	char *until;
	char *service;
	struct string_list sites;
	char *server;
	char *neighbour;
	struct string_list ases;
	bool mute;
	int format;
	char *db;
};

#define AT(field) offsetof(struct values, field)

static const struct usage add_usage = {
	.command = "anyrtt event add",
	.operands = "TEXT",
	.about =
		"Logs a change or planned work, and prints its id. Events show on the dashboards, and "
		"'anyrtt report change --event ID' says what one did to the RTT. With --mute, the alerts that "
		"the event explains are silent until it ends.",
	.options =
		(const struct option_spec[]){
			{"at", OPTION_TIME, AT(at), "TIME", .help = "when it happened, or begins",
                         .fallback = "now"},
			{"until", OPTION_TEXT, AT(until), "TIME",
                         .help = "when it ends; a duration such as 2h counts from its start"},
			{"service", OPTION_TEXT, AT(service), "NAME",
                         .help = "it concerns this service only", .check = name_check},
			{"site", OPTION_LIST, AT(sites), "NAME",
                         .help = "it concerns this site only", .check = name_check},
			{"server", OPTION_TEXT, AT(server), "NAME",
                         .help = "it concerns this server of --site only", .check = name_check},
			{"neighbour", OPTION_TEXT, AT(neighbour), "[SITE/]NAME",
                         .help = "it concerns the BGP sessions with this neighbour only",
                         .check = neighbour_check},
			{"as", OPTION_LIST, AT(ases), "NUMBER",
                         .help = "it concerns the clients in this AS only", .check = as_check},
			{"mute", OPTION_FLAG, AT(mute),
                         .help = "silence its alerts; needs --until"},
			DB_OPTION(struct values),
			{0},
		},
	.examples =
		"  anyrtt event add 'prepend twice at NRT' --site nrt --db dbname=anyrtt\n"
		"  anyrtt event add 'new router' --site ams --mute --until 2h --db dbname=anyrtt\n"
		"  anyrtt event add 'new port' --neighbour ams/ntt --mute --until 1h --db dbname=anyrtt\n",
};

static const struct usage list_usage = {
	.command = "anyrtt event list",
	.about =
		"Lists the events, the earliest first. A filter also keeps the events that concern all "
		"services or all sites.",
	.options =
		(const struct option_spec[]){
			{"from", OPTION_TIME, AT(from), "TIME",
                         .help = "leave out those that ended before this time"},
			{"to", OPTION_TIME, AT(to), "TIME",
                         .help = "leave out those that begin after this time"},
			{"service", OPTION_TEXT, AT(service), "NAME",
                         .help = "only those that concern this service", .check = name_check},
			{"site", OPTION_LIST, AT(sites), "NAME",
                         .help = "only those that concern this site", .check = name_check},
			FORMAT_OPTION(struct values),
			DB_OPTION(struct values),
			{0},
		},
	.examples = "  anyrtt event list --from 7d --db dbname=anyrtt\n",
};

static const struct usage remove_usage = {
	.command = "anyrtt event remove",
	.operands = "ID",
	.about = "Removes an event from the log. If it muted alerts, they fire again.",
	.options = (const struct option_spec[]){DB_OPTION(struct values), {0}},
	.examples = "  anyrtt event remove 12 --db dbname=anyrtt\n",
};

static PGresult *change_log(struct database *database, const char *sql,
                            struct parameters parameters, struct error *error)
{
	PGresult *result = database_query(database, sql, parameters, error);

	if (!result && was_denied(database))
		error_set(error, "only the owner of the schema anyrtt may add or remove events");
	return result;
}

/* A duration needs its unit, as it does in any other time. */
static int find_end(const struct values *values, int64_t *until_s, struct error *error)
{
	const char *text = values->until;
	int64_t duration_ms;

	*until_s = TIME_NOT_GIVEN;
	if (!text)
		return 0;
	if (duration_parse(text, &duration_ms) && isalpha((unsigned char)text[strlen(text) - 1]))
		*until_s = values->at + duration_ms / 1000;
	else if (!time_parse(text, clock_utc_ns() / NS_PER_S, until_s))
		return fail(
			error,
			"--until: '%s' is not a time; write 2026-03-01T12:00:00Z, or a duration such as 2h",
			text);
	if (*until_s <= values->at)
		return fail(error, "--until must lie after the start, which is --at or else now");
	return 0;
}

static int check_event(const struct values *values, const struct string_list *words,
                       struct error *error)
{
	if (words->count != 1)
		return fail(error, "give the event's text as one argument, in quotes");

	const char *text = words->items[0];

	if (text[strspn(text, " ")] == '\0' || strlen(text) > MAX_TEXT_BYTES)
		return fail(error, "the text must have 1 to %d bytes", MAX_TEXT_BYTES);
	if (!utf8_is_printable(text))
		return fail(error, "the text must be one line of printable UTF-8");
	if (values->sites.count > 1 || values->ases.count > 1)
		return fail(error, "an event has one --site and one --as; add an event for each");
	if (values->server && values->sites.count == 0)
		return fail(error, "--server needs --site");
	if (values->server && values->neighbour)
		return fail(error, "a session belongs to the whole site; leave out --server");
	if (values->neighbour && strchr(values->neighbour, '/') && values->sites.count > 0)
		return fail(error, "--neighbour names the site already; leave out --site");
	if (values->mute && !values->until)
		return fail(error, "--mute needs --until, so that no alert stays silent for ever");
	return 0;
}

static const char *only_item(const struct string_list *list)
{
	return list->count > 0 ? list->items[0] : NULL;
}

/* The site and the neighbour apart, however they were given. */
struct place {
	char site[MAX_NAME_LENGTH + 1];
	const char *neighbour;
};

static struct place place_of(const struct values *values)
{
	struct place place = {.neighbour = values->neighbour};
	const char *slash = place.neighbour ? strrchr(place.neighbour, '/') : NULL;

	if (slash) {
		snprintf(place.site, sizeof(place.site), "%.*s", (int)(slash - place.neighbour),
		         place.neighbour);
		place.neighbour = slash + 1;
	} else if (values->sites.count > 0) {
		snprintf(place.site, sizeof(place.site), "%s", only_item(&values->sites));
	}
	return place;
}

static const char insert_sql[] =
	"INSERT INTO anyrtt_store.event "
	"(since, until, text, service, site, server, asn, mutes, neighbour) "
	"VALUES ($1, $2, $3, $4, nullif($5, ''), $6, $7, $8, $9) RETURNING id, "
	"service <> ALL (SELECT name FROM anyrtt_store.service) AS is_new_service, "
	"site <> ALL (SELECT name FROM anyrtt_store.site) AS is_new_site, "
	"server <> ALL (SELECT server.name FROM anyrtt_store.server "
	"  JOIN anyrtt_store.site ON site.id = server.site_id WHERE site.name = $5) AS is_new_server, "
	"neighbour <> ALL (SELECT neighbour FROM anyrtt.neighbours WHERE $5 IN (site, '')) "
	"  AS is_new_neighbour";

static void warn_of_new_names(const PGresult *added, const struct values *values,
                              const struct place *place)
{
	static const char start[] = "added, but no data has come from a";

	if (values->service && cell_is_true(added, 0, "is_new_service"))
		log_warning("%s service named %s", start, values->service);
	if (*place->site && cell_is_true(added, 0, "is_new_site"))
		log_warning("%s site named %s", start, place->site);
	else if (values->server && cell_is_true(added, 0, "is_new_server"))
		log_warning("%s server named %s at %s", start, values->server, place->site);
	else if (place->neighbour && cell_is_true(added, 0, "is_new_neighbour"))
		log_warning("%s neighbour named %s%s%s", start, place->neighbour,
		            *place->site ? " at " : "", place->site);
}

static int insert(struct database *database, const struct values *values, const char *text,
                  int64_t until_s, struct error *error)
{
	char since[TIME_TEXT_SIZE], until[TIME_TEXT_SIZE];
	struct place place = place_of(values);
	PGresult *result =
		change_log(database, insert_sql,
	                   PARAMETERS(time_format(values->at, since), time_or_null(until_s, until),
	                              text, values->service, place.site, values->server,
	                              as_digits(only_item(&values->ases)),
	                              values->mute ? "true" : "false", place.neighbour),
	                   error);

	if (!result)
		return -1;
	puts(PQgetvalue(result, 0, 0));
	if (values->mute)
		log_info("its alerts are muted from %s until %s", since, until);
	warn_of_new_names(result, values, &place);
	PQclear(result);
	return 0;
}

static int add_event(const struct values *values, const struct string_list *words)
{
	struct error error;
	int64_t until_s;

	if (check_event(values, words, &error) < 0 || find_end(values, &until_s, &error) < 0)
		return cli_usage_error("%s", error.text);

	struct database *database = query_connect(values->db, &error);

	if (!database)
		return cli_failure(&error);

	int outcome = insert(database, values, words->items[0], until_s, &error);

	return finish_command(database, outcome, &error);
}

static int list_events(const struct values *values, const struct string_list *words)
{
	char from[TIME_TEXT_SIZE], to[TIME_TEXT_SIZE];
	struct error error;
	struct database *database = query_connect(values->db, &error);

	(void)words;
	if (!database)
		return cli_failure(&error);

	char *sites = names_as_array(&values->sites);
	PGresult *result = read_rows(
		database,
		"SELECT id, since, until, service, site, server, asn, mutes, text, neighbour FROM anyrtt.events "
		"WHERE (coalesce(until, since) >= $1) IS NOT FALSE AND (since <= $2) IS NOT FALSE "
		"AND (service = $3) IS NOT FALSE AND (site = ANY ($4)) IS NOT FALSE ORDER BY since, id",
		PARAMETERS(time_or_null(values->from, from), time_or_null(values->to, to),
	                   values->service, sites),
		&error);
	int outcome = result ? query_print_result(result, values->format, &error) : -1;

	free(sites);
	PQclear(result);
	return finish_command(database, outcome, &error);
}

static int remove_event(const struct values *values, const struct string_list *words)
{
	struct error error;
	uint64_t id;

	if (words->count != 1 || !number_parse(words->items[0], INT64_MAX, &id))
		return cli_usage_error("give the id of one event; 'anyrtt event list' shows them");

	struct database *database = query_connect(values->db, &error);

	if (!database)
		return cli_failure(&error);

	PGresult *result =
		change_log(database, "DELETE FROM anyrtt_store.event WHERE id = $1 RETURNING id",
	                   PARAMETERS(words->items[0]), &error);
	int outcome = result ? 0 : -1;

	if (result && PQntuples(result) == 0)
		outcome = fail(&error, "there is no event %s", words->items[0]);
	PQclear(result);
	return finish_command(database, outcome, &error);
}

static int run(const struct usage *usage,
               int (*action)(const struct values *, const struct string_list *), int argc,
               char **argv)
{
	struct values values = {0};
	struct options options = {.usage = usage, .values = &values};

	cli_parse(&options, argc, argv);

	int status = action(&values, &options.operands);

	options_free(&options);
	return status;
}

static int add_main(int argc, char **argv)
{
	return run(&add_usage, add_event, argc, argv);
}

static int list_main(int argc, char **argv)
{
	return run(&list_usage, list_events, argc, argv);
}

static int remove_main(int argc, char **argv)
{
	return run(&remove_usage, remove_event, argc, argv);
}

int event_main(int argc, char **argv)
{
	static const struct command commands[] = {
		{"add", "log a change or planned work", add_main},
		{"list", "list the events", list_main},
		{"remove", "remove an event", remove_main},
		{0},
	};

	return cli_dispatch("anyrtt event", commands, NULL, argc, argv);
}
