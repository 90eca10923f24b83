#include "neighbour/match.h"

#include "base/address_text.h"
#include "base/number.h"
#include "base/utf8.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#define HEX_DIGITS "0123456789abcdefABCDEF"
#define MAC_SEPARATORS ":-."

enum { LAST_VLAN = 4094, MAC_DIGITS = 2 * MAC_SIZE };

static const char *const labels[MATCH_KINDS] = {
	[MATCH_DSCP] = "dscp:", [MATCH_TUNNEL] = "tunnel:", [MATCH_MAC] = "mac:",
	[MATCH_ROUTER] = "ip:", [MATCH_VLAN] = "vlan:",     [MATCH_INTERFACE] = "interface:",
};

/* MATCH_KINDS if it has no label. */
static enum match_kind labelled_kind(const char *text)
{
	enum match_kind kind = 0;

	while (kind < MATCH_KINDS && strncasecmp(text, labels[kind], strlen(labels[kind])) != 0)
		kind++;
	return kind;
}

/* Six groups of up to two digits, three of four as Cisco and Huawei write them, or one of twelve.
 */
static bool mac_parse(const char *text, uint64_t *mac)
{
	size_t first = strspn(text, HEX_DIGITS);
	size_t width = first <= 2 ? 2 : first;
	char separator = text[first];

	if ((width != 2 && width != 4 && width != MAC_DIGITS) || !strchr(MAC_SEPARATORS, separator))
		return false;
	*mac = 0;
	for (size_t done = width; done <= MAC_DIGITS; done += width) {
		size_t digits = strspn(text, HEX_DIGITS);
		char after = done < MAC_DIGITS ? separator : '\0';

		if ((digits != width && (width != 2 || digits != 1)) || text[digits] != after)
			return false;
		if (done < MAC_DIGITS && !separator)
			return false;
		*mac = *mac << 4 * width | strtoull(text, NULL, 16);
		text += digits + 1;
	}
	return true;
}

/* The names of RFC 2474, 2597 and 3246. */
static bool dscp_parse(const char *text, uint64_t *mark)
{
	enum { EXPEDITED = 46, CLASS_STEP = 8, LAST_CLASS = 7, PRECEDENCE_STEP = 2 };
	uint64_t digits;

	if (strcasecmp(text, "ef") == 0) {
		*mark = EXPEDITED;
	} else if (strncasecmp(text, "cs", 2) == 0 && number_parse(text + 2, LAST_CLASS, &digits)) {
		*mark = digits * CLASS_STEP;
	} else if (strncasecmp(text, "af", 2) == 0 && strlen(text) == 4 &&
	           strchr("1234", text[2]) && strchr("123", text[3])) {
		*mark = (text[2] - '0') * CLASS_STEP + (text[3] - '0') * PRECEDENCE_STEP;
	} else {
		return number_parse(text, DSCP_VALUES - 1, mark);
	}
	return true;
}

static int take_device(const char *text, struct match *match, struct error *error)
{
	if (!*text || strlen(text) >= DEVICE_SIZE || !utf8_is_printable(text))
		return fail(error, "'%.80s' is not the name of an interface", text);
	snprintf(match->device, sizeof(match->device), "%s", text);
	return 0;
}

static int take_router(const char *text, struct match *match, struct error *error)
{
	const char *zone = strchr(text, '%');
	char address[ADDRESS_TEXT_SIZE];

	snprintf(address, sizeof(address), "%.*s", (int)strcspn(text, "%"), text);
	if (address_parse_host(address, &match->address, error) < 0)
		return -1;
	return zone ? take_device(zone + 1, match, error) : 0;
}

static int take_mac(const char *text, struct match *match, struct error *error)
{
	if (!mac_parse(text, &match->number))
		return fail(error, "'%.80s' is not a MAC address, such as 02:00:5e:00:53:01", text);
	if (!mac_is_station(match->number))
		return fail(error, "%s is not the MAC address of one router", text);
	return 0;
}

static int take_dscp(const char *text, struct match *match, struct error *error)
{
	if (!dscp_parse(text, &match->number))
		return fail(error, "'%.80s' is not a DSCP mark: 1 to 63, or a name such as af11",
		            text);
	if (match->number == 0)
		return fail(error, "DSCP 0 is what unmarked packets have; set a mark from 1 to 63");
	return 0;
}

int match_parse_as(enum match_kind kind, const char *text, struct match *match, struct error *error)
{
	if (labelled_kind(text) < MATCH_KINDS) {
		kind = labelled_kind(text);
		text += strlen(labels[kind]);
	}
	*match = (struct match){.kind = kind};
	switch (kind) {
	case MATCH_DSCP:
		return take_dscp(text, match, error);
	case MATCH_TUNNEL:
		return address_parse_host(text, &match->address, error);
	case MATCH_MAC:
		return take_mac(text, match, error);
	case MATCH_ROUTER:
		return take_router(text, match, error);
	case MATCH_VLAN:
		if (!number_parse(text, LAST_VLAN, &match->number) || match->number == 0)
			return fail(error, "'%.80s' is not a VLAN from 1 to %d", text, LAST_VLAN);
		return 0;
	case MATCH_INTERFACE:
		return take_device(text, match, error);
	default:
		return fail(error,
		            "'%.80s' is no match; give a MAC address, a router's IP address, "
		            "interface:DEV, vlan:N, tunnel:ADDR or dscp:N",
		            text);
	}
}

int match_parse(const char *text, struct match *match, struct error *error)
{
	enum match_kind kind = MATCH_KINDS;
	struct error ignored;
	uint64_t mac;

	if (mac_parse(text, &mac))
		kind = MATCH_MAC;
	else if (take_router(text, match, &ignored) == 0)
		kind = MATCH_ROUTER;
	return match_parse_as(kind, text, match, error);
}

bool looks_like_match(const char *text)
{
	enum { SHORTEST_MAC = 11 };
	size_t length = strlen(text);

	return labelled_kind(text) < MATCH_KINDS || starts_with_address(text) ||
	       (length >= SHORTEST_MAC && strspn(text, HEX_DIGITS MAC_SEPARATORS) + 1 >= length) ||
	       (isxdigit((unsigned char)*text) && length >= MAC_DIGITS && text[2] == ':' &&
	        text[5] == ':' && text[8] == ':');
}

char *match_format(const struct match *match, char text[MATCH_TEXT_SIZE])
{
	const char *label = labels[match->kind];
	uint64_t number = match->number;
	char address[ADDRESS_TEXT_SIZE];

	address_format(&match->address, address);
	if (match->kind == MATCH_MAC)
		snprintf(text, MATCH_TEXT_SIZE, "%02x:%02x:%02x:%02x:%02x:%02x",
		         (uint8_t)(number >> 40), (uint8_t)(number >> 32), (uint8_t)(number >> 24),
		         (uint8_t)(number >> 16), (uint8_t)(number >> 8), (uint8_t)number);
	else if (match->kind == MATCH_ROUTER)
		snprintf(text, MATCH_TEXT_SIZE, "%s%s%s", address, match->device[0] ? "%" : "",
		         match->device);
	else if (match->kind == MATCH_TUNNEL)
		snprintf(text, MATCH_TEXT_SIZE, "%s%s", label, address);
	else if (match->kind == MATCH_INTERFACE)
		snprintf(text, MATCH_TEXT_SIZE, "%s%s", label, match->device);
	else
		snprintf(text, MATCH_TEXT_SIZE, "%s%u", label, (unsigned)number);
	return text;
}
