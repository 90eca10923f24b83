#include "store/submit.h"

#include "base/clock.h"
#include "store/replies.h"
#include "store/staging.h"

static const char begin[] = BEGIN_WRITING "SET LOCAL anyrtt.version = '" ANYRTT_VERSION
					  "'; SELECT anyrtt_ingest.open_staging()";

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

struct staged_rows {
	struct batch_reader *reader;
	bool takes_any_text;
};

static bool is_ascii(const char *text)
{
	while (*text && (unsigned char)*text < 128)
		text++;
	return !*text;
}

/* An AS's name is not worth a batch, so one that the database's encoding may lack is left out. */
static int next_row(void *context, struct buffer *out, struct error *error)
{
	const struct staged_rows *rows = context;
	struct batch_row row;
	int result = batch_next(rows->reader, &row, error);

	if (result > 0 && (rows->takes_any_text || row.kind != ROW_AS_NAME || is_ascii(row.name)))
		staging_add_row(out, &row);
	return result;
}

/* Returns whether the batch was new. */
static int apply(struct database *database, struct batch_reader *reader, struct error *error)
{
	const struct batch_header *header = &reader->header;
	char hour[TIME_TEXT_SIZE], part[PART_ID_TEXT_SIZE], sequence[12];
	struct staged_rows rows = {reader, database_holds_any_text(database)};

	time_format(header->hour_s, hour);
	snprintf(sequence, sizeof(sequence), "%u", header->sequence);
	if (database_execute(database, "SELECT anyrtt_ingest.prepare($1, $2)",
	                     PARAMETERS(header->site, hour), error) < 0 ||
	    database_execute(database, begin, NO_PARAMETERS, error) < 0 ||
	    database_copy(database, staging_copy_statement, next_row, &rows, error) < 0)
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

static enum submit_result submit_once(struct database *database,
                                      const struct submission *submission, struct error *error)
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
	if (is_new < 0 && reader.is_too_new)
		return SUBMIT_NOT_NOW;
	if (is_new < 0)
		return reader.bytes.failed ? SUBMIT_DAMAGED : classify_failure(database);
	if (is_new && submission->before_commit &&
	    submission->before_commit(database, &reader.header, submission->context, error) < 0)
		return SUBMIT_FAILED;
	if (database_execute(database, "COMMIT", NO_PARAMETERS, error) < 0)
		return SUBMIT_FAILED;
	return is_new ? SUBMIT_APPLIED : SUBMIT_ALREADY_APPLIED;
}

/* If the session ends on the way, a new one tries again. Should it find the batch there, the first
 * try's commit went through and only its answer was lost. */
enum submit_result submit_batch(struct database *database, const struct submission *submission,
                                struct error *error)
{
	enum submit_result result = submit_once(database, submission, error);

	if (result != SUBMIT_FAILED || !database_is_lost(database) ||
	    database_reconnect(database, error) < 0)
		return result;
	result = submit_once(database, submission, error);
	return result == SUBMIT_ALREADY_APPLIED ? SUBMIT_APPLIED : result;
}
