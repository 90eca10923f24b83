/* Upkeep is many short transactions, and keeps nothing in the session, so it works behind a pooler.
 * Each locks the row of anyrtt_store.upkeep. Of two runs, the one that finds it locked stops. */
#include "admin/maintain.h"

#include "admin/judge.h"
#include "base/log.h"
#include "base/memory.h"

#include <string.h>

/* About a minute's work, so that a long backlog of judging never holds up the next upkeep. */
enum { JUDGING_ROUNDS = 12 };

/* `action` runs for each row of `list`, with the row's one value as $1. */
struct step {
	const char *list;
	const char *action;
	bool repeats; /* while the action returns true */
};

static const struct step steps[] = {
	{.list = "SELECT anyrtt_store.days_ahead()", "CALL anyrtt_store.ensure_partitions($1)"},
	/* These need the rows that are about to expire. */
	{.list = "SELECT id FROM anyrtt_store.unsummed_parts", "SELECT anyrtt_store.sum_part($1)"},
	{.list = "SELECT hour FROM anyrtt_store.hours_to_roll_up ORDER BY hour DESC",
         "SELECT anyrtt_store.roll_up($1)"},
	{.list = "SELECT id FROM anyrtt_store.events_to_judge",
         "SELECT anyrtt_store.record_verdict($1)"},
	{.list = "SELECT day FROM anyrtt_store.days_to_record WHERE is_expiring",
         "SELECT anyrtt_store.record_findings($1)"},
	{"SELECT name FROM anyrtt_store.expired_partitions ORDER BY start",
         "SELECT anyrtt_store.expire_partition($1)", .repeats = true},
	{.list = "SELECT min(kept_from) FROM anyrtt_store.level_limits",
         "SELECT anyrtt_store.delete_old_parts($1)"},
	{.list = "SELECT name FROM anyrtt_store.unused_partitions",
         "SELECT anyrtt_store.drop_partition(level, name, true) FROM anyrtt_store.partitions WHERE name = $1"},
	/* After a restore, another role may have a dropped one's number. */
	{.list = "SELECT role::oid FROM anyrtt_store.writer EXCEPT SELECT oid FROM pg_roles",
         "DELETE FROM anyrtt_store.writer WHERE role::oid = $1"},
	{.list = "SELECT wanted FROM anyrtt_store.wanted_summaries wanted WHERE NOT EXISTS (SELECT FROM anyrtt_store.summary "
                 "WHERE (level, since, until, parts, revisions) = "
                 "(wanted.level, wanted.since, wanted.until, wanted.parts, wanted.revisions)) ORDER BY until DESC",
         "SELECT anyrtt_store.summarise($1)"},
	{.list = "SELECT id FROM anyrtt_store.summary WHERE (level, since, until) NOT IN (SELECT level, since, until FROM anyrtt_store.wanted_summaries)",
         "SELECT anyrtt_store.remove_summary($1)"},
	{.list = "SELECT id FROM anyrtt_store.unread_summaries",
         "SELECT anyrtt_store.delete_retired($1)"},
	/* Once an hour, and for the summaries on each run, as their numbers are new. */
	{.list = "SELECT name FROM anyrtt_store.level, anyrtt_store.upkeep WHERE (finished_at >= date_trunc('hour', now())) IS NOT TRUE "
                 "OR EXISTS (SELECT FROM anyrtt_store.part WHERE from_capture AND received_at > finished_at) "
                 "UNION ALL SELECT summary_table FROM anyrtt_store.level WHERE summary_table IS NOT NULL",
         "SELECT anyrtt_store.analyze_level($1)"},
	{.list = "SELECT day FROM anyrtt_store.days_to_record ORDER BY day",
         "SELECT anyrtt_store.record_findings($1)"},
};

static const struct step last_step = {.list = "SELECT now()",
                                      "UPDATE anyrtt_store.upkeep SET finished_at = $1"};

