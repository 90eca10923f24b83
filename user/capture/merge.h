/* Merges the files of one server by time. A file is opened only when its time has come, so that
 * any number of rotated files can be read. Time goes back only where it does so within a file. */
#pragma once

#include "capture/events.h"
#include "capture/files/catalogue.h"

/* Events of one file, valid until the next run is asked for. */
struct event_run {
	struct capture *capture;
	const struct event *events;
	size_t count; /* 1 to RUN_EVENTS */
};

struct merge;

struct merge *merge_open(const struct capture_stream *stream, const struct event_options *options);
bool merge_next(struct merge *merge, struct event_run *run);
void merge_close(struct merge *merge);
