#include "store/replies.h"

#include "base/clock.h"
#include "store/copy.h"

#include <inttypes.h>

enum { COLUMN_COUNT = 6 };

static const char copy_statement[] =
	"COPY pg_temp.anyrtt_replies (asn, as_name, prefix, country, after_ms, rtt_us) FROM STDIN (FORMAT binary)";

struct round_id_text round_id_format(struct round_id id)
{
	struct round_id_text text;

	time_format(id.started_s, text.started);
	snprintf(text.nonce, sizeof(text.nonce), "%u", id.nonce);
	return text;
}

int replies_prepare(struct database *database, const char *site, struct error *error)
{
	return database_execute(database, "SELECT anyrtt_ingest.prepare_replies($1)",
	                        PARAMETERS(site), error);
}

int replies_begin(struct database *database, struct error *error)
{
	return database_execute(database, BEGIN_WRITING "SELECT anyrtt_ingest.open_replies()",
	                        NO_PARAMETERS, error);
}

static void add_row(struct buffer *out, const struct reply_row *reply)
{
	copy_row(out, COLUMN_COUNT);
	copy_integer(out, reply->asn, 8);
	copy_text(out, reply->as_name);
	if (reply->as_name)
		copy_null(out);
	else
		copy_prefix(out, reply->prefix);
	copy_text(out, reply->country[0] ? reply->country : NULL);
	copy_integer(out, reply->after_ms, 4);
	if (reply->rtt_us == NO_RTT || reply->as_name)
		copy_null(out);
	else
		copy_integer(out, reply->rtt_us, 4);
}

static int next_row(void *reader, struct buffer *out, struct error *error)
{
	struct reply_row reply;
	int result = batch_next_reply(reader, &reply, error);

	if (result > 0)
		add_row(out, &reply);
	return result;
}

int replies_store(struct database *database, struct batch_reader *reader,
                  const struct round_row *round, struct error *error)
{
	const struct batch_header *header = &reader->header;
	const struct reply_drops *drops = &round->drops;
	struct round_id_text id = round_id_format(round->id);
	bool has_source = !address_equal(&round->source, &(struct address){0});
	char part[PART_ID_TEXT_SIZE], address[ADDRESS_TEXT_SIZE], counts[96];

	if (database_copy(database, copy_statement, next_row, reader, error) < 0)
		return -1;
	snprintf(counts, sizeof(counts), "{%" PRIu64 ",%" PRIu64 ",%" PRIu64 ",%" PRIu64 "}",
	         drops->duplicates, drops->wrong_address, drops->late, drops->missed);

	PGresult *result = database_query(
		database, "SELECT anyrtt_ingest.submit_replies($1, $2, $3, $4, $5, $6, $7, $8)",
		PARAMETERS(part_id_format(header->part, part), header->site, round->name,
	                   id.started, id.nonce,
	                   has_source ? address_format(&round->source, address) : NULL, counts,
	                   header->from_capture ? "true" : "false"),
		error);
	int is_new = result ? PQgetvalue(result, 0, 0)[0] == 't' : -1;

	PQclear(result);
	return is_new;
}

int replies_apply_batch(struct database *database, struct batch_reader *reader, struct error *error)
{
	struct round_row round;

	if (batch_read_round(reader, &round, error) < 0 ||
	    replies_prepare(database, reader->header.site, error) < 0 ||
	    replies_begin(database, error) < 0)
		return -1;
	return replies_store(database, reader, &round, error);
}
