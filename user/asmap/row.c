#include "asmap/row.h"

#include "base/address_text.h"
#include "base/log.h"
#include "base/number.h"
#include "input/address_list.h"

#include <ctype.h>
#include <sys/param.h>

#define PATH_HEADINGS " aspath path "

/* Beside a path, "origin" is BGP's attribute, and reads "IGP". */
const struct sheet_column row_columns[] = {
	[AS_ORIGIN] = {"asn", SHEET_REQUIRED,
                       " originas originasn asn asnumber asnum autnum autonomoussystemnumber"
                       " autonomoussystem as" PATH_HEADINGS "origin "},
	[AS_PATH] = {"as_path", SHEET_OPTIONAL, PATH_HEADINGS, .is_words = true},
	[AS_NETWORK] = {"network", SHEET_ALTERNATIVE, FIRST_HEADINGS},
	[AS_PREFIX] = {"prefix", SHEET_ALTERNATIVE, PREFIX_HEADINGS},
	[AS_EXTENT] = {"length", SHEET_OPTIONAL, EXTENT_HEADINGS},
	[AS_SEEN] = {"peers", SHEET_OPTIONAL, " hits peers seen "},
	[AS_COUNTRY] = {"country", SHEET_OPTIONAL, " countrycode cc country "},
	[AS_NAME] = {"name", SHEET_ALTERNATIVE,
                     " asname name autonomoussystemorganization asdescription description descr"
                     " org organization organisation holder ",
                     .is_words = true},
	{0},
};

/* Takes the first AS of "64500_64501" or "{64500,64501}", and returns what follows, or NULL. A set
 * without braces could be a number with a thousands separator, so it must be allowed. */
static const char *scan_origins(const char *at, bool takes_bare_set, uint32_t *first)
{
	bool in_set = false;
	uint32_t later;

	for (uint32_t *asn = first;; asn = &later) {
		if (*at == '{' && !in_set) {
			in_set = true;
			at++;
		}
		at = asn_scan(at, asn);
		if (!at)
			return NULL;
		if (*at == '}' && in_set) {
			in_set = false;
			at++;
		}
		if (*at != '_' && !(*at == ',' && (in_set || takes_bare_set)))
			return in_set ? NULL : at;
		at += 1 + strspn(at + 1, " ");
	}
}

/* The origin is the last AS of a path. Routers put the members of a confederation in brackets,
 * and one of i, e and ? at the end. */
static bool parse_path(const char *at, bool takes_bare_set, uint32_t *origin)
{
	for (;;) {
		at = scan_origins(at + strspn(at, "(["), takes_bare_set, origin);
		if (!at)
			return false;
		at += strspn(at, ")]");
		if (*at != ' ')
			return *at == '\0';
		at += strspn(at, " ");
		if (strchr("ie?", at[0]) && strlen(at) == 1)
			return true;
	}
}

/* "64 500" may be one number. */
static bool may_have_thousands(const char *cell)
{
	size_t digits = strspn(cell, "0123456789");

	if (digits > 3 || cell[digits] != ' ')
		return false;
	for (cell += digits; *cell == ' '; cell += 4) {
		if (strspn(cell + 1, "0123456789") != 3)
			return false;
	}
	return *cell == '\0';
}

int row_read_origin(const struct sheet *sheet, uint32_t *asn, struct error *error)
{
	const char *cell = sheet->cells[AS_ORIGIN];
	bool is_path = sheet_has(sheet, AS_PATH);

	if (asn_parse(cell, asn))
		return 0;
	*asn = 0;
	if (cell_is_unknown(cell))
		return 0;

	bool is_pfx2as = cell_is_number(sheet->cells[AS_EXTENT]);

	if ((is_path || !may_have_thousands(cell)) && parse_path(cell, is_path || is_pfx2as, asn))
		return 0;
	return fail(error,
	            "'%.60s' is not an AS number: write digits alone, up to %u, and a comma before "
	            "a name that starts with a number",
	            cell, UINT32_MAX);
}

/* Beside an address, a column "prefix" holds either its length or the prefix that it lies in. */
static int read_network(struct sheet *sheet, struct network *network, struct error *error)
{
	const char *first = sheet->cells[AS_NETWORK], *prefix = sheet->cells[AS_PREFIX];
	int extent = sheet_has(sheet, AS_EXTENT) ? AS_EXTENT : AS_PREFIX;

	if (!sheet_has(sheet, AS_NETWORK) || (*prefix != '/' && strchr(prefix, '/'))) {
		if (network_from_numbers(first, sheet->cells[AS_EXTENT], network))
			return 0;
		first = prefix;
		extent = AS_EXTENT;
	}
	if (*first == '\0')
		return fail(error, "the prefix is missing");
	if (network_parse(first, network, error) < 0)
		return network_from_numbers(first, sheet->cells[extent], network) ? 0 : -1;
	if (network->form != NETWORK_ADDRESS || !sheet_has(sheet, extent))
		return 0;
	if (*sheet->cells[extent] == '\0')
		return fail(error, "the prefix length is missing");
	return network_extend(network, sheet->cells[extent], error);
}

/* A range may join neighbouring /8s of one AS, so only half of all addresses makes a default. */
static bool is_default(const struct network *network)
{
	if (network->form == NETWORK_RANGE)
		return network->range.last - network->range.first >= host_mask(network->bits, 1);
	return network->length < SHORTEST_ROUTE;
}

static void warn_of_lost_length(struct sheet *sheet, const struct network *network)
{
	if (sheet->has_warned || sheet->is_guessed || network->form != NETWORK_ADDRESS ||
	    (network->range.first & 0xff) != 0)
		return;
	log_warning("%s:%lu: taken as one host; if a column holds its length, call that 'length'",
	            sheet->name, sheet->line_number);
	sheet->has_warned = true;
}

int row_read_span(struct sheet *sheet, struct route *route, struct error *error)
{
	struct network network;

	if (read_network(sheet, &network, error) < 0)
		return -1;
	if (is_default(&network))
		return 0;
	warn_of_lost_length(sheet, &network);

	/* By its spelling, an IPv6 route to ::ffff:0:0/96 never answers for IPv4. */
	position_t mask = host_mask(network.bits, 0);

	route->bits = network.bits;
	route->span = (struct span){network.range.first & mask, network.range.last & mask};
	return 0;
}

int row_read_route(struct sheet *sheet, struct route *route, struct error *error)
{
	bool has_network = sheet_has(sheet, AS_NETWORK) || sheet_has(sheet, AS_PREFIX);
	const char *country = sheet->cells[AS_COUNTRY];
	uint64_t seen = 0;

	if (!has_network && !sheet_has(sheet, AS_NAME))
		return fail(error, "the row has no prefix");
	if (!has_network || route->asn == 0)
		return 0;
	if (number_parse(sheet->cells[AS_SEEN], UINT64_MAX, &seen))
		route->seen = MIN(seen, UINT16_MAX);
	country_set(route->country, country, strlen(country));
	return row_read_span(sheet, route, error);
}
