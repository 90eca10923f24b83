/* From events in order of time to observations, by the live sensor's rules. Its tables have no
 * bound but time, so no sample is lost to their size. */
#pragma once

#include "base/map.h"
#include "capture/copies.h"
#include "capture/unfinished.h"
#include "neighbour/finder.h"

/* A map that forgets. Each value starts with a handshake_state(), for its time. */
struct recent_map {
	struct map map;
	int64_t keep_ns;
	size_t prune_at;
	int64_t last_added_ns;
};

/* Why a handshake that was completed has no RTT, and is not counted. */
enum untimed { UNTIMED_ACK_MISSING, UNTIMED_ONE_INSTANT, UNTIMED_TIME_UNKNOWN, UNTIMED_CAUSES };

struct matcher {
	int64_t timeout_ns;
	struct finder *finder; /* the caller sets it, if the events have hops */
	struct recent_map handshakes;
	struct copies copies;
	struct unfinished unfinished;
	int64_t last_syn_ns;
	uint64_t synacks;
	uint64_t completed; /* handshakes */
	uint64_t untimed[UNTIMED_CAUSES];
	uint64_t udp_queries;
	uint64_t copied_queries;
};

void matcher_init(struct matcher *matcher, int64_t timeout_ns);
void matcher_free(struct matcher *matcher);

/* Takes a run of events from the file with this number. Writes at most RUN_OBSERVATIONS,
 * and beside each its event's index. Returns their number. The unfinished handshakes, of which one
 * event may report any number, are left in `matcher->unfinished`. */
size_t matcher_run(struct matcher *matcher, const struct event *events, size_t count, uint32_t file,
                   struct observation *observations, uint32_t *origins);
