#include "base/endpoint.h"

union endpoint endpoint_at(const struct address *address, uint16_t port)
{
	union endpoint endpoint = {.v6 = {.sin6_family = AF_INET6, .sin6_port = htons(port)}};

	if (address_is_v4(address)) {
		endpoint.v4.sin_family = AF_INET;
		endpoint.v4.sin_addr.s_addr = address->words[3];
	} else {
		memcpy(&endpoint.v6.sin6_addr, address->bytes, sizeof(address->bytes));
	}
	return endpoint;
}

struct address endpoint_address(const union endpoint *endpoint)
{
	struct address address = address_from_v4(endpoint->v4.sin_addr.s_addr);

	if (endpoint->any.sa_family == AF_INET6)
		memcpy(address.bytes, &endpoint->v6.sin6_addr, sizeof(address.bytes));
	return address;
}
