/* The rows of a batch whose sequence is SEQUENCE_CATCHMENT: what one server caught of one round
 * at one source address in a few seconds. It is a part of its own. A ROW_ROUND comes first, and
 * ROW_REPLY and ROW_AS_NAME follow in any order. */
#pragma once

#include "bpf/echo.h"
#include "window/batch.h"

enum { ROW_ROUND = 16, ROW_REPLY = 17 };

struct round_id {
	uint32_t started_s;
	uint32_t nonce;
};

/* Replies that gave no row. */
struct reply_drops {
	uint64_t duplicates;
	uint64_t wrong_address;
	uint64_t late;
	uint64_t missed;
};

struct round_row {
	struct round_id id;
	const char *name;
	struct address source; /* of the probes; :: if it is not known */
	struct reply_drops drops;
};

enum { NO_RTT = -1 };

/* With `as_name` it names `asn`, and the other fields are 0. */
struct reply_row {
	prefix_t prefix;
	uint32_t asn;
	int32_t after_ms; /* from the round's start to the reply */
	int32_t rtt_us;
	char country[3];
	const char *as_name;
};

void batch_add_round(struct buffer *batch, const struct round_row *round);
void batch_add_reply(struct buffer *batch, const struct reply_row *reply);

/* After batch_open(). Texts point into the batch. */
int batch_read_round(struct batch_reader *reader, struct round_row *round, struct error *error);
/* Returns 1 with a row, 0 at the end, or -1. */
int batch_next_reply(struct batch_reader *reader, struct reply_row *reply, struct error *error);
