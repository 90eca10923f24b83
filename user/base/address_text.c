#include "base/address_text.h"

#include "base/number.h"

#include <ctype.h>
#include <sys/param.h>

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
	if (!address_is_host(address))
		return fail(error, "%s is not the address of one host", text);
	return 0;
}

static bool parse_wide_number(const char *text, address_number_t *number)
{
	*number = 0;
	for (const char *at = text; *at; at++) {
		if (!isdigit((unsigned char)*at) ||
		    __builtin_add_overflow(*number * 10, *at - '0', number))
			return false;
		if (at[1] && *number > ~(address_number_t)0 / 10)
			return false;
	}
	return *text != '\0';
}

bool address_parse_cell(const char *cell, struct address *address)
{
	address_number_t number;

	if (address_parse(cell, address))
		return true;
	/* With a leading zero it is more likely to be hexadecimal. */
	if (cell[0] == '0' || !parse_wide_number(cell, &number))
		return false;
	if (number > UINT32_MAX) {
		*address = address_of_number(number);
		return number >> 112 != 0;
	}
	*address = address_from_v4(htobe32(number));
	return number >> 24 != 0;
}

static void set_length(struct network *network, int length)
{
	address_number_t hosts = 0;

	if (length < network->bits)
		hosts = ~(address_number_t)0 >> (128 - network->bits + length);
	network->range.first &= ~hosts;
	network->range.last |= hosts;
	network->form = NETWORK_PREFIX;
	network->length = length;
}

/* No range that starts at a unicast address ends at 255.0.0.0 or above. */
static bool is_netmask(const struct network *network, const struct address *value)
{
	uint32_t first = (uint32_t)network->range.first;
	uint32_t hosts = ~be32toh(value->words[3]);

	return network->bits == 32 && hosts >> 24 == 0 && (hosts & (hosts + 1)) == 0 &&
	       first != 0 && first >> 28 < 0xe;
}

int network_extend(struct network *network, const char *text, struct error *error)
{
	bool has_slash = *text == '/', has_dash = *text == '-';
	struct address last;
	uint64_t length;

	if (has_slash || has_dash)
		text++;
	while (*text == ' ')
		text++;
	if (!has_dash && number_parse(text, network->bits, &length)) {
		set_length(network, (int)length);
		return 0;
	}

	bool is_v4 = network->bits == 32;
	bool is_address = address_parse(text, &last) && is_v4 == !strchr(text, ':');

	if (is_address && is_netmask(network, &last)) {
		set_length(network, __builtin_popcount(last.words[3]));
		return 0;
	}
	if (has_slash || (!has_dash && !strpbrk(text, ".:")))
		return fail(error, "'%.60s' is not a prefix length from 0 to %d", text,
		            network->bits);
	if (!is_address)
		return fail(error, "'%.60s' is not %san IPv%d address", text,
		            has_dash ? "" : "a prefix length or ", is_v4 ? 4 : 6);
	if (address_number(&last) < network->range.first)
		return fail(error, "the range ends at '%.60s', before its start", text);
	network->range.last = address_number(&last);
	network->form = NETWORK_RANGE;
	return 0;
}

/* Takes what inet_pton() takes, but needs no copy, which is a tenth of loading an AS table.
 * Returns what follows the address, or NULL. */
static const char *scan_v4(const char *at, address_number_t *number)
{
	uint32_t value = 0;

	for (int part = 0; part < 4; part++) {
		const char *start = at;
		unsigned byte = 0;

		for (; *at >= '0' && *at <= '9' && byte <= UINT8_MAX; at++)
			byte = byte * 10 + (*at - '0');
		if (at == start || byte > UINT8_MAX || (*start == '0' && at > start + 1))
			return NULL;
		if (part < 3 && *at++ != '.')
			return NULL;
		value = value << 8 | byte;
	}
	*number = V4_FIRST_NUMBER | value;
	return *at == '\0' || *at == '/' || *at == '-' || *at == ' ' ? at : NULL;
}

int network_parse(const char *text, struct network *network, struct error *error)
{
	address_number_t number;
	const char *rest = scan_v4(text, &number);
	int bits = rest ? 32 : 128;

	if (!rest) {
		size_t length = strcspn(text, " /-");
		char start[ADDRESS_TEXT_SIZE] = "";
		struct address first;

		memcpy(start, text, MIN(length, sizeof(start) - 1));
		if (!address_parse(start, &first))
			return fail(error, "'%.60s' is not an IP address",
			            length > 0 ? start : text);
		number = address_number(&first);
		rest = text + length;
	}
	while (*rest == ' ')
		rest++;
	if (*rest && *rest != '/' && *rest != '-')
		return fail(error, "'%.60s' is not an IP address", text);
	*network = (struct network){{number, number}, NETWORK_ADDRESS, bits, bits};
	return *rest ? network_extend(network, rest, error) : 0;
}

bool network_from_numbers(const char *first, const char *last, struct network *network)
{
	struct address_range range;

	if (!parse_wide_number(first, &range.first) || !parse_wide_number(last, &range.last))
		return false;
	if (range.last <= UINT32_MAX && range.first <= range.last) {
		range.first += V4_FIRST_NUMBER;
		range.last += V4_FIRST_NUMBER;
	}

	int bits = range.first >= V4_FIRST_NUMBER && range.last <= V4_LAST_NUMBER ? 32 : 128;

	*network = (struct network){range, NETWORK_RANGE, bits, bits};
	return range.first <= range.last;
}

bool starts_with_address(const char *text)
{
	/* A sum in place of branches, as this runs on every row of long tables. */
	enum { DIGIT = 1, DOT = 1 << 8, COLON = 1 << 16 };
	static const int weights[256] = {['0' ... '9'] = DIGIT,
	                                 ['a' ... 'f'] = DIGIT,
	                                 ['A' ... 'F'] = DIGIT,
	                                 ['.'] = DOT,
	                                 [':'] = COLON};
	size_t length = 0;
	int sum = 0;

	for (; length < ADDRESS_TEXT_SIZE && weights[(uint8_t)text[length]]; length++)
		sum += weights[(uint8_t)text[length]];

	int dots = sum % COLON / DOT, colons = sum / COLON;

	if (colons >= 3 || (dots >= 3 && isdigit((unsigned char)*text)))
		return true;
	if (text[length] == '/' && (dots == 2 || colons == 2))
		return true;
	return colons == 2 && memmem(text, length, "::", 2);
}

const char *find_address(const char *text)
{
	while (*text && strncmp(text, "# ", 2) != 0) {
		if (starts_with_address(text))
			return text;

		size_t word = 0;

		while (isalnum((unsigned char)text[word]) || text[word] == '.')
			word++;
		text += word > 0 ? word : 1;
	}
	return NULL;
}

bool looks_like_address(const char *text)
{
	size_t digits = strspn(text, "0123456789");
	size_t hex = strspn(text, "0123456789abcdefABCDEF:");
	const char *colon = memchr(text, ':', hex);

	return (digits > 0 && text[digits] == '.' && isdigit((unsigned char)text[digits + 1])) ||
	       (colon && colon + 1 < text + hex) || (hex >= 8 && text[hex] == '\0');
}
