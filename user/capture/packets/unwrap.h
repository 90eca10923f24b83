/* Opens the tags and tunnels of a captured frame, down to its innermost IP packet. */
#pragma once

#include "capture/packets/closed.h"

/* The most tunnels within each other, and the most tags, label stacks and link headers in a row. */
enum { MAX_TUNNEL_DEPTH = 8, MAX_LINK_HEADERS = 16 };

/* Leaves the cursor at that packet's transport header. What stays closed is counted. */
enum parse_result unwrap(struct walk *walk, struct packet *packet,
                         const struct watched_ports *ports, struct closed_counts *closed);
