/* Applies a batch to the database: exactly once, in one transaction. */
#pragma once

#include "store/database.h"
#include "window/batch.h"

enum submit_result {
	SUBMIT_APPLIED,
	SUBMIT_ALREADY_APPLIED,
	SUBMIT_FAILED,  /* the database is at fault, so every batch must wait */
	SUBMIT_NOT_NOW, /* this batch must wait, as for a grant; others may go */
	SUBMIT_DAMAGED, /* this batch will never do */
};

struct submission {
	const struct buffer *batch;
	const char *site; /* for a batch that names none */
	/* If set, runs in the batch's transaction once its rows are in; -1 undoes it all. */
	int (*before_commit)(struct database *database, const struct batch_header *header,
	                     void *context, struct error *error);
	void *context;
};

/* After any but the first two results the caller rolls back, or closes the connection. */
enum submit_result submit_batch(struct database *database, const struct submission *submission,
                                struct error *error);
