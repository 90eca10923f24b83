/* From a captured frame of any known link type to an event, by the live sensor's parsers. */
#pragma once

#include "capture/event.h"
#include "capture/packets/answer_source.h"
#include "capture/packets/closed.h"
#include "capture/packets/nflog_clock.h"
#include "capture/packets/streams.h"
#include "window/services.h"

/* Which packets matter. */
struct frame_filter {
	const struct watched_ports *ports;
	const struct services *services;
	struct prefix_set ignored_clients;
	uint64_t seed;
	bool skips_answers;
	bool reads_hops;
};

/* What the frames of one file have shown so far. Most of it explains a result with fewer samples
 * or queries than expected. */
struct frame_counts {
	uint64_t tcp_to_server;
	uint64_t tcp_from_server;
	uint64_t other_address;
	uint64_t ignored;
	uint64_t not_dns;        /* datagrams to a watched port other than 53 */
	uint64_t proxied;        /* datagrams and segments that start with a PROXY header */
	struct address balancer; /* that sent the last of those */
	uint64_t truncated;
	uint32_t longest_truncated;
	uint64_t unknown_link;
	int unknown_link_type;
	struct closed_counts closed;
	struct nflog_clock nflog;
	struct answer_source answer_source;
};

/* Unless it returns ROLE_NONE, it sets all of the event but its number, digest and place. */
enum role frame_parse(const struct frame *frame, const struct frame_filter *filter,
                      struct frame_counts *counts, struct streams *streams, struct event *event);
