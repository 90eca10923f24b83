/* This host's links and addresses, as they were at the last update. It takes no privilege. */
#pragma once

#include "base/prefix_set.h"
#include "sensor/netlink.h"

struct host {
	struct link *links;
	size_t link_count;
	/* What the routing tables deliver here: the addresses of the links, and whole prefixes that
	 * are routed as local (AnyIP). Each with the index of its link. */
	struct prefix_set addresses;
	uint64_t version; /* grows with each change */
	bool is_stale;
	int changes_fd;
};

int host_open(struct host *host, struct error *error);
/* Reads everything again if the kernel has told of a change. What fails is tried the next time. */
void host_update(struct host *host);
void host_close(struct host *host);

/* NULL if there is none. */
const struct link *host_link(const struct host *host, int index);
/* Whether frames of `lower` reach `upper`, through bonds and bridges and then through VLANs. A link
 * feeds itself. */
bool host_link_feeds(const struct host *host, int lower, int upper);

/* The file is kept open, as finding it takes longer than reading it. */
int host_open_counters(void);
/* How many TCP connections it has accepted, on any port. 0 if that cannot be read. */
int64_t host_accepted_connections(int counters_fd);

/* The index of the link by which a packet would leave, or 0. `from` may be NULL. */
int host_route(const struct address *from, const struct address *to);
