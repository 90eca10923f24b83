/* Sums observations into minute, five-minute and hour windows, and hands each out as a batch
 * when it closes. The caller keeps the time: it moves the windows from minute to minute. */
#pragma once

#include "asmap/asmap.h"
#include "base/buffer.h"
#include "window/batch.h"
#include "window/observation.h"
#include "window/services.h"

/* The service of the addresses past `max_services`. */
#define OTHER_SERVICE "(other)"

/* Defaults of the caps, as settings are written. */
#define DEFAULT_MAX_PREFIXES "300000"
#define DEFAULT_MAX_ASES "100000"

/* How many of the busiest prefixes with a handshake are listed for each service and family. */
#define NETWORKS_A_MINUTE 32
#define NETWORKS_AN_HOUR 96

/* How windows behave. The three uses below combine these. */
struct windows_traits {
	/* Windows close, and go to the sink. Otherwise read the totals by windows_snapshot(). */
	bool closes;
	/* Each window is a batch, also when it is empty, and open ones are checkpointed. Otherwise
	 * all rows of a part come in one batch, and windows without traffic have none. */
	bool sends_each_window;
	/* Memory is fixed, whatever arrives. Otherwise a prefix with a handshake is kept even past
	 * the cap. */
	bool bounds_memory;
	/* The observations are this host's own, so its services outlast an idle hour. */
	bool is_live;
	bool lists_senders;
	/* ASes and prefixes are only counted, and get no rows. That is much faster. */
	bool omits_networks;
};

#define WINDOWS_LIVE                                        \
	((struct windows_traits){.closes = true,            \
	                         .sends_each_window = true, \
	                         .bounds_memory = true,     \
	                         .is_live = true,           \
	                         .lists_senders = true})
#define WINDOWS_CAPTURE ((struct windows_traits){.closes = true})
#define WINDOWS_TOTALS ((struct windows_traits){.lists_senders = true})

/* Takes over the batch's memory. A checkpoint is a window that is still open: a later checkpoint,
 * and then the batch itself, come with the same id and replace it. */
typedef void batch_sink(void *context, const struct batch_header *header, struct buffer *batch,
                        bool is_checkpoint);

/* Something that keeps the sensor from seeing the traffic. */
struct problem {
	const char *kind;
	struct error message;
	int64_t since_s; /* 0: it does not hold */
};

struct problem_list {
	struct problem *items;
	size_t count;
};

/* What it points to must outlive the windows. */
struct windows_config {
	struct windows_traits traits;
	const char *site;
	const char *server;
	const struct services *services;
	const struct prefix_set *own_addresses;   /* of the host, or NULL */
	const struct problem_list *problems;      /* each minute's batch has them; or NULL */
	const struct prefix_set *ignored_clients; /* or NULL */
	struct neighbour_list neighbours;
	struct asmap *asmap;
	/* Rows in an hour, over all services; 0 is no cap. */
	size_t max_prefixes;
	size_t max_ases;
	/* Unnamed ones that are known to answer, and as many again that are not. */
	size_t max_services;
	batch_sink *sink;
	void *sink_context;
};

struct windows_usage {
	int64_t open_since_s; /* the first minute of the open part */
	size_t prefixes;
	size_t ases;
	uint64_t other_address; /* observations ignored, as their server is in no named service */
};

struct windows;

/* `minute_s` is the start of the first minute, in Unix seconds. */
struct windows *windows_new(const struct windows_config *config, int64_t minute_s);
/* Drops what is open; windows_seal() first keeps it. */
void windows_free(struct windows *windows);

/* All of them belong to the current minute. Runs of a few hundred are fastest. */
void windows_add(struct windows *windows, const struct observation *observations, size_t count);
/* Time in the current minute during which the sensor was watching. */
void windows_add_observed(struct windows *windows, uint64_t ms);
/* Batches that the spool had to give up, for the current minute's report. */
void windows_add_dropped(struct windows *windows, uint64_t batches);

/* Answers may have passed the sensor by. They are unknown in this minute, and after it until each
 * service is seen to answer again. */
void windows_miss_answers(struct windows *windows);

/* The UDP queries of that address's service and family pass the sensor by. It marks the time that
 * has been observed of the current minute. */
void windows_hide_queries(struct windows *windows, const struct address *server);
/* At a minute's end, the same for each that had no UDP query. With `of_every_service` that takes in
 * the named ones that have had no traffic at all. */
void windows_hide_absent_queries(struct windows *windows, bool of_every_service);

/* New windows learn from those that they replace which servers' answers can be seen. */
void windows_inherit_answering(struct windows *windows, const struct windows *old);

void windows_add_solicit_event(struct windows *windows, const struct address *server,
                               enum solicit_event event);

/* Closes the current minute, and its period and hour if `minute_s` lies outside them or earlier. */
void windows_advance(struct windows *windows, int64_t minute_s);
/* Closes every window. The current minute goes on in a new part. */
void windows_seal(struct windows *windows);
int64_t windows_minute(const struct windows *windows);

/* Takes settings that are equal to those in use, but lie elsewhere in memory. */
void windows_move_config(struct windows *windows, const struct windows_config *config);
/* Later observations use this table; the old one may be closed. */
void windows_set_asmap(struct windows *windows, struct asmap *asmap);

/* Writes the open hour as a batch, with AS names and senders, into an empty buffer. With a limit,
 * only about that many of the busiest ASes and prefixes are in it. */
void windows_snapshot(struct windows *windows, size_t limit, struct buffer *batch);

/* Visits each prefix that has sent a service that many queries in the open hour. */
void windows_busy_prefixes(const struct windows *windows, uint64_t min_queries,
                           void (*visit)(void *context, prefix_t prefix), void *context);
/* Whether the address's service has had traffic in its family. */
bool windows_have_served(const struct windows *windows, const struct address *server);
/* Visits each unnamed service's address that is known to answer. */
void windows_answered_addresses(const struct windows *windows,
                                void (*visit)(void *context, const struct address *server),
                                void *context);
/* Of the open hour, over all services. */
uint64_t windows_prefix_samples(const struct windows *windows, prefix_t prefix);

struct windows_usage windows_usage(const struct windows *windows);
