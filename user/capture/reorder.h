/* Puts the events of a file in order of time, as far as a buffer of fixed size can. An event that
 * is too late for that starts a new run, after all that came before it. */
#pragma once

#include "capture/event.h"

enum { REORDER_EVENTS = 1 << 15 };

/* Starts zeroed. */
struct reorder {
	struct event *ring; /* those that came in order: nearly all */
	size_t first;
	size_t end;
	struct event *heap; /* the others */
	size_t heap_count;
	size_t heap_capacity;
	int64_t newest_ns;   /* in the ring */
	int64_t released_ns; /* of the last that was taken */
	bool run_has_ended;  /* the event in the slot waits for the buffer to empty */
};

/* Whether no event can be added before one is taken. */
static inline bool reorder_is_full(const struct reorder *reorder)
{
	return reorder->run_has_ended ||
	       reorder->end - reorder->first + reorder->heap_count == REORDER_EVENTS;
}

/* Where to write the next event, which reorder_add() then takes in. */
struct event *reorder_slot(struct reorder *reorder);
void reorder_add(struct reorder *reorder);
/* Takes the earliest event, if there is any. */
bool reorder_take(struct reorder *reorder, struct event *event);
void reorder_free(struct reorder *reorder);
