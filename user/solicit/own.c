#include "solicit/own.h"

#include "sensor/permits.h"

#include <ifaddrs.h>
#include <netinet/in.h>
#include <stdlib.h>

static bool address_of(const struct sockaddr *socket_address, struct address *address)
{
	int family = socket_address ? socket_address->sa_family : AF_UNSPEC;

	if (family == AF_INET)
		*address = address_from_v4(
			((const struct sockaddr_in *)socket_address)->sin_addr.s_addr);
	else if (family == AF_INET6)
		memcpy(address, &((const struct sockaddr_in6 *)socket_address)->sin6_addr,
		       sizeof(*address));
	return family == AF_INET || family == AF_INET6;
}

bool own_addresses_update(struct programs *programs, const struct services *services)
{
	struct ifaddrs *all;
	size_t count = 0;

	if (getifaddrs(&all) < 0)
		return false;

	struct own_entry *entries =
		xcalloc(MAX_OWN_ADDRESSES + MAX_SERVICE_ADDRESSES, sizeof(*entries));
	const struct ifaddrs *one = all;

	for (; one && count < MAX_OWN_ADDRESSES; one = one->ifa_next) {
		entries[count].use = services->count > 0 ? OWN_ONLY : OWN_AND_SERVED;
		count += address_of(one->ifa_addr, &entries[count].address);
	}
	for (size_t i = 0; i < services->count; i++)
		entries[count++] =
			(struct own_entry){services->addresses[i].address, OWN_AND_SERVED};

	bool is_whole = !one && permits_set_own_addresses(programs, entries, count);

	freeifaddrs(all);
	free(entries);
	return is_whole;
}
