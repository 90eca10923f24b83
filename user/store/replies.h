/* Stores the replies of catchment rounds. */
#pragma once

#include "store/database.h"
#include "window/batch_replies.h"

/* Makes the site known. It comes before the transaction, so that its lock is short. */
int replies_prepare(struct database *database, const char *site, struct error *error);
/* Begins the transaction, which the caller ends. */
int replies_begin(struct database *database, struct error *error);

struct reply_source {
	/* Returns 1 with a row, 0 at the end, or -1. */
	int (*next)(void *context, struct reply_row *reply, struct error *error);
	void *context;
};

/* Stores what one site caught, under the header's site and id. Returns whether that was new. */
int replies_store(struct database *database, const struct batch_header *header,
                  const struct round_row *round, struct reply_source source, struct error *error);

/* All three steps for a batch that is open. */
int replies_apply_batch(struct database *database, struct batch_reader *reader,
                        struct error *error);

struct round_id_text {
	char started[40];
	char nonce[12];
};

/* As the functions in the schema anyrtt_ingest take it. */
struct round_id_text round_id_format(struct round_id id);
