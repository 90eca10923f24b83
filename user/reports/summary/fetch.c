/* Asks the database for all that a summary shows.
 *
 * On a large fleet several of the queries take seconds, and each uses one core. So they run in
 * groups, each on a connection of its own. A group that gets no connection waits for the first. */
#include "base/memory.h"
#include "base/options.h"
#include "base/thread.h"
#include "cli/query.h"
#include "reports/arguments.h"
#include "reports/summary/summary.h"

#include <stdlib.h>
#include <string.h>

#define PLACES "$1, $2, $3, NULL, $5, for_sites => $4"
#define FILTERS PLACES ", for_asns => $6, for_neighbour => $8"
#define AT_A_CHOSEN_SITE "(site = ANY ($4)) IS NOT FALSE"

/* Every query gets the same parameters, of which it may use any. */
static PGresult *ask(struct database *database, const struct summary_request *request,
                     const char *sql, struct error *error)
{
	char from[TIME_TEXT_SIZE], to[TIME_TEXT_SIZE], earliest[TIME_TEXT_SIZE];
	const char *incidents_from = NULL;
	char *typed =
		xasprintf("WITH typed AS (SELECT $1::timestamptz, $2::timestamptz, $3::text, "
	                  "$4::text[], $5::integer, $6::bigint[], $7::timestamptz, $8::text) %s",
	                  sql);

	if (request->incidents_from_s != TIME_NOT_GIVEN)
		incidents_from = time_format(request->incidents_from_s, earliest);

	PGresult *result = read_rows(database, typed,
	                             PARAMETERS(time_format(request->from_s, from),
	                                        time_format(request->to_s, to), request->service,
	                                        request->sites, request->family, request->ases,
	                                        incidents_from, request->neighbour),
	                             error);

	free(typed);
	return result;
}

PGresult *summary_fetch_rows(struct database *database, const struct summary_request *request,
                             struct error *error)
{
	return ask(database, request, "SELECT * FROM anyrtt.report_summary(" FILTERS ")", error);
}

/* The queries of one connection. After a failure the rest are skipped. */
struct group {
	struct summary *summary;
	void (*fetch)(struct group *group);
	struct database *database;
	pthread_t thread;
	bool has_run;
	bool has_failed;
	struct error error;
};

static PGresult *fetch_for(struct group *group, const struct summary_request *request,
                           const char *sql)
{
	PGresult *result = NULL;

	if (!group->has_failed)
		result = ask(group->database, request, sql, &group->error);
	group->has_failed = !result;
	return result;
}

static PGresult *fetch(struct group *group, const char *sql)
{
	return fetch_for(group, group->summary->request, sql);
}

static int compare_panels(const void *first, const void *second)
{
	const struct panel *a = first, *b = second;
	int order = strcmp(a->service, b->service);

	return order != 0 ? order : a->family - b->family;
}

/* The busiest, in order of name, so that a service's two families stand side by side. */
static void choose_panels(struct summary *summary)
{
	const PGresult *totals = summary->totals;

	for (int row = 1; row < PQntuples(totals) && !*text_at(totals, row, "site"); row++) {
		summary->service_count++;
		if (summary->panel_count == MOST_PANELS)
			continue;
		summary->panels[summary->panel_count++] = (struct panel){
			.service = text_at(totals, row, "service"),
			.family = (int)cell_number(totals, row, "family"),
			.row = row,
		};
	}
	qsort(summary->panels, summary->panel_count, sizeof(*summary->panels), compare_panels);
}

static const char ases_sql[] = "SELECT * FROM anyrtt.report_ases(" FILTERS ", max_rows => 10)";
static const char prefixes_sql[] =
	"SELECT * FROM anyrtt.report_prefixes(" FILTERS ", max_rows => 20)";
static const char neighbours_sql[] =
	"SELECT * FROM anyrtt.report_neighbours(" PLACES ", for_neighbour => $8, max_rows => 15) "
	"WHERE EXISTS (SELECT FROM anyrtt.neighbours)";

