/* What the programs note for the daemon's diagnoses, beyond the counters that `status` shows. */
#pragma once

#include <linux/types.h>

struct diagnostics {
	__u64 proxied_segments; /* of clients, with a PROXY header */
	__u64 followed_syns;    /* those whose client went on, while the daemon asks for that */
	__u64 client_fins;
	__u64 server_segments;  /* from one, without SYN */
	__u64 arriving_replies; /* SYN-ACKs and answers that came in, on what is no mirror port */
	__u64 paged_headers;    /* frames whose headers lay beyond what the driver shows to XDP */
	__u64 closed_requests_and_replies;
	__u64 closed_but_seen; /* those of them that were also seen outside the closed tunnel */
};

enum example_kind { EXAMPLE_ACK, EXAMPLE_ARRIVING_REPLY, EXAMPLE_CLOSED, EXAMPLE_KINDS };

/* One packet of a kind. A CPU fills it when it is empty, and the daemon empties it. */
struct example {
	__u64 is_filled;
	__u32 client[4];
	__u32 server[4];
	__u32 tunnel_end[4]; /* that was not trusted; :: for MPLS on the link itself */
	__u32 tunnel_kind;
	__u32 tunnel_leaves; /* this host sent it to that end */
};
