#include "alerts/mutes.h"

#include "cli/notify/incidents.h"

/* A mute counts for five minutes more, in which a fault that outlasts it shows again. */
static const char events_sql[] =
	"SELECT json_build_object('text', text, 'service', service, 'site', site, 'server', server,"
	"  'neighbour', neighbour,"
	"  'cause', coalesce('as:' || asn, 'server:' || site || '/' || server)) "
	"FROM anyrtt.events, coalesce($1::timestamptz, now()) at "
	"WHERE mutes AND since <= at AND at < until + interval '5 minutes' ORDER BY id";

static const char other_servers_sql[] =
	"SELECT FROM anyrtt.servers WHERE site = $1 AND server <> $2 "
	"AND last_report > coalesce($3::timestamptz, now()) - interval '1 day' LIMIT 1";

/* One that names a site's only server stands for the site. */
static int widen_to_site(struct database *database, json_t *mute, const char *at,
                         struct error *error)
{
	const char *site = alert_text(mute, "site"), *server = alert_text(mute, "server");

	if (!*server)
		return 0;

	PGresult *others =
		database_query(database, other_servers_sql, PARAMETERS(site, server, at), error);

	if (!others)
		return -1;
	if (PQntuples(others) == 0)
		json_object_del(mute, "cause");
	PQclear(others);
	return 0;
}

json_t *mutes_fetch(struct database *database, const char *at, struct error *error)
{
	PGresult *events = database_query(database, events_sql, PARAMETERS(at), error);
	json_t *mutes = events ? json_array() : NULL;

	for (int row = 0; mutes && row < PQntuples(events); row++) {
		json_t *mute = json_loads(PQgetvalue(events, row, 0), 0, NULL);

		json_array_append_new(mutes, mute);
		if (widen_to_site(database, mute, at, error) < 0) {
			json_decref(mutes);
			mutes = NULL;
		}
	}
	PQclear(events);
	return mutes;
}