static void fetch_networks(struct group *group, struct panel *panel)
{
	struct summary_request request = *group->summary->request;

	request.service = panel->service;
	request.family = panel->family == 4 ? "4" : "6";
	if (!request.ases) {
		panel->ases = fetch_for(group, &request, ases_sql);
		panel->neighbours = fetch_for(group, &request, neighbours_sql);
	}
	if (is_for_others(&request))
		panel->prefixes = fetch_for(group, &request, prefixes_sql);
}

static void fetch_totals(struct group *group)
{
	struct summary *summary = group->summary;

	summary->totals = fetch(group, "SELECT *, extract(epoch FROM data_from) AS data_from_s, "
	                               "extract(epoch FROM data_to) AS data_to_s "
	                               "FROM anyrtt.report_summary(" FILTERS ")");
	choose_panels(summary);
	for (size_t i = 0; summary->request->wants_rankings && i < summary->panel_count; i++)
		fetch_networks(group, &summary->panels[i]);
	if (summary->request->as_numbers->count == 1)
		summary->as_name = fetch(group, "SELECT max(as_name) AS as_name "
		                                "FROM anyrtt.report_ases(" FILTERS ")");
	if (is_for_others(summary->request))
		summary->addresses = fetch(
			group,
			"SELECT service, family, string_agg(DISTINCT address, ', ') AS addresses "
			"FROM anyrtt.service_addresses JOIN anyrtt.report_sites(" FILTERS ") "
			"USING (service, family, site) GROUP BY 1, 2 ORDER BY 1, 2");
}

static void fetch_trend(struct group *group)
{
	struct summary *summary = group->summary;

	summary->trend = fetch(group, "SELECT *, extract(epoch FROM start) AS start_s "
	                              "FROM anyrtt.report_trend(" FILTERS ")");
	if (is_for_others(summary->request))
		return;
	summary->silent_servers = fetch(
		group, "SELECT site, server, extract(epoch FROM last_report) AS last_s "
		       "FROM anyrtt.servers WHERE " AT_A_CHOSEN_SITE " AND NOT from_capture "
		       "AND last_report BETWEEN $1 AND least($2, now()) - interval '10 minutes' "
		       "ORDER BY last_report DESC, site, server");
	if (!summary->request->wants_rankings)
		return;
	summary->problems = fetch(group, "SELECT DISTINCT ON (site, server, problem) * "
	                                 "FROM anyrtt.server_problems_minutely "
	                                 "WHERE minute BETWEEN $2 - interval '5 minutes' AND $2 "
	                                 "AND " AT_A_CHOSEN_SITE " "
	                                 "ORDER BY site, server, problem, minute DESC");
	summary->countries = fetch(group, "SELECT * FROM anyrtt.report_countries(" FILTERS ")");
	summary->coverage = fetch(
		group,
		"SELECT service, family, sum(ases_with_rtt) / nullif(sum(ases), 0) AS as_coverage, "
		"sum(as_query_coverage * queries) / nullif(sum(queries) FILTER ("
		"WHERE as_query_coverage IS NOT NULL), 0) AS as_query_coverage "
		"FROM anyrtt.report_coverage(" PLACES ") GROUP BY 1, 2");
}

/* A finding about a country rests on other networks, so others do not get it. */
static void fetch_findings(struct group *group)
{
	struct summary *summary = group->summary;

	summary->findings = fetch(group, "SELECT * FROM anyrtt.report_findings(" FILTERS ") "
	                                 "WHERE state = 'present' "
	                                 "AND (asn IS NOT NULL OR num_nonnulls($6, $8) = 0)");
	summary->notes = fetch(
		group, "SELECT note FROM anyrtt.report_notes("
		       "'findings', true, $1, $2, $3, for_sites => $4, for_neighbour => $8) note");
}

/* The message of an incident may name other networks, so others get only its kinds. One site
 * gets all incidents, as a fault elsewhere can send it clients. Each row says how far back the
 * search went, and there is a row also if no incident passes the filters. */
