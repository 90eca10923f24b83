/* Tells a finder what only this host knows: the kernel's neighbour table, and which watched links
 * carry the interfaces and VLANs that are named. It sends no packet, and takes no privilege. */
#pragma once

#include "neighbour/finder.h"
#include "sensor/host.h"
#include "sensor/interfaces.h"

struct neighbour_watch {
	struct finder *finder;
	const struct host *host;
	const struct interfaces *interfaces;
	const struct prefix_set *tunnel_sources;
	int changes_fd;
	bool has_missed_changes;
	uint64_t links_version; /* of the host and the watched interfaces, when they were matched */
	struct string_list advice; /* on matches that cannot work with those */
	struct error logged_dispute;
	int64_t expired_ns;
};

/* The caller has set the first three fields. */
int neighbour_watch_open(struct neighbour_watch *watch, struct error *error);
/* The names must stay until the next call. `tunnel_sources` are the ones that are opened. */
void neighbour_watch_set_names(struct neighbour_watch *watch, const struct neighbour_names *names,
                               const struct prefix_set *tunnel_sources);
/* Before each drain: takes in what has changed in the neighbour table. */
void neighbour_watch_follow(struct neighbour_watch *watch);
/* Once a second, after a drain. */
void neighbour_watch_review(struct neighbour_watch *watch);
