#include "base/special_addresses.h"

#include "base/memory.h"

#include <stdlib.h>

/* Multicast is no host's address, and is refused as a target before it gets here. */
static const struct {
	const char *network;
	unsigned traits;
} ranges[] = {
	{"0.0.0.0/8", NOT_PROBED | NOT_UNIQUE | NO_RESOLVER},
	{"10.0.0.0/8", NOT_PROBED | NOT_UNIQUE},
	{"100.64.0.0/10", NOT_PROBED | NOT_UNIQUE},
	{"127.0.0.0/8", NOT_PROBED | NOT_UNIQUE | NO_RESOLVER},
	{"169.254.0.0/16", NOT_PROBED | NOT_UNIQUE | NO_RESOLVER},
	{"172.16.0.0/12", NOT_PROBED | NOT_UNIQUE},
	{"192.0.0.0/24", NOT_PROBED | NOT_UNIQUE},
	{"192.0.2.0/24", NOT_PROBED},
	{"192.31.196.0/24", NOT_PROBED},
	{"192.52.193.0/24", NOT_PROBED},
	{"192.88.99.0/24", NOT_PROBED},
	{"192.168.0.0/16", NOT_PROBED | NOT_UNIQUE},
	{"192.175.48.0/24", NOT_PROBED},
	{"198.18.0.0/15", NOT_PROBED | NOT_UNIQUE},
	{"198.51.100.0/24", NOT_PROBED},
	{"203.0.113.0/24", NOT_PROBED},
	{"224.0.0.0/4", NOT_UNIQUE | NO_RESOLVER},
	{"240.0.0.0/4", NOT_PROBED | NOT_UNIQUE | NO_RESOLVER},
	{"::-2000::", NOT_PROBED | NOT_UNIQUE},
	{"::/16", NO_RESOLVER},
	{"2001::/23", NOT_PROBED},
	{"2001:db8::/32", NOT_PROBED},
	{"2002::/16", NOT_PROBED},
	{"2620:4f:8000::/48", NOT_PROBED},
	{"3fff::/20", NOT_PROBED},
	{"4000::/2", NOT_PROBED | NOT_UNIQUE},
	{"8000::/1", NOT_PROBED | NOT_UNIQUE},
	{"fe80::/10", NO_RESOLVER},
	{"ff00::/8", NO_RESOLVER},
};

void special_addresses_add(struct prefix_set *set, enum special_trait trait)
{
	struct network network;
	struct error error;

	for (size_t i = 0; i < ARRAY_LENGTH(ranges); i++) {
		if (network_parse(ranges[i].network, &network, &error) < 0)
			abort();
		if (ranges[i].traits & trait)
			prefix_set_add(set, network.range, 0);
	}
	prefix_set_finish(set);
}