static const char incidents_sql[] =
	", found AS (SELECT * FROM anyrtt.recent_incidents(greatest($1, $7), $2, "
	"            CASE WHEN $7 IS NULL THEN interval '6 s' END)) "
	"SELECT searched_from_s, severity, ended, started <= searched_from AS began_earlier, "
	"  coalesce(found.family, 0) AS only_family, "
	"  extract(epoch FROM started) AS from_s, extract(epoch FROM ended) AS to_s, "
	"  regexp_replace(regexp_replace(cause, '^as:', 'AS'), '^([a-z]+):', '\\1 ') AS title, "
	"  CASE WHEN num_nonnulls($6, $8) = 0 THEN message "
	"    ELSE replace(replace(kinds, '_', ' '), ',', ', ') END AS text "
	"FROM (SELECT extract(epoch FROM min(searched_from)) AS searched_from_s FROM found) search "
	"LEFT JOIN found ON (num_nonnulls($6, $8) = 0 OR cause IN ("
	"    SELECT 'as:' || unnest($6) UNION ALL "
	"    SELECT format('neighbour:%s/%s', site, neighbour) FROM anyrtt.neighbours "
	"    WHERE $8 IN (neighbour, site || '/' || neighbour) AND " AT_A_CHOSEN_SITE ")) "
	"  AND (NOT starts_with(cause, 'service:') OR cause = coalesce('service:' || $3, cause)) "
	"  AND (found.family = $5) IS NOT FALSE "
	"ORDER BY ended IS NOT NULL, severity, query_share DESC NULLS LAST, started";

/* An event is the operator's own note, so others do not get it. */
static void fetch_incidents(struct group *group)
{
	struct summary *summary = group->summary;

	summary->incidents = fetch(group, incidents_sql);
	if (!summary->incidents)
		return;
	summary->incidents_from_s = (int64_t)cell_number(summary->incidents, 0, "searched_from_s");
	if (*text_at(summary->incidents, 0, "severity"))
		summary->incident_count = PQntuples(summary->incidents);
	if (is_for_others(summary->request))
		return;
	summary->events = fetch(
		group, "SELECT *, extract(epoch FROM since) AS from_s, "
		       "extract(epoch FROM coalesce(until, since)) AS to_s FROM anyrtt.events "
		       "WHERE since <= $2 AND coalesce(until, since) >= $1 "
		       "AND (service = $3) IS NOT FALSE AND " AT_A_CHOSEN_SITE " "
		       "ORDER BY since DESC, id DESC");
}

static void *run_on_own_connection(void *context)
{
	struct group *group = context;

	group->database = database_connect(group->summary->request->db, &group->error);
	if (!group->database)
		return NULL;
	group->fetch(group);
	group->has_run = true;
	database_close(group->database);
	return NULL;
}

int summary_fetch(struct summary *summary, struct database *database,
                  const struct summary_request *request, struct error *error)
{
	struct group groups[] = {
		{.summary = summary, .fetch = fetch_totals},
		{.summary = summary, .fetch = fetch_findings},
		{.summary = summary, .fetch = fetch_incidents},
		{.summary = summary, .fetch = fetch_trend},
	};
	int result = 0;

	summary->request = request;
	for (size_t i = 1; i < ARRAY_LENGTH(groups); i++)
		groups[i].thread = thread_start(run_on_own_connection, &groups[i]);
	for (size_t i = 0; i < ARRAY_LENGTH(groups); i++) {
		struct group *group = &groups[i];

		if (i > 0)
			pthread_join(group->thread, NULL);
		if (!group->has_run && result == 0) {
			group->database = database;
			group->fetch(group);
		}
		if (group->has_failed && result == 0)
			result = fail(error, "%s", group->error.text);
	}
	return result;
}

void summary_clear(struct summary *summary)
{
	PGresult *results[] = {summary->totals,   summary->trend,          summary->countries,
	                       summary->coverage, summary->incidents,      summary->events,
	                       summary->findings, summary->silent_servers, summary->as_name,
	                       summary->notes,    summary->problems,       summary->addresses};

	for (size_t i = 0; i < ARRAY_LENGTH(results); i++)
		PQclear(results[i]);
	for (size_t i = 0; i < summary->panel_count; i++) {
		PQclear(summary->panels[i].ases);
		PQclear(summary->panels[i].prefixes);
		PQclear(summary->panels[i].neighbours);
	}
}
