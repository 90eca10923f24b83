/* Finds the packets that a capture shows more than once, though they were sent once. */
#pragma once

#include "capture/event.h"

/* How long after a packet its copy may come. No TCP stack or resolver waits less to try again. */
#define LATEST_COPY_NS (100 * NS_PER_MS)

struct recent_packet;

/* Starts zeroed. */
struct copies {
	struct recent_packet *slots;
	size_t capacity;
	int doubling; /* the evidence that one tap shows its packets twice */
};

/* Marks the copies among the queries, answers and SYN-ACKs of a run of events, which come from the
 * file with this number. */
void copies_find(struct copies *copies, const struct event *events, size_t count, uint32_t file,
                 bool *is_copy);
void copies_free(struct copies *copies);
