#include "capture/events.h"

#include "capture/files/ahead.h"
#include "capture/reorder.h"

#include <stdlib.h>

enum { CHUNK_EVENTS = 1024 };

struct event_reader {
	struct capture *capture;
	const struct frame_filter *filter;
	bool identifies;
	struct capture_file *file; /* NULL once it has ended */
	bool has_failed;
	struct error failure;
	struct reorder reorder;
	struct ahead *ahead;
};

static void add_frame(struct event_reader *reader, const struct frame *frame)
{
	struct capture *capture = reader->capture;
	struct event *event = reorder_slot(&reader->reorder);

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

	enum role role = frame_parse(frame, reader->filter, &capture->counts, event);

	if (role == ROLE_NONE && !reader->identifies)
		return;
	event->time_ns = frame->time_ns;
	event->packet = capture->identity.packets;
	event->role = role;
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

static size_t fill_chunk(void *context, void *chunk)
{
	struct event_reader *reader = context;
	struct event *events = chunk;
	size_t count = 0;

	/* Another core has read this memory. Taking it back event by event would stall libpcap at
	 * each packet. */
	memset(events, 0, CHUNK_EVENTS * sizeof(*events));
	for (; count < CHUNK_EVENTS; count++) {
		while (reader->file && !reorder_is_full(&reader->reorder))
			read_frame(reader);
		if (!reorder_take(&reader->reorder, &events[count]))
			break;
	}
	return count;
}

struct event_reader *event_reader_open(struct capture *capture, const struct frame_filter *filter,
                                       bool identifies)
{
	struct event_reader *reader = xcalloc(1, sizeof(*reader));

	identity_free(&capture->identity);
	identity_init(&capture->identity);
	capture->counts = (struct frame_counts){0};
	capture->impossible_times = 0;
	reader->capture = capture;
	reader->filter = filter;
	reader->identifies = identifies;
	reader->file = capture_open(capture, &reader->failure);
	reader->has_failed = !reader->file;
	reader->ahead = ahead_start(fill_chunk, reader, CHUNK_EVENTS * sizeof(struct event));
	return reader;
}

size_t event_reader_next(struct event_reader *reader, const struct event **events)
{
	void *chunk = NULL;
	size_t count = ahead_next(reader->ahead, &chunk);

	*events = chunk;
	if (count > 0)
		return count;
	if (reader->has_failed)
		capture_fail(reader->capture, &reader->failure);
	capture_report(reader->capture);
	return 0;
}

void event_reader_close(struct event_reader *reader)
{
	ahead_stop(reader->ahead);
	capture_file_close(reader->file);
	reorder_free(&reader->reorder);
	free(reader);
}
