/* Tells when something in front of the server answers the handshakes, so that each RTT is only that
 * to the proxy. For the daemon and the capture reader alike.
 *
 * The sign is an unbroken run of samples that light could not make: many ASes on several continents
 * are all within two milliseconds. A few may be, as a giant's addresses are placed in its home
 * country wherever its resolvers stand. But a server that they reach also has clients further off,
 * and one sample of those ends the run. */
#pragma once

#include "asmap/asmap.h"
#include "window/observation.h"

#define SYN_PROXY_REMEDY "watch the proxy's outer side, or exempt the DNS ports from it"

struct syn_proxy {
	struct map runs; /* by server address */
	/* The start of each run that proved to be a proxy's. A run that starts there again, in
	 * another reading of the same packets, is known for one at once. */
	struct map onsets;
	uint64_t proxied;      /* samples */
	struct address server; /* of the last of those */
};

void syn_proxy_init(struct syn_proxy *proxy);
void syn_proxy_free(struct syn_proxy *proxy);
/* Before another reading of the same packets. */
void syn_proxy_rewind(struct syn_proxy *proxy);

/* Takes each sample in turn, and returns whether it times a proxy. With a time of 0 no onset is
 * kept. */
bool syn_proxy_judge(struct syn_proxy *proxy, struct asmap *asmap, const struct observation *sample,
                     int64_t time_ns);
