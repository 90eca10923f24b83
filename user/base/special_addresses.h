/* IANA's special-purpose ranges, and the IPv6 addresses outside global unicast. */
#pragma once

#include "base/prefix_set.h"

enum special_trait {
	NOT_PROBED = 1 << 0,  /* no host of the Internet is there, or none that wants a probe */
	NOT_UNIQUE = 1 << 1,  /* it may be in use at several places */
	NO_RESOLVER = 1 << 2, /* no query can really come from it, even in a private network */
};

/* Adds the ranges with that trait, and finishes the set. */
void special_addresses_add(struct prefix_set *set, enum special_trait trait);
