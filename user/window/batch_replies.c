#include "window/batch_replies.h"

#include "window/batch_format.h"

void batch_add_round(struct buffer *batch, const struct round_row *round)
{
	buffer_add_byte(batch, ROW_ROUND);
	buffer_add_string(batch, round->name);
	buffer_add_varint(batch, round->id.started_s);
	buffer_add_varint(batch, round->id.nonce);
	buffer_add(batch, &round->source, sizeof(round->source));
	buffer_add_varint(batch, round->drops.duplicates);
	buffer_add_varint(batch, round->drops.wrong_address);
	buffer_add_varint(batch, round->drops.late);
	buffer_add_varint(batch, round->drops.missed);
}

void batch_add_reply(struct buffer *batch, const struct reply_row *reply)
{
	if (reply->as_name) {
		batch_add_row(batch, &(struct batch_row){.kind = ROW_AS_NAME,
		                                         .name = reply->as_name,
		                                         .asn = reply->asn});
		return;
	}

	buffer_add_byte(batch, ROW_REPLY);
	buffer_add_varint(batch, prefix_family(reply->prefix));
	write_prefix(batch, reply->prefix);
	buffer_add_varint(batch, reply->asn);
	buffer_add(batch, reply->country, 2);
	buffer_add_varint(batch, reply->after_ms);
	buffer_add_varint(batch, reply->rtt_us + 1LL);
}

int batch_read_round(struct batch_reader *reader, struct round_row *round, struct error *error)
{
	struct reader *bytes = &reader->bytes;

	bytes->failed |= reader_varint(bytes) != ROW_ROUND;
	round->name = reader_string(bytes);
	round->id.started_s = read_bounded(bytes, 0, UINT32_MAX);
	round->id.nonce = read_bounded(bytes, 0, UINT32_MAX);
	reader_copy(bytes, &round->source, sizeof(round->source));
	round->drops.duplicates = read_bounded(bytes, 0, INT64_MAX);
	round->drops.wrong_address = read_bounded(bytes, 0, INT64_MAX);
	round->drops.late = read_bounded(bytes, 0, INT64_MAX);
	round->drops.missed = read_bounded(bytes, 0, INT64_MAX);
	return bytes->failed ? fail(error, "the row of its round is malformed") : 0;
}

static void read_reply(struct reader *bytes, struct reply_row *reply)
{
	int family = (int)read_bounded(bytes, 0, 6);

	bytes->failed |= family != 4 && family != 6;
	reply->prefix = read_prefix(bytes, family);
	reply->asn = read_bounded(bytes, 0, UINT32_MAX);
	reader_copy(bytes, reply->country, 2);
	reply->after_ms = (int32_t)read_bounded(bytes, 0, INT32_MAX);
	reply->rtt_us = (int32_t)read_bounded(bytes, 0, INT32_MAX) - 1;
}

int batch_next_reply(struct batch_reader *reader, struct reply_row *reply, struct error *error)
{
	struct reader *bytes = &reader->bytes;
	uint64_t kind = reader_varint(bytes);

	*reply = (struct reply_row){0};
	if (kind == ROW_REPLY) {
		read_reply(bytes, reply);
	} else if (kind == ROW_AS_NAME) {
		reply->as_name = reader_string(bytes);
		reply->asn = read_bounded(bytes, 1, UINT32_MAX + 1ULL) - 1;
	} else if (kind != ROW_END) {
		bytes->failed = true;
	}
	return bytes->failed ? fail(error, "a row is malformed") : kind != ROW_END;
}
