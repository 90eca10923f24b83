/* Judging is many short transactions, each of which goes on from what is stored. So it can be
 * stopped at any time, and two judges take turns. */
#include "admin/judge.h"

#include "base/clock.h"
#include "base/log.h"

#include <string.h>

#define PROGRESS_EVERY_NS (10 * NS_PER_S)

static const char judge_some[] =
	"SELECT steps_left, anyrtt_store.time_text(reached) FROM anyrtt_store.judge_some($1)";

static int explain_failure(const struct database *database, struct error *error)
{
	if (strcmp(database->sqlstate, "42501") == 0)
		return fail(error, "only the owner of the schema anyrtt may judge");
	return -1;
}

/* Each statement must see what the other judge, or a writer, has just committed. */
static PGresult *judge_once(struct database *database, const char *until, struct error *error)
{
	if (database_execute(database, "BEGIN ISOLATION LEVEL READ COMMITTED", NO_PARAMETERS,
	                     error) < 0)
		return NULL;

	PGresult *result = database_query(database, judge_some, PARAMETERS(until), error);

	if (result && database_execute(database, "COMMIT", NO_PARAMETERS, error) < 0) {
		PQclear(result);
		return NULL;
	}
	return result;
}

int judge_database(struct database *database, const char *until, int most_rounds,
                   struct error *error)
{
	int64_t next_progress_ns = 0;
	bool is_done = false;

	for (int round = 0; round < most_rounds && !is_done; round++) {
		PGresult *result = judge_once(database, until, error);

		if (!result)
			return explain_failure(database, error);

		const char *left = PQgetvalue(result, 0, 0), *reached = PQgetvalue(result, 0, 1);

		is_done = strcmp(left, "0") == 0;
		if (!is_done && clock_monotonic_ns() >= next_progress_ns) {
			log_info("judged up to %s; %s steps are left", reached, left);
			next_progress_ns = clock_monotonic_ns() + PROGRESS_EVERY_NS;
		}
		PQclear(result);
	}
	if (!is_done)
		log_info("leaving the rest to 'anyrtt db judge'");
	return 0;
}
