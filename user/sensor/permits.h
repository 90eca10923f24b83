/* The daemon's hold on soliciting in the kernel: permits, the links that take answers, and the
 * lease. */
#pragma once

#include "base/address.h"
#include "sensor/programs.h"

struct solicit_limits {
	double probability;
	double max_share; /* of all UDP queries */
	int64_t max_rate; /* a second */
	bool is_dry_run;
};

void permits_set_limits(struct programs *programs, const struct solicit_limits *limits);

/* No permit is used later than this long from now. */
void permits_renew_lease(struct programs *programs, int64_t duration_ns);

/* A permit is for one truncated answer. Revoking fails if it has been used. */
bool permit_grant(struct programs *programs, prefix_t prefix);
bool permit_revoke(struct programs *programs, prefix_t prefix);

/* Frames are answered only if they came by such a link, and for its MAC address. */
void permits_add_receiver(struct programs *programs, int link_index, const uint8_t mac[MAC_SIZE]);
void permits_clear_receivers(struct programs *programs);
