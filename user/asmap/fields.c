#include "asmap/fields.h"

#include "base/number.h"
#include "input/text.h"

#include <ctype.h>
#include <strings.h>
#include <sys/param.h>

bool field_is_number(const char *cell)
{
	uint64_t number;

	return number_parse(cell, UINT64_MAX, &number);
}

/* Goes by the spelling, so that an IPv6 route to ::ffff:0:0/96 never answers for IPv4. */
static bool parse_position(const char *text, int *bits, position_t *position)
{
	struct address address;

	if (!address_parse(text, &address))
		return false;
	*bits = strchr(text, ':') ? V6_BITS : V4_BITS;
	*position = position_of(&address);
	if (*bits == V6_BITS && address_is_v4(&address))
		*position |= (position_t)0xffff << V4_BITS;
	return true;
}

static void set_length(struct row *row, int length)
{
	row->route.span = span_of_prefix(row->route.bits, row->route.span.first, length);
	row->is_default = length < SHORTEST_ROUTE;
	row->has_extent = true;
}

/* A range may join neighbouring /8s of one AS, so only half of all addresses makes a default. */
static void set_last(struct row *row, position_t last)
{
	row->route.span.last = last;
	row->is_default = last - row->route.span.first >= host_mask(row->route.bits, 1);
	row->has_extent = true;
}

static bool is_netmask(const struct route *route, position_t value)
{
	uint32_t hosts = ~(uint32_t)value;

	return route->bits == V4_BITS && value >> 24 == 0xff && (hosts & (hosts + 1)) == 0 &&
	       route->span.first != 0 && route->span.first >> 28 < 0xe;
}

int field_extent(struct row *row, const char *cell, struct error *error)
{
	position_t last;
	uint64_t length;
	int bits;

	if (number_parse(cell + (*cell == '/'), row->route.bits, &length)) {
		set_length(row, (int)length);
		return 0;
	}
	if (!strpbrk(cell, ".:"))
		return fail(error, "'%.60s' is not a prefix length from 0 to %d", cell,
		            row->route.bits);
	if (!parse_position(cell, &bits, &last) || bits != row->route.bits)
		return fail(error, "'%.60s' is not a prefix length or an IPv%d address", cell,
		            row->route.bits == V4_BITS ? 4 : 6);
	if (last < row->route.span.first)
		return fail(error, "the range ends at '%.60s', before its start", cell);
	if (is_netmask(&row->route, last))
		set_length(row, __builtin_popcount((uint32_t)last));
	else
		set_last(row, last);
	return 0;
}

int field_network(struct row *row, char *cell, struct error *error)
{
	char *mark = strpbrk(cell, "/-");

	if (mark && mark > cell) {
		*mark++ = '\0';
		cell = text_trim(cell);
	}
	if (!parse_position(cell, &row->route.bits, &row->route.span.first))
		return *cell ? fail(error, "'%.60s' is not an IP address", cell)
		             : fail(error, "the prefix is missing");
	row->route.span.last = row->route.span.first;
	return mark ? field_extent(row, text_trim(mark), error) : 0;
}

bool field_numeric_range(struct row *row, const char *first, const char *last)
{
	uint64_t low, high;

	if (!number_parse(first, UINT32_MAX, &low) || !number_parse(last, UINT32_MAX, &high) ||
	    high < low)
		return false;
	row->route.bits = V4_BITS;
	row->route.span.first = low;
	set_last(row, high);
	return true;
}

static bool read_asn(const char **text, uint32_t *asn)
{
	const char *at = *text;
	uint64_t number = 0;

	if (!isdigit((unsigned char)*at) && strncasecmp(at, "AS", 2) == 0)
		at += 2 + (at[2] == ' ');
	if (!isdigit((unsigned char)*at))
		return false;
	for (; isdigit((unsigned char)*at) && number <= UINT32_MAX; at++)
		number = number * 10 + (*at - '0');
	*text = at;
	*asn = (uint32_t)number;
	return number <= UINT32_MAX;
}

static bool read_origins(const char *at, bool takes_bare_set, uint32_t *first)
{
	bool in_set = false;
	uint32_t later;

	for (uint32_t *asn = first;; asn = &later) {
		if (*at == '{' && !in_set) {
			in_set = true;
			at++;
		}
		if (!read_asn(&at, asn))
			return false;
		if (*at == '}' && in_set) {
			in_set = false;
			at++;
		}
		if (*at == '\0')
			return !in_set;
		if (*at != '_' && !(*at == ',' && (in_set || takes_bare_set)))
			return false;
		at += 1 + (at[1] == ' ');
	}
}

int field_origin(struct row *row, const char *cell, bool takes_bare_set, struct error *error)
{
	if (*cell == '\0')
		return fail(error, "the AS number is missing");
	if (!read_origins(cell, takes_bare_set, &row->route.asn))
		return fail(error, "'%.60s' is not an AS number: write digits alone, up to %u",
		            cell, UINT32_MAX);
	return 0;
}

void field_seen(struct row *row, const char *cell)
{
	uint64_t seen;

	if (number_parse(cell, UINT64_MAX, &seen))
		row->route.seen = MIN(seen, UINT16_MAX);
}
