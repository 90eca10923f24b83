#include "capture/reorder.h"

#include "base/memory.h"

#include <stdlib.h>

static bool comes_before(const struct event *a, const struct event *b)
{
	return a->time_ns != b->time_ns ? a->time_ns < b->time_ns : a->packet < b->packet;
}

static void heap_add(struct reorder *reorder, const struct event *event)
{
	size_t hole = reorder->heap_count++;
	struct event *heap = reorder->heap = array_reserve(reorder->heap, &reorder->heap_capacity,
	                                                   reorder->heap_count, sizeof(*heap));

	for (; hole > 0 && comes_before(event, &heap[(hole - 1) / 2]); hole = (hole - 1) / 2)
		heap[hole] = heap[(hole - 1) / 2];
	heap[hole] = *event;
}

static void heap_remove_first(struct reorder *reorder)
{
	struct event *heap = reorder->heap;
	size_t count = --reorder->heap_count;
	size_t hole = 0;

	for (size_t child = 1; child < count; hole = child, child = 2 * child + 1) {
		child += child + 1 < count && comes_before(&heap[child + 1], &heap[child]);
		if (!comes_before(&heap[child], &heap[count]))
			break;
		heap[hole] = heap[child];
	}
	heap[hole] = heap[count];
}

struct event *reorder_slot(struct reorder *reorder)
{
	if (!reorder->ring)
		reorder->ring = xreallocarray(NULL, REORDER_EVENTS, sizeof(*reorder->ring));
	return &reorder->ring[reorder->end % REORDER_EVENTS];
}

void reorder_add(struct reorder *reorder)
{
	const struct event *event = &reorder->ring[reorder->end % REORDER_EVENTS];

	if (event->time_ns >= reorder->newest_ns) {
		reorder->newest_ns = event->time_ns;
		reorder->end++;
	} else if (event->time_ns >= reorder->released_ns) {
		heap_add(reorder, event);
	} else {
		reorder->run_has_ended = true;
	}
}

static void start_run(struct reorder *reorder)
{
	reorder->run_has_ended = false;
	reorder->newest_ns = 0;
	reorder->released_ns = 0;
	reorder_add(reorder);
}

bool reorder_take(struct reorder *reorder, struct event *event)
{
	const struct event *next = reorder->first == reorder->end
	                                   ? NULL
	                                   : &reorder->ring[reorder->first % REORDER_EVENTS];

	if (reorder->heap_count > 0 && (!next || comes_before(reorder->heap, next))) {
		*event = reorder->heap[0];
		heap_remove_first(reorder);
	} else if (next) {
		*event = *next;
		reorder->first++;
	} else {
		return false;
	}
	reorder->released_ns = event->time_ns;
	if (reorder->run_has_ended && reorder->first == reorder->end && reorder->heap_count == 0)
		start_run(reorder);
	return true;
}

void reorder_free(struct reorder *reorder)
{
	free(reorder->ring);
	free(reorder->heap);
}
