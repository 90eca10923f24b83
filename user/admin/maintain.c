/* Upkeep is many short transactions, and keeps nothing in the session, so it works behind a pooler.
 * Each locks the row of anyrtt_store.upkeep. Of two runs, the one that finds it locked stops. */
#include "admin/maintain.h"

#include "admin/judge.h"
#include "base/log.h"

#include <string.h>

/* About a minute's work, so that a long backlog of judging never holds up the next upkeep. */
enum { JUDGING_ROUNDS = 12 };

/* A row of anyrtt_store.upkeep_steps. */
struct step {
	const char *list;
	const char *action;
	bool repeats;
};

static const struct step last_step = {.list = "SELECT now()",
                                      "UPDATE anyrtt_store.upkeep SET finished_at = $1"};

static const char begin[] = "BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL lock_timeout = '10s';"
			    "SELECT FROM anyrtt_store.upkeep FOR UPDATE SKIP LOCKED";

static const char sizes[] = "SELECT * FROM anyrtt_store.level_sizes ORDER BY level";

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
	PGresult *steps = database_query(
		database,
		"SELECT list, action, repeats FROM anyrtt_store.upkeep_steps ORDER BY place",
		NO_PARAMETERS, error);
	enum outcome outcome = steps ? DONE : FAILED;
	bool is_whole = true;

	for (int row = 0; outcome == DONE && row < PQntuples(steps); row++) {
		struct step step = {PQgetvalue(steps, row, 0), PQgetvalue(steps, row, 1),
		                    PQgetvalue(steps, row, 2)[0] == 't'};

		outcome = run_step(database, &step, error);
		if (outcome == MET_A_LOCK) {
			is_whole = false;
			outcome = DONE;
		}
	}
	PQclear(steps);
	if (outcome != DONE)
		return outcome;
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
