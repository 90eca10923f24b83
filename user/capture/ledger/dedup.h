/* Keeps a load from counting a packet twice: what the ledger says of a file, and what to add. */
#pragma once

#include "capture/files/capture.h"
#include "capture/ledger/ledger.h"

/* Packets of one hour that are in the database, if the file is the same up to `last_packet`. */
struct loaded_range {
	int64_t hour_s;
	uint64_t first_place;
	uint64_t end_place;
	uint64_t last_packet;
};

/* Starts zeroed. */
struct dedup {
	struct loaded_range *ranges; /* in order of hour and place */
	size_t range_count;
	size_t range_capacity;
	bool is_all_loaded;
	uint64_t differs_after; /* the packet up to which it is like another file, or 0 */
	int64_t earliest_ns;
	int64_t latest_ns; /* INT64_MAX if the file has not been read */
	uint64_t old_packets;
	uint64_t new_packets;

	/* What the open part has counted: */
	uint64_t last_packet;
	uint64_t last_digest;
	struct numbers places; /* a bit for each */
};

/* Reads the file to see how much of it the ledger has, if the ledger knows its head. */
void dedup_open(struct dedup *dedup, struct capture *capture, const struct ledger *ledger);
void dedup_free(struct dedup *dedup);

/* Returns whether the event is new, and if so counts it for the open part. */
bool dedup_take(struct dedup *dedup, const struct event *event);
/* Writes what it has counted as an entry, which the caller frees. */
void dedup_write_entry(const struct dedup *dedup, const struct capture *capture,
                       struct ledger_entry *entry);
void dedup_start_part(struct dedup *dedup);
