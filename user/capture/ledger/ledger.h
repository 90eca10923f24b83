/* The ledger of loaded captures: which packets of which file are counted in which part.
 * capture/files/identity.h says what digests, checkpoints and places are. */
#pragma once

#include "store/database.h"
#include "window/batch.h"

/* Starts zeroed. */
struct numbers {
	uint64_t *items;
	size_t count;
	size_t capacity;
};

void numbers_add(struct numbers *numbers, uint64_t value);

/* What one part counted of one file. */
struct ledger_entry {
	uint64_t head;
	int64_t hour_s;
	uint64_t packets; /* the last that it counted */
	uint64_t digest;  /* of the file up to there */
	struct numbers checkpoints;
	struct numbers places; /* pairs: the first of a range, and the first after it */
};

/* The entries of some files, as they were at one moment. */
struct ledger {
	struct ledger_entry *entries; /* in order of head */
	size_t count;
	uint64_t newest_id;
	uint64_t load_id; /* tells this load's own entries from those of another */
	bool was_overtaken;
};

int ledger_fetch(struct database *database, const char *site, const struct numbers *heads,
                 struct ledger *ledger, struct error *error);
/* The entries of one file. */
const struct ledger_entry *ledger_find(const struct ledger *ledger, uint64_t head, size_t *count);
void ledger_free(struct ledger *ledger);
void ledger_entry_free(struct ledger_entry *entry);

/* Within the transaction of the part's batch. It fails, with `was_overtaken`, if another load has
 * counted some of that file and hour since the ledger was fetched. */
int ledger_record(struct database *database, struct ledger *ledger,
                  const struct batch_header *header, const struct ledger_entry *entry,
                  struct error *error);
