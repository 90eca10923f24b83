#include "capture/events.h"

#include "capture/files/ahead.h"
#include "capture/reorder.h"

#include <stdlib.h>

/* Another core has read the ring's memory, so a slot is fetched this far ahead of its use. */
enum { PREFETCH_EVENTS = 24 };

struct chunk {
	const struct event *events;
	struct event room[REORDER_STEP];
};

_Static_assert(REORDER_KEPT > AHEAD_CHUNKS * REORDER_STEP, "chunks point into the ring");

struct event_reader {
	struct capture *capture;
	const struct frame_filter *filter;
	bool identifies;
	struct capture_file *file; /* NULL once it has ended */
	bool has_failed;
	struct error failure;
	struct streams streams;
	struct reorder reorder;
	struct ahead *ahead;
};

static void add_frame(struct event_reader *reader, const struct frame *frame)
{
	struct capture *capture = reader->capture;
	struct event *event = reorder_slot(&reader->reorder);

	event_fetch_to_write(event, PREFETCH_EVENTS);
	if (reader->identifies) {
		event->place = identity_add(&capture->identity, frame);
		event->digest = capture->identity.digest;
	} else {
		capture->identity.packets++;
	}
	if (capture->identity.packets <= capture->repeated_packets)
		return;
	if (frame->time_ns < 0) {
		capture->impossible_times++;
		return;
	}

	if (frame_parse(frame, reader->filter, &capture->counts, &reader->streams, event) ==
	    ROLE_NONE) {
		if (!reader->identifies)
			return;
		event->role = ROLE_NONE;
		event->time_ns = frame->time_ns;
	}
	event->packet = capture->identity.packets;
	reorder_add(&reader->reorder);
}

static void read_frame(struct event_reader *reader)
{
	struct frame frame;
	int result = capture_file_next(reader->file, &frame, &reader->failure);

	if (result > 0) {
		add_frame(reader, &frame);
		return;
	}
	reader->has_failed = result < 0;
	reader->capture->was_cut = capture_file_was_cut(reader->file);
	capture_file_close(reader->file);
	reader->file = NULL;
}

static size_t fill_chunk(void *context, void *memory)
{
	struct event_reader *reader = context;
	struct chunk *chunk = memory;

	while (reader->file && !reorder_is_full(&reader->reorder))
		read_frame(reader);
	return reorder_take(&reader->reorder, REORDER_STEP, chunk->room, &chunk->events);
}

struct event_reader *event_reader_open(struct capture *capture, const struct event_options *options)
{
	struct event_reader *reader = xcalloc(1, sizeof(*reader));

	identity_free(&capture->identity);
	identity_init(&capture->identity);
	capture->counts = (struct frame_counts){0};
	capture->impossible_times = 0;
	reorder_init(&reader->reorder);
	reader->capture = capture;
	reader->filter = options->filter;
	reader->identifies = options->identifies;
	reader->file = capture_open(capture, &reader->failure);
	reader->has_failed = !reader->file;
	reader->ahead = ahead_start(fill_chunk, reader, sizeof(struct chunk), options->has_thread);
	return reader;
}

size_t event_reader_next(struct event_reader *reader, const struct event **events)
{
	void *chunk = NULL;
	size_t count = ahead_next(reader->ahead, &chunk);

	if (count > 0) {
		*events = ((const struct chunk *)chunk)->events;
		return count;
	}
	if (reader->has_failed)
		capture_fail(reader->capture, &reader->failure);
	capture_report(reader->capture);
	return 0;
}

void event_reader_close(struct event_reader *reader)
{
	ahead_stop(reader->ahead);
	capture_file_close(reader->file);
	streams_free(&reader->streams);
	reorder_free(&reader->reorder);
	free(reader);
}
