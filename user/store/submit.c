#include "store/submit.h"

#include "base/clock.h"
#include "store/replies.h"
#include "store/staging.h"

/* A writer that vanishes must not keep its site locked. */
static const char begin[] =
	"BEGIN; SET LOCAL idle_in_transaction_session_timeout = '20s'; SELECT anyrtt_ingest.open_staging()";

static bool starts_with_any(const char *state, const char *const *starts)
{
	for (; *starts; starts++) {
		if (strncmp(state, *starts, strlen(*starts)) == 0)
			return true;
	}
	return false;
}

/* What is not clearly the server's fault must not let one batch hold up the others. */
static enum submit_result classify_failure(const struct database *database)
{
	/* Connection, transaction state, rollback, resources, locks, operator, system, internal. */
	static const char *const of_the_server[] = {"08", "25", "40", "53", "55",
	                                            "57", "58", "XX", NULL};
	/* Data exceptions, and NULL in a key. */
	static const char *const of_the_data[] = {"22", "23502", NULL};
	static const char lacks_character[] = "22P05";
	const char *state = database->sqlstate;

	if (!state[0] || starts_with_any(state, of_the_server))
		return SUBMIT_FAILED;
	return starts_with_any(state, of_the_data) && strcmp(state, lacks_character) != 0
	               ? SUBMIT_DAMAGED
	               : SUBMIT_NOT_NOW;
}

static int next_row(void *reader, struct buffer *out, struct error *error)
{
	struct batch_row row;
	int result = batch_next(reader, &row, error);

	if (result > 0)
		staging_add_row(out, &row);
	return result;
}

/* Returns whether the batch was new. */
static int apply(struct database *database, struct batch_reader *reader, struct error *error)
{
	const struct batch_header *header = &reader->header;
	char hour[TIME_TEXT_SIZE], part[PART_ID_TEXT_SIZE], sequence[12];

	time_format(header->hour_s, hour);
	snprintf(sequence, sizeof(sequence), "%u", header->sequence);
	if (database_execute(database, "SELECT anyrtt_ingest.prepare($1, $2)",
	                     PARAMETERS(header->site, hour), error) < 0 ||
	    database_execute(database, begin, NO_PARAMETERS, error) < 0 ||
	    database_copy(database, staging_copy_statement, next_row, reader, error) < 0)
		return -1;

	PGresult *result = database_query(
		database, "SELECT anyrtt_ingest.submit($1, $2, $3, $4, $5, $6)",
		PARAMETERS(part_id_format(header->part, part), sequence, hour, header->site,
	                   header->server, header->from_capture ? "true" : "false"),
		error);
	int is_new = result ? PQgetvalue(result, 0, 0)[0] == 't' : -1;

	PQclear(result);
	return is_new;
}

enum submit_result submit_batch(struct database *database, const struct submission *submission,
                                struct error *error)
{
	struct batch_reader reader;

	if (batch_open(&reader, submission->batch, error) < 0)
		return reader.is_too_new ? SUBMIT_NOT_NOW : SUBMIT_DAMAGED;
	if (!reader.header.site[0])
		reader.header.site = submission->site;

	int is_new = reader.header.sequence == SEQUENCE_CATCHMENT
	                     ? replies_apply_batch(database, &reader, error)
	                     : apply(database, &reader, error);

	batch_close(&reader);
	if (is_new < 0)
		return reader.bytes.failed ? SUBMIT_DAMAGED : classify_failure(database);
	if (is_new && submission->before_commit &&
	    submission->before_commit(database, &reader.header, submission->context, error) < 0)
		return SUBMIT_FAILED;
	if (database_execute(database, "COMMIT", NO_PARAMETERS, error) < 0)
		return SUBMIT_FAILED;
	return is_new ? SUBMIT_APPLIED : SUBMIT_ALREADY_APPLIED;
}
