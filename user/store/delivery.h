/* A thread that takes batches from the spool to the database, and tries again until they are in. */
#pragma once

#include "store/spool.h"

struct delivery_status {
	uint64_t delivered;
	uint64_t failures;
	int64_t last_delivery_s; /* 0: none yet */
	bool is_connected;
	struct error trouble; /* empty if there is none */
};

struct delivery;

/* It idles until it has a target. */
struct delivery *delivery_start(struct spool *spool);

/* A NULL connection string pauses it. `site` goes to batches that were spooled without one. */
void delivery_set_target(struct delivery *delivery, const char *conninfo, const char *site);

/* Makes one more attempt at all that waits, and returns when that has ended or at the deadline. */
void delivery_finish(struct delivery *delivery, int64_t deadline_ns);

struct delivery_status delivery_status(struct delivery *delivery);