static const char begin[] = "BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL lock_timeout = '10s';"
			    "SELECT FROM anyrtt_store.upkeep FOR UPDATE SKIP LOCKED";

static const char sizes[] =
	"SELECT limits.name AS level, retention AS setting, nullif(kept_from, '-infinity') AS kept_from, "
	"count(partitions.name) AS partitions, coalesce(sum(anyrtt_store.bytes_of(partitions.name)), 0) "
	"+ coalesce(anyrtt_store.bytes_of(summary_table), 0) AS bytes FROM anyrtt_store.level_limits limits "
	"LEFT JOIN anyrtt_store.partitions ON level = limits.name GROUP BY 1, 2, 3, summary_table ORDER BY 1";

enum outcome { DONE, HAS_MORE, MET_A_LOCK, MET_ANOTHER_RUN, FAILED };

static enum outcome give_up_action(struct database *database, struct error *error)
{
	/* The second is raised by ensure_partitions(). */
	if (strcmp(database->sqlstate, "55P03") != 0 && strcmp(database->sqlstate, "ZZ001") != 0)
		return FAILED;
	log_warning("leaving a step to the next run: %s", error->text);
	return database_execute(database, "ROLLBACK", NO_PARAMETERS, error) < 0 ? FAILED
	                                                                        : MET_A_LOCK;
}

static enum outcome run_action(struct database *database, const struct step *step,
                               const char *value, struct error *error)
{
	PGresult *result = database_query(database, begin, NO_PARAMETERS, error);

	if (!result)
		return FAILED;

	enum outcome outcome = PQntuples(result) == 1 ? DONE : MET_ANOTHER_RUN;

	PQclear(result);
	if (outcome == DONE) {
		result = database_query(database, step->action, PARAMETERS(value), error);
		if (!result)
			return give_up_action(database, error);
		if (step->repeats && PQgetvalue(result, 0, 0)[0] == 't')
			outcome = HAS_MORE;
		PQclear(result);
	}
	return database_execute(database, "COMMIT", NO_PARAMETERS, error) < 0 ? FAILED : outcome;
}

static enum outcome run_step(struct database *database, const struct step *step,
                             struct error *error)
{
	PGresult *list = database_query(database, step->list, NO_PARAMETERS, error);
	enum outcome outcome = list ? DONE : FAILED;

	for (int row = 0; outcome == DONE && row < PQntuples(list); row++) {
		do
			outcome = run_action(database, step, PQgetvalue(list, row, 0), error);
		while (outcome == HAS_MORE);
	}
	PQclear(list);
	return outcome;
}

/* A step that meets a lock does not hold up the others, but the run then counts as unfinished. */
static enum outcome run_steps(struct database *database, struct error *error)
{
	bool is_whole = true;

	for (size_t i = 0; i < ARRAY_LENGTH(steps); i++) {
		enum outcome outcome = run_step(database, &steps[i], error);

		if (outcome == MET_A_LOCK)
			is_whole = false;
		else if (outcome != DONE)
			return outcome;
	}
	return is_whole ? run_step(database, &last_step, error) : MET_A_LOCK;
}

int maintain_database(struct database *database, enum format format, struct error *error)
{
	switch (run_steps(database, error)) {
	case DONE:
		if (judge_database(database, NULL, JUDGING_ROUNDS, error) < 0)
			return -1;
		return query_print(database, sizes, NO_PARAMETERS, format, error);
	case MET_ANOTHER_RUN:
		log_warning("another 'anyrtt db maintain' is at work; leaving it to that one");
		return 0;
	case MET_A_LOCK:
		return fail(error,
		            "upkeep is unfinished, as another session holds a lock; look for "
		            "an open transaction in pg_stat_activity");
	default:
		if (strcmp(database->sqlstate, "42501") == 0)
			return fail(error, "only the owner of the schema anyrtt may maintain it");
		return -1;
	}
}
