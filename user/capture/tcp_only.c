#include "capture/tcp_only.h"

#include "base/log.h"

#include <inttypes.h>

enum {
	/* A real server gets thousands of UDP queries among so many connections. */
	TELLING_HANDSHAKES = 100,
	/* A server may well have TLS alone. */
	TLS_PORT = 853,
};

void tcp_only_observe(struct tcp_only *search, const struct observation *observations, size_t count)
{
	for (const struct observation *seen = observations; seen < observations + count; seen++) {
		if (seen->kind == OBSERVED_QUERIES || seen->kind == OBSERVED_ANSWERS ||
		    seen->kind == OBSERVED_UNPLACED_QUERIES) {
			search->handshakes = 0;
			search->has_seen_udp = search->has_udp_in_minute = true;
		} else if (seen->kind == OBSERVED_SAMPLE && seen->server_port != TLS_PORT) {
			search->handshakes++;
		}
	}
}

bool tcp_only_end_minute(struct tcp_only *search)
{
	bool is_hidden = !search->has_udp_in_minute && search->handshakes >= TELLING_HANDSHAKES;

	search->has_udp_in_minute = false;
	return is_hidden;
}

void tcp_only_warn(const struct tcp_only *search, const char *files)
{
	if (search->has_seen_udp || search->handshakes < TELLING_HANDSHAKES)
		return;
	log_warning(
		"%s: has %" PRIu64 " TCP connections and no UDP, so the number of queries "
		"is unknown. A name server in XDP mode takes UDP before a capture sees it; capture "
		"on a mirror port, or with a filter that keeps UDP",
		files, search->handshakes);
}
