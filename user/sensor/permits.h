/* The daemon's hold on soliciting in the kernel: permits, our own addresses, and the lease. */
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

struct own_entry {
	struct address address;
	enum own_address use;
};

/* Makes the kernel's list exactly this one; of equal addresses the last counts. Fails if it is too
 * long. */
bool permits_set_own_addresses(struct programs *programs, const struct own_entry *entries,
                               size_t count);
