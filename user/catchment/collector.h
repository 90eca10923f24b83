/* Judges the replies to catchment probes, and hands those that count out as batches. Its memory
 * is bounded whatever arrives. */
#pragma once

#include "catchment/echo_key.h"
#include "window/batch_replies.h"
#include "window/windows.h"

struct caught_reply {
	struct address from;
	struct address to;
	const struct echo_data *data;
	int64_t monotonic_ns;
	int64_t utc_ns;
};

/* What it points to must stay until the next collector_configure(). */
struct collector_config {
	const char *site;
	const char *server;
	struct asmap *const *asmap; /* may be replaced between two calls */
	int64_t timeout_ms;
	batch_sink *sink;
	void *sink_context;
};

struct collector_counts {
	uint64_t kept;
	uint64_t bad_macs;
	struct reply_drops drops;
};

struct collector;

struct collector *collector_new(const struct echo_key *key);
/* Drops what is open. */
void collector_free(struct collector *collector);
void collector_configure(struct collector *collector, const struct collector_config *config);

void collector_take(struct collector *collector, const struct caught_reply *reply);
/* Tells how many replies the sensor has had no room for since it started. */
void collector_note_missed(struct collector *collector, uint64_t total);

/* About once a second: sends what has waited long enough, and forgets what is over. */
void collector_tidy(struct collector *collector, int64_t monotonic_ns);
/* Sends all that is open. */
void collector_flush(struct collector *collector);

struct collector_counts collector_counts(const struct collector *collector);
