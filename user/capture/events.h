/* The events of one capture in order of time. */
#pragma once

#include "capture/files/capture.h"

struct event_options {
	const struct frame_filter *filter;
	bool identifies; /* every packet is an event, and has its digest and place */
	bool has_thread; /* to parse ahead */
};

struct event_reader;

/* A file that cannot be read gives the events before the failure, which is logged. */
struct event_reader *event_reader_open(struct capture *capture,
                                       const struct event_options *options);
/* The events are valid until the next call. At the end it reports on the file and returns 0. */
size_t event_reader_next(struct event_reader *reader, const struct event **events);
void event_reader_close(struct event_reader *reader);
