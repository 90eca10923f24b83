#include "capture/reorder.h"

#include "base/memory.h"

#include <stdlib.h>
#include <sys/param.h>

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

void reorder_init(struct reorder *reorder)
{
	*reorder =
		(struct reorder){.ring = xreallocarray(NULL, REORDER_RING, sizeof(struct event))};
}

void reorder_add_late(struct reorder *reorder)
{
	const struct event *event = reorder_slot(reorder);

	if (event->time_ns >= reorder->released_ns)
		heap_add(reorder, event);
	else
		reorder->run_has_ended = true;
}

static void start_run(struct reorder *reorder)
{
	reorder->run_has_ended = false;
	reorder->newest_ns = 0;
	reorder->released_ns = 0;
	reorder_add(reorder);
}

static bool heap_comes_before(const struct reorder *reorder, size_t place)
{
	if (reorder->heap_count == 0)
		return false;
	return place == reorder->end ||
	       comes_before(reorder->heap, &reorder->ring[place % REORDER_RING]);
}

static void merge_into(struct reorder *reorder, struct event *room, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		if (heap_comes_before(reorder, reorder->first)) {
			room[i] = reorder->heap[0];
			heap_remove_first(reorder);
		} else {
			room[i] = reorder->ring[reorder->first++ % REORDER_RING];
		}
	}
}

size_t reorder_take(struct reorder *reorder, size_t most, struct event *room,
                    const struct event **events)
{
	size_t start = reorder->first % REORDER_RING;
	size_t count = MIN(MIN(most, reorder->end - reorder->first), REORDER_RING - start);

	if (count > 0 && !heap_comes_before(reorder, reorder->first + count - 1)) {
		*events = &reorder->ring[start];
		reorder->first += count;
	} else {
		count = MIN(most, reorder_count(reorder));
		merge_into(reorder, room, count);
		*events = room;
	}
	if (count > 0)
		reorder->released_ns = (*events)[count - 1].time_ns;
	if (reorder->run_has_ended && reorder_count(reorder) == 0)
		start_run(reorder);
	return count;
}

void reorder_free(struct reorder *reorder)
{
	free(reorder->ring);
	free(reorder->heap);
}
