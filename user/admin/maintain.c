#include "admin/maintain.h"

#include "base/log.h"

#include <stdlib.h>
#include <string.h>

/* `action` runs for each row of `list`, with the row's one value as $1. */
struct step {
	const char *list;
	const char *action;
};

/* These need the rows that are about to expire. */
static const struct step before_expiry[] = {
	{"SELECT id FROM anyrtt_store.part WHERE NOT closed AND hour < (SELECT max(kept_from) "
         "FROM anyrtt_store.level_limits WHERE name IN ('as_period', 'service_minute'))",
         "SELECT anyrtt_store.sum_part($1)"},
	{"SELECT hour FROM anyrtt_store.hours_to_roll_up ORDER BY hour DESC",
         "SELECT anyrtt_store.roll_up($1)"},
	{0},
};

static const struct step after_expiry[] = {
	/* A dump names a dropped role by its number, which another role may have after a restore.
         */
	{"SELECT role::oid FROM anyrtt_store.writer EXCEPT SELECT oid FROM pg_roles",
         "DELETE FROM anyrtt_store.writer WHERE role::oid = $1"},
	/* Ahead of time, as a writer that adds a partition would wait for the next ANALYZE. */
	{"VALUES (now()), (now() + interval '1 day')", "CALL anyrtt_store.ensure_partitions($1)"},
	{"SELECT wanted FROM anyrtt_store.wanted_summaries wanted WHERE NOT EXISTS (SELECT FROM anyrtt_store.summary "
         "WHERE (level, since, until, parts, revisions) = "
         "(wanted.level, wanted.since, wanted.until, wanted.parts, wanted.revisions)) ORDER BY until DESC",
         "SELECT anyrtt_store.summarise($1)"},
	{"SELECT id FROM anyrtt_store.summary WHERE (level, since, until) NOT IN (SELECT level, since, until FROM anyrtt_store.wanted_summaries)",
         "SELECT anyrtt_store.remove_summary($1)"},
	{"SELECT name FROM anyrtt_store.level UNION ALL SELECT summary_table FROM anyrtt_store.level WHERE summary_table IS NOT NULL",
         "SELECT anyrtt_store.analyze_level($1)"},
	{0},
};

static const char expired_partitions[] =
	"SELECT level, partitions.name, finish <= kept_from FROM anyrtt_store.partitions "
	"JOIN anyrtt_store.level_limits ON level_limits.name = level WHERE start < kept_from ORDER BY start";

static const char sizes[] =
	"SELECT limits.name AS level, retention AS setting, nullif(kept_from, '-infinity') AS kept_from, "
	"count(partitions.name) AS partitions, coalesce(sum(pg_total_relation_size(to_regclass("
	"'anyrtt_store.' || quote_ident(partitions.name)))), 0) + coalesce(pg_total_relation_size("
	"'anyrtt_store.' || summary_table), 0) AS bytes FROM anyrtt_store.level_limits limits "
	"LEFT JOIN anyrtt_store.partitions ON level = limits.name GROUP BY 1, 2, 3, summary_table ORDER BY 1";

/* Returns the statement's one number, or -1. */
static int64_t ask(struct database *database, const char *sql, struct parameters parameters,
                   struct error *error)
{
	PGresult *result = database_query(database, sql, parameters, error);
	int64_t answer = result ? strtoll(PQgetvalue(result, 0, 0), NULL, 10) : -1;

	PQclear(result);
	return answer;
}

static int run_steps(struct database *database, const struct step *step, struct error *error)
{
	int outcome = 0;

	for (; step->list && outcome == 0; step++) {
		PGresult *list = database_query(database, step->list, NO_PARAMETERS, error);

		outcome = list ? 0 : -1;
		for (int row = 0; outcome == 0 && row < PQntuples(list); row++)
			outcome = database_execute(database, step->action,
			                           PARAMETERS(PQgetvalue(list, row, 0)), error);
		PQclear(list);
	}
	return outcome;
}

static int expire_partition(struct database *database, const char *level, const char *partition,
                            bool is_whole, struct error *error)
{
	int64_t done = 0, deleted;

	if (is_whole)
		done = ask(database, "SELECT anyrtt_store.drop_partition($1, $2)::integer",
		           PARAMETERS(level, partition), error);
	if (is_whole && done == 0)
		done = ask(database, "SELECT anyrtt_store.empty_partition($1)::integer",
		           PARAMETERS(partition), error);
	if (done != 0)
		return done < 0 ? -1 : 0;
	do
		deleted = ask(database, "SELECT anyrtt_store.delete_expired($1, $2)",
		              PARAMETERS(level, partition), error);
	while (deleted > 0);
	return (int)deleted;
}

static int expire(struct database *database, struct error *error)
{
	PGresult *list = database_query(database, expired_partitions, NO_PARAMETERS, error);
	int outcome = list ? 0 : -1;

	for (int row = 0; outcome == 0 && row < PQntuples(list); row++)
		outcome = expire_partition(database, PQgetvalue(list, row, 0),
		                           PQgetvalue(list, row, 1),
		                           PQgetvalue(list, row, 2)[0] == 't', error);
	PQclear(list);
	if (outcome < 0)
		return -1;
	return database_execute(database, "SELECT anyrtt_store.delete_old_parts()", NO_PARAMETERS,
	                        error);
}

int maintain_database(struct database *database, enum format format, struct error *error)
{
	int64_t is_alone = ask(database,
	                       "SELECT pg_try_advisory_lock(hashtext('anyrtt maintain'))::integer "
	                       "FROM anyrtt_store.schema_state",
	                       NO_PARAMETERS, error);

	if (is_alone < 0 && strcmp(database->sqlstate, "42501") == 0)
		return fail(error, "only the owner of the schema anyrtt may maintain it");
	if (is_alone == 0)
		log_warning("another 'anyrtt db maintain' is at work; leaving it to that one");
	if (is_alone <= 0)
		return (int)is_alone;
	if (run_steps(database, before_expiry, error) < 0 || expire(database, error) < 0 ||
	    run_steps(database, after_expiry, error) < 0)
		return -1;
	return query_print(database, sizes, NO_PARAMETERS, format, error);
}
