/* Every packet of a probe is a DNS query from one socket, the trace's too. So load balancers send
 * them all the same way, firewalls treat them alike, and no privilege is needed. */
#pragma once

#include "nodes/probe.h"

enum { USUAL_HOP_LIMIT = -1 };

enum outcome { SILENCE, REPLY, HOP_LIMIT_REACHED, UNREACHABLE };

struct flow {
	const struct probe *probe;
	struct address server;
	int fd;
	int distance; /* by the latest reply, or 0 */
};

struct response {
	enum outcome outcome;
	struct address from;
	int64_t rtt_ns;
	int distance; /* the hops that a reply has come, or 0 */
	struct reply reply;
};

/* Opens the socket, which the caller connects and closes. A failure leaves errno set. */
int flow_open(struct flow *flow, struct error *error);
/* Sends a query until it gets a reply or an ICMP error, or its tries are used up. */
void flow_ask(const struct flow *flow, enum query_kind kind, const char *name, int hop_limit,
              struct response *response);
