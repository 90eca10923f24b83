/* Addresses as sockets take them. */
#pragma once

#include "base/address.h"

#include <netinet/in.h>

union endpoint {
	struct sockaddr any;
	struct sockaddr_in v4;
	struct sockaddr_in6 v6;
};

union endpoint endpoint_at(const struct address *address, uint16_t port);
struct address endpoint_address(const union endpoint *endpoint);
