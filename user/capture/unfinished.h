/* The unfinished handshakes of a capture.
 *
 * An ACK that is not in the capture may only have passed it by. So a handshake counts only if its
 * SYN was seen, which shows that the client's packets come this way, and if the capture went on
 * without a hole until its time was up. The first event after that reports it. */
#pragma once

#include "capture/event.h"
#include "window/half_open.h"

/* A SYN has to be remembered only until its SYN-ACK, which follows within microseconds. */
enum { RECENT_SYNS = 1 << 14 };

struct recent_syn {
	uint32_t key; /* a part of it; another part gives its place */
	uint16_t arrival;
	uint16_t query_end; /* its client_number, if it has a query */
	bool has_query;
};

/* Starts with unfinished_init(). */
struct unfinished {
	struct half_open half_open;
	int64_t timeout_ns;
	struct recent_syn *syns;

	int64_t last_ns;
	int64_t longest_silence_ns; /* since the newest file began */
	uint32_t newest_file;

	/* Of the current run, which empties them: */
	struct observation *found;
	uint32_t *origins; /* the event that reported each */
	size_t count;
	size_t found_capacity;
	size_t origin_capacity;
};

void unfinished_init(struct unfinished *unfinished, int64_t timeout_ns);
void unfinished_free(struct unfinished *unfinished);

/* Comes first for every event. `origin` is its index in the run. */
void unfinished_pass_time(struct unfinished *unfinished, int64_t time_ns, uint32_t file,
                          uint32_t origin);
void unfinished_syn(struct unfinished *unfinished, const struct event *syn, uint16_t arrival);
/* By which neighbour the SYN of this SYN-ACK came, or 0. */
uint16_t unfinished_arrival(const struct unfinished *unfinished, const struct event *synack);
/* Whether this SYN-ACK takes a query in its SYN. */
bool unfinished_takes_query(const struct unfinished *unfinished, const struct event *synack);
void unfinished_synack(struct unfinished *unfinished, const struct event *synack,
                       struct passage passage);
/* `client_number` is that of the SYN-ACK. */
void unfinished_ack(struct unfinished *unfinished, const struct event *ack, uint16_t client_number);
