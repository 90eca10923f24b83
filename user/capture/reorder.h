/* Puts the events of a file in order of time, as far as a buffer of fixed size can. An event that
 * is too late for that starts a new run, after all that came before it. */
#pragma once

#include "capture/event.h"

/* An event may come so many places late, if no more than REORDER_STEP are taken at a time. */
enum { REORDER_REACH = 1 << 15, REORDER_STEP = 1 << 10 };
/* So many events wait, and so many of those taken last stay valid in the ring. */
enum { REORDER_EVENTS = REORDER_REACH + REORDER_STEP, REORDER_KEPT = 17 * REORDER_STEP };
enum { REORDER_RING = REORDER_EVENTS + REORDER_KEPT };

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

static inline size_t reorder_count(const struct reorder *reorder)
{
	return reorder->end - reorder->first + reorder->heap_count;
}

/* Whether no event can be added before one is taken. */
static inline bool reorder_is_full(const struct reorder *reorder)
{
	return reorder->run_has_ended || reorder_count(reorder) == REORDER_EVENTS;
}

void reorder_init(struct reorder *reorder);

/* Where to write the next event, which reorder_add() then takes in. */
static inline struct event *reorder_slot(struct reorder *reorder)
{
	return &reorder->ring[reorder->end % REORDER_RING];
}

void reorder_add_late(struct reorder *reorder);

static inline void reorder_add(struct reorder *reorder)
{
	int64_t time_ns = reorder_slot(reorder)->time_ns;

	if (time_ns < reorder->newest_ns) {
		reorder_add_late(reorder);
		return;
	}
	reorder->newest_ns = time_ns;
	reorder->end++;
}

/* Takes the earliest events, up to `most`, and returns their number. They stay in the ring if they
 * came in order, and else are put together in `room`. */
size_t reorder_take(struct reorder *reorder, size_t most, struct event *room,
                    const struct event **events);
void reorder_free(struct reorder *reorder);
