/* From a captured frame of any known link type to an event, by the live sensor's parsers. */
#pragma once

#include "capture/event.h"
#include "window/services.h"

struct frame {
	int link_type; /* as libpcap or a file numbers them */
	const uint8_t *data;
	uint32_t length;
	int64_t time_ns;
};

/* Which packets matter. */
struct frame_filter {
	const struct watched_ports *ports;
	const struct services *services;
	uint64_t seed;
	bool skips_answers;
};

/* What explains a result with fewer samples or queries than expected. */
struct frame_counts {
	uint64_t tcp_to_server;
	uint64_t tcp_from_server;
	uint64_t other_address;
	uint64_t tunnelled;
	uint64_t truncated;
	uint64_t unknown_link;
};

bool link_is_known(int link_type);

/* Unless it returns ROLE_NONE, it sets the event's addresses, ports, key and number. */
enum role frame_parse(const struct frame *frame, const struct frame_filter *filter,
                      struct frame_counts *counts, struct event *event);
