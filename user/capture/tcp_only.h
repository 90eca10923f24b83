/* Finds the times at which a capture has plain DNS over TCP, and no UDP at all. The server then
 * takes UDP by XDP, before the capture sees it, or the capture's filter left it out. */
#pragma once

#include "window/observation.h"

#include <stddef.h>

/* Starts zeroed. */
struct tcp_only {
	uint64_t handshakes; /* since the last UDP query or answer */
	bool has_seen_udp;
	bool has_udp_in_minute;
};

void tcp_only_observe(struct tcp_only *search, const struct observation *observations,
                      size_t count);
/* Returns whether the minute's UDP was hidden. */
bool tcp_only_end_minute(struct tcp_only *search);
/* Logs a warning, if it was hidden all the time. */
void tcp_only_warn(const struct tcp_only *search, const char *files);
