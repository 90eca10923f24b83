/* A table of neighbours. A name may have several rows, and a cell several matches. */
#include "base/number.h"
#include "base/utf8.h"
#include "input/sheet.h"
#include "neighbour/names.h"

#include <stdlib.h>

enum column { NAME, ASN, MATCH, MAC, ROUTER, ROUTER_V6, INTERFACE, VLAN, TUNNEL, DSCP, COLUMNS };

static const struct sheet_column columns[] = {
	[NAME] = {"name", SHEET_REQUIRED,
                  " name neighbour neighbor neighbourname neighborname session peer "},
	[ASN] = {"asn", SHEET_OPTIONAL,
                 " asn as asns ases asnum asnumber asnumbers peeras remoteas "},
	[MATCH] = {"match", SHEET_ALTERNATIVE, " match matches address addresses addr "},
	[MAC] = {"mac", SHEET_ALTERNATIVE, " mac macs macaddress macaddresses lladdr "},
	[ROUTER] = {"ip", SHEET_ALTERNATIVE,
                    " ip ipv4 ipaddress ipv4address router routerip peerip "},
	[ROUTER_V6] = {"ipv6", SHEET_ALTERNATIVE, " ipv6 ipv6address "},
	[INTERFACE] = {"interface", SHEET_ALTERNATIVE, " interface device dev "},
	[VLAN] = {"vlan", SHEET_ALTERNATIVE, " vlan vlanid "},
	[TUNNEL] = {"tunnel", SHEET_ALTERNATIVE, " tunnel "},
	[DSCP] = {"dscp", SHEET_ALTERNATIVE, " dscp "},
	{0},
};

static const enum match_kind kinds[COLUMNS] = {
	[MATCH] = MATCH_KINDS,         [MAC] = MATCH_MAC,
	[ROUTER] = MATCH_ROUTER,       [ROUTER_V6] = MATCH_ROUTER,
	[INTERFACE] = MATCH_INTERFACE, [VLAN] = MATCH_VLAN,
	[TUNNEL] = MATCH_TUNNEL,       [DSCP] = MATCH_DSCP,
};

/* Without a header the name comes first, and matches and AS numbers follow in any order. */
static enum sheet_guess guess_places(struct sheet *sheet, void *context, struct error *error)
{
	const struct cells *row = &sheet->row;

	(void)context;
	sheet->places[NAME] = 0;
	for (size_t place = 1; place < row->used; place++) {
		if (looks_like_match(row->items[place]))
			return SHEET_ROW;
	}
	error_set(error, "expected a name and a match, as in 'transit-a,192.0.2.1,64500'");
	return SHEET_NO_ROW;
}

/* Commas do not separate them, as "64,500" may be one. */
static int add_asns(struct naming *naming, int neighbour, const char *cell, struct error *error)
{
	const char *rest = cell;
	uint32_t asn;

	if (asn_parse(cell, &asn))
		return naming_add_asn(naming, neighbour, asn, error);
	while (*rest) {
		rest = asn_scan(rest, &asn);
		if (rest && rest[0] == ',' && rest[1] == ' ')
			rest++;
		if (!rest || (*rest && !strchr(" ;", *rest)))
			return fail(error, "'%.60s' is not an AS number", cell);
		if (naming_add_asn(naming, neighbour, asn, error) < 0)
			return -1;
		rest += strspn(rest, " ;");
	}
	return 0;
}

/* The cells that no header names. */
static int add_loose_cells(struct naming *naming, int neighbour, const struct cells *row,
                           size_t first, struct error *error)
{
	int result = 0;

	for (size_t place = first; place < row->used && result == 0; place++) {
		const char *cell = row->items[place];
		uint32_t asn;

		if (!looks_like_match(cell) && asn_parse(cell, &asn))
			result = naming_add_asn(naming, neighbour, asn, error);
		else if (!cell_is_unknown(cell))
			result = naming_add_words(naming, neighbour, MATCH_KINDS, cell, error);
	}
	return result;
}

static int add_cells(struct naming *naming, int neighbour, const struct sheet *sheet,
                     struct error *error)
{
	bool has_match = false;

	for (enum column column = MATCH; column < COLUMNS; column++) {
		if (cell_is_unknown(sheet->cells[column]))
			continue;
		if (naming_add_words(naming, neighbour, kinds[column], sheet->cells[column],
		                     error) < 0)
			return -1;
		has_match = true;
	}
	if (!has_match)
		return fail(error, "the row has no match for '%s'", sheet->cells[NAME]);
	if (!cell_is_unknown(sheet->cells[ASN]) &&
	    add_asns(naming, neighbour, sheet->cells[ASN], error) < 0)
		return -1;
	return sheet->is_json ? 0
	                      : add_loose_cells(naming, neighbour, &sheet->row, sheet->header.width,
	                                        error);
}

static int take_row(struct sheet *sheet, void *naming, struct error *error)
{
	char *name = xstrdup(sheet->cells[NAME]);

	utf8_make_printable(name);

	int neighbour = naming_add(naming, name, error);

	free(name);
	if (neighbour < 0)
		return -1;
	if (sheet->is_guessed)
		return add_loose_cells(naming, neighbour, &sheet->row, 1, error);
	return add_cells(naming, neighbour, sheet, error);
}

int neighbour_table_read(struct naming *naming, struct input *input, struct error *error)
{
	static const struct sheet_format format = {
		.columns = columns,
		.take_row = take_row,
		.row_limit = MAX_MATCHES,
		.guess_places = guess_places,
		.is_typed = true,
	};

	return sheet_read(input, &format, naming, error);
}
