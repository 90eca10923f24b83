#include "base/address_text.h"

#include "base/number.h"

#include <ctype.h>
#include <stdio.h>

struct address address_of_number(address_number_t number)
{
	return (struct address){.halves = {htobe64(number >> 64), htobe64(number)}};
}

bool address_is_host(const struct address *address)
{
	uint32_t v4 = be32toh(address->words[3]);

	if (address_is_v4(address))
		return v4 != 0 && v4 >> 28 != 0xe && v4 != UINT32_MAX;
	return address_number(address) != 0 && address->bytes[0] != 0xff;
}

int address_parse_host(const char *text, struct address *address, struct error *error)
{
	if (!address_parse(text, address))
		return fail(error, "'%.60s' is not an IP address", text);
	return address_is_host(address) ? 0
	                                : fail(error, "%s is not the address of one host", text);
}

bool address_parse_cell(const char *cell, struct address *address)
{
	address_number_t number = 0;

	if (address_parse(cell, address))
		return true;
	/* With a leading zero it is more likely to be hexadecimal. */
	if (cell[0] == '0')
		return false;
	for (; *cell; cell++) {
		if (!isdigit((unsigned char)*cell) || number > (~(address_number_t)0 - 9) / 10)
			return false;
		number = number * 10 + (*cell - '0');
	}
	*address = number >> 32 ? address_of_number(number) : address_from_v4(htobe32(number));
	return number >> 32 ? number >> 112 != 0 : number >> 24 != 0;
}

bool range_parse(const char *cell, struct address_range *range)
{
	size_t length = strcspn(cell, "/-");
	const char *rest = cell + length + (cell[length] != '\0');
	char text[ADDRESS_TEXT_SIZE];
	struct address first, last;
	uint64_t bits;

	snprintf(text, sizeof(text), "%.*s", (int)length, cell);
	if (length >= sizeof(text) || !address_parse(text, &first))
		return false;
	range->first = range->last = address_number(&first);
	if (cell[length] == '-') {
		if (!address_parse(rest, &last) || address_family(&last) != address_family(&first))
			return false;
		range->last = address_number(&last);
	} else if (cell[length] == '/') {
		uint64_t width = strchr(text, ':') ? 128 : 32;

		if (!number_parse(rest, width, &bits))
			return false;

		address_number_t hosts =
			bits == width ? 0 : ~(address_number_t)0 >> (128 - width + bits);

		range->first &= ~hosts;
		range->last |= hosts;
	}
	return range->first <= range->last;
}

bool looks_like_address(const char *text)
{
	size_t digits = strspn(text, "0123456789");
	size_t hex = strspn(text, "0123456789abcdefABCDEF:");
	const char *colon = memchr(text, ':', hex);

	return (digits > 0 && text[digits] == '.' && isdigit((unsigned char)text[digits + 1])) ||
	       (colon && colon + 1 < text + hex) || (hex >= 8 && text[hex] == '\0');
}
