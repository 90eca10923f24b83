/* Counts the queries in the TCP segments of one file, by the live sensor's rules. */
#pragma once

#include "bpf/stream.h"
#include "capture/event.h"

/* Starts zeroed. */
struct streams {
	struct stream *table;
};

void streams_free(struct streams *streams);

/* For a SYN: what is known of its ports is of an earlier connection. */
void streams_forget(struct streams *streams, const struct event *syn);

struct stream_news {
	uint16_t queries;
	bool is_proxied;
};

/* The cursor is at the TCP header of a client's segment that has data. */
struct stream_news streams_read(struct streams *streams, const struct event *segment,
                                const struct cursor *cursor, const struct packet *packet);
