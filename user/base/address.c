#include "base/address.h"

#include <arpa/inet.h>
#include <stdio.h>

struct address prefix_first_address(prefix_t prefix)
{
	if (prefix_family(prefix) == 4)
		return address_from_v4(htobe32((uint32_t)(prefix >> 32)));
	return (struct address){.halves = {htobe64(prefix & ~0xffULL), 0}};
}

struct address prefix_last_address(prefix_t prefix)
{
	struct address address = prefix_first_address(prefix);
	size_t host_bytes = prefix_family(prefix) == 4 ? 1 : 9;

	memset(address.bytes + sizeof(address.bytes) - host_bytes, 0xff, host_bytes);
	return address;
}

bool address_parse(const char *text, struct address *address)
{
	uint32_t v4;

	if (inet_pton(AF_INET, text, &v4) == 1) {
		*address = address_from_v4(v4);
		return true;
	}
	return inet_pton(AF_INET6, text, address->bytes) == 1;
}

char *address_format(const struct address *address, char text[ADDRESS_TEXT_SIZE])
{
	if (address_is_v4(address))
		inet_ntop(AF_INET, &address->words[3], text, ADDRESS_TEXT_SIZE);
	else
		inet_ntop(AF_INET6, address->bytes, text, ADDRESS_TEXT_SIZE);
	return text;
}

char *prefix_format(prefix_t prefix, char text[ADDRESS_TEXT_SIZE])
{
	struct address first = prefix_first_address(prefix);
	size_t length = strlen(address_format(&first, text));

	snprintf(text + length, ADDRESS_TEXT_SIZE - length, "/%d",
	         prefix_family(prefix) == 4 ? PREFIX_LENGTH_V4 : PREFIX_LENGTH_V6);
	return text;
}
