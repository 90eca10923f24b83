/* The events of one capture in order of time, parsed ahead on a thread of their own. */
#pragma once

#include "capture/files/capture.h"

struct event_reader;

/* With `identifies`, every packet is an event, and has its digest and place. A file that cannot be
 * read gives the events before the failure, which is logged. */
struct event_reader *event_reader_open(struct capture *capture, const struct frame_filter *filter,
                                       bool identifies);
/* The events are valid until the next call. At the end it reports on the file and returns 0. */
size_t event_reader_next(struct event_reader *reader, const struct event **events);
void event_reader_close(struct event_reader *reader);
