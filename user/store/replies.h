/* Stores the replies of catchment rounds. */
#pragma once

#include "store/database.h"
#include "window/batch_replies.h"

/* Makes the site known. It comes before the transaction, so that its lock is short. */
int replies_prepare(struct database *database, const char *site, struct error *error);
/* Begins the transaction, which the caller ends. */
int replies_begin(struct database *database, struct error *error);

/* Stores the rest of a batch, whose first row gave `round`. Returns whether it was new. */
int replies_store(struct database *database, struct batch_reader *reader,
                  const struct round_row *round, struct error *error);

/* All three steps for a batch that is open. */
int replies_apply_batch(struct database *database, struct batch_reader *reader,
                        struct error *error);

struct round_id_text {
	char started[40];
	char nonce[12];
};

/* As the functions in the schema anyrtt_ingest take it. */
struct round_id_text round_id_format(struct round_id id);
