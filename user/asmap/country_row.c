/* The rows of a table that gives countries and no AS. Without a header they read:
 *
 *   network country [region city ...]         a geofeed, of RFC 8805
 *   first last [continent] country ...        DB-IP; with numbers for addresses, IP2Location
 *
 * Such a row also reads as one of an AS table with a bad AS. So a file is of one kind, which its
 * header or its first telling row settles. */
#include "asmap/row.h"
#include "base/address_text.h"
#include "input/address_list.h"

#include <ctype.h>

enum { GEOFEED_CELLS = 5 };

const struct sheet_column country_columns[] = {
	[AS_ORIGIN] = {"asn", SHEET_OPTIONAL, ""},
	[AS_PATH] = {"as_path", SHEET_OPTIONAL, ""},
	[AS_NETWORK] = {"network", SHEET_ALTERNATIVE, FIRST_HEADINGS},
	[AS_PREFIX] = {"prefix", SHEET_ALTERNATIVE, PREFIX_HEADINGS},
	[AS_EXTENT] = {"length", SHEET_OPTIONAL, EXTENT_HEADINGS},
	[AS_SEEN] = {"peers", SHEET_OPTIONAL, ""},
	[AS_COUNTRY] = {"country", SHEET_REQUIRED,
                        " countrycode countryisocode alpha2code alpha2 cc country "},
	{0},
};

static bool starts_with_code(const char *cell)
{
	return isalpha((unsigned char)cell[0]) && isalpha((unsigned char)cell[1]);
}

static bool is_code(const char *cell)
{
	return starts_with_code(cell) && cell[2] == '\0';
}

static bool is_region(const char *cell)
{
	return starts_with_code(cell) && cell[2] == '-';
}

enum sheet_guess country_guess_places(struct sheet *sheet, void *context, struct error *error)
{
	const struct cells *row = &sheet->row;
	int place = 0;

	(void)context;
	while (place < (int)row->used && *row->items[place] == '\0')
		place++;

	const char *first = cells_at(row, place), *second = cells_at(row, place + 1);
	bool is_range = cell_is_number(first) ? cell_is_number(second)
	                                      : !strchr(first, '/') && starts_with_address(second);

	if (!is_range && !starts_with_address(first)) {
		error_set(error, "'%.60s' starts no row like 192.0.2.0/24,NL", first);
		return SHEET_BAD_ROW;
	}
	sheet->places[AS_NETWORK] = place++;
	if (is_range)
		sheet->places[AS_EXTENT] = place++;
	if (is_range && word_is_among(cells_at(row, place), "|af|an|as|eu|na|oc|sa|") &&
	    is_code(cells_at(row, place + 1)))
		place++;
	sheet->places[AS_COUNTRY] = place;
	return SHEET_ROW;
}

/* "NA" is Namibia, and what R writes for no AS. "AS 64500" and "IT department" name no country. */
bool country_row_is_telling(const struct sheet *sheet)
{
	const struct cells *row = &sheet->row;
	const char *code = sheet->cells[AS_COUNTRY];
	const char *next = cells_at(row, sheet->places[AS_COUNTRY] + 1);

	if (!is_code(code) || cell_is_number(next) || (row->separator == ' ' && *next))
		return false;
	return !cell_is_unknown(code) || is_region(next) || (row->count == GEOFEED_CELLS && !*next);
}

int country_read_route(struct sheet *sheet, struct route *route, struct error *error)
{
	const char *code = sheet->cells[AS_COUNTRY];

	if (row_read_span(sheet, route, error) < 0)
		return -1;
	if (!is_code(code) && !cell_is_unknown(code))
		return fail(error, "'%.60s' is no country code of two letters", code);
	country_set(route->country, code, strlen(code));
	return 0;
}
