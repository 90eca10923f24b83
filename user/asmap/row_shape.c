/* Few public tables have a header, so the columns of a row are told by what it starts with:
 *
 *   network [length or last address] AS ...   pfx2as, iptoasn, pyasn, bgp.tools
 *   number number [prefix] AS ...             iptoasn's u32 form, IP2Location
 *   AS network ...                            RIS, Team Cymru
 *   AS name                                   RIPE's list of names
 *   TABLE_DUMP2|...                           bgpdump -m
 *
 * A country and a name may follow in either order. */
#include "asmap/row.h"
#include "base/address_text.h"
#include "base/number.h"

#include <ctype.h>
#include <strings.h>

enum { BGPDUMP_PREFIX = 5, BGPDUMP_PATH = 6 };

static bool is_asn(const char *cell)
{
	uint32_t asn;

	return *cell == '{' || asn_parse(cell, &asn);
}

static bool is_country(const char *cell)
{
	if (isalpha((unsigned char)cell[0]) && strnlen(cell, 3) == 2)
		return true;
	return strcasecmp(cell, "None") == 0 || strcasecmp(cell, "Unknown") == 0;
}

static int skip_empty(const struct cells *row, int place)
{
	while (place < (int)row->used && *row->items[place] == '\0')
		place++;
	return place;
}

/* Among words that only spaces part, "IT" may as well start a name, unless a country is usual. */
static void place_rest(struct sheet *sheet, int place, bool country_is_usual)
{
	struct cells *row = &sheet->row;

	place = skip_empty(row, place);
	if (place >= (int)row->used)
		return;
	if (row->separator == ' ' && !country_is_usual)
		cells_widen(row, place);
	if (is_country(cells_at(row, place))) {
		sheet->places[AS_COUNTRY] = place;
		place = skip_empty(row, place + 1);
	}
	cells_widen(row, place);
	if (!cell_is_number(cells_at(row, place)) && strcmp(cells_at(row, place), "-") != 0)
		sheet->places[AS_NAME] = place;
	if (!sheet_has(sheet, AS_COUNTRY) && is_country(cells_at(row, place + 1)))
		sheet->places[AS_COUNTRY] = place + 1;
}

/* Numbers that only spaces part are one cell: a path. */
static enum sheet_guess place_origin(struct sheet *sheet, int place, bool country_is_usual,
                                     struct error *error)
{
	struct cells *row = &sheet->row;

	if (place >= (int)row->count) {
		error_set(error, "the AS number is missing");
		return SHEET_BAD_ROW;
	}
	sheet->places[AS_ORIGIN] = place;
	if (place + 1 == (int)row->count && cell_is_number(row->items[place]))
		return SHEET_ROW;
	if (*row->items[place] == '\0' && is_asn(cells_at(row, skip_empty(row, place))))
		place = skip_empty(row, place);
	if (row->separator == '\t' && strchr(row->items[place], ' '))
		cells_split_from(row, place, ' ');
	if (row->separator == ' ' && strcasecmp(cells_at(row, place), "AS") == 0 &&
	    place + 1 < (int)row->used)
		place++;
	if (row->separator == ' ' &&
	    (is_asn(cells_at(row, place + 1)) || strcmp(cells_at(row, place + 1), "i") == 0))
		cells_widen(row, place);
	sheet->places[AS_ORIGIN] = place;
	place_rest(sheet, place + 1, country_is_usual);
	return SHEET_ROW;
}

/* After a bare address comes its extent or, for a single host, the AS. */
static bool is_extent(const char *cell, const char *next)
{
	uint64_t number;

	if (number_parse(cell, UINT64_MAX, &number))
		return number <= V6_BITS || isdigit((unsigned char)*next);
	if (*cell == '\0' || *cell == '/' || strpbrk(cell, ".:"))
		return true;
	return cell_is_unknown(cell) && cell_is_number(next);
}

static enum sheet_guess place_network_first(struct sheet *sheet, int place, struct error *error)
{
	const struct cells *row = &sheet->row;
	bool is_bare = !strpbrk(row->items[place], "/-");

	sheet->places[AS_NETWORK] = place++;
	if (is_bare && strcmp(cells_at(row, place), "-") == 0)
		place++;
	if (!is_bare || !is_extent(cells_at(row, place), cells_at(row, place + 1)))
		return place_origin(sheet, place, false, error);
	sheet->places[AS_EXTENT] = place;
	return place_origin(sheet, place + 1, !cell_is_number(cells_at(row, place)), error);
}

/* Team Cymru: "AS | address | prefix | country | registry | date | name", or some of these. */
static void place_cymru(struct sheet *sheet, int place)
{
	const struct cells *row = &sheet->row;
	int last = (int)row->used - 1;

	if (starts_with_address(cells_at(row, place)))
		sheet->places[AS_PREFIX] = place++;
	if (is_country(cells_at(row, place)))
		sheet->places[AS_COUNTRY] = place++;
	if (last >= place && strspn(row->items[last], "0123456789-") < strlen(row->items[last]))
		sheet->places[AS_NAME] = last;
}

static enum sheet_guess place_origin_first(struct sheet *sheet, int place)
{
	const struct cells *row = &sheet->row;
	bool is_bare = !strpbrk(row->items[place + 1], "/-");

	sheet->places[AS_ORIGIN] = place;
	sheet->places[AS_NETWORK] = place + 1;
	place += 2;

	const char *next = cells_at(row, place);

	if (is_bare && !strchr(next, '/') && (cell_is_number(next) || starts_with_address(next)))
		sheet->places[AS_EXTENT] = place++;
	if (cell_is_number(cells_at(row, place)))
		sheet->places[AS_SEEN] = place++;
	if (row->separator == '|')
		place_cymru(sheet, place);
	else
		place_rest(sheet, place, false);
	return SHEET_ROW;
}

/* RIPE's names end in ", NL". Others could be an error page, or a route that was cut off. */
static bool is_name_row(const struct sheet *sheet, int place, bool follows_routes)
{
	const char *line = sheet->row.line, *comma = strrchr(line, ',');
	uint32_t asn;

	if (!asn_parse(sheet->row.items[place], &asn))
		return false;
	if (comma && comma[1] == ' ' && is_country(comma + 2))
		return true;
	if (sheet->rows == 0 && (place + 1 >= (int)sheet->row.used || (asn >= 400 && asn < 600)))
		return false;
	return !follows_routes;
}

enum sheet_guess row_guess_places(struct sheet *sheet, bool follows_routes, struct error *error)
{
	struct cells *row = &sheet->row;
	int place = skip_empty(row, 0);
	const char *first = cells_at(row, place), *second = cells_at(row, place + 1);
	const char *third = cells_at(row, place + 2);

	if (starts_with_address(first))
		return place_network_first(sheet, place, error);
	if (starts_with_address(second))
		return place_origin_first(sheet, place);
	if (strncmp(first, "TABLE_DUMP", strlen("TABLE_DUMP")) == 0) {
		/* With ADD-PATH, the number of the path comes before it. */
		int path = place + BGPDUMP_PATH + (strstr(first, "_AP") != NULL);

		sheet->places[AS_NETWORK] = place + BGPDUMP_PREFIX;
		sheet->places[AS_ORIGIN] = sheet->places[AS_PATH] = path;
		error_set(error, "the row ends before its AS path does");
		return path + 1 < (int)row->count ? SHEET_ROW : SHEET_BAD_ROW;
	}
	if (cell_is_number(first) && cell_is_number(second)) {
		bool has_prefix = starts_with_address(third) || strcmp(third, "-") == 0;

		if (has_prefix || is_asn(third)) {
			sheet->places[AS_NETWORK] = place;
			sheet->places[AS_EXTENT] = place + 1;
			return place_origin(sheet, place + 2 + has_prefix, true, error);
		}
	}
	if (place < (int)row->used && is_name_row(sheet, place, follows_routes)) {
		sheet->places[AS_ORIGIN] = place;
		sheet->places[AS_NAME] = place + 1;
		cells_widen(row, place + 1);
		return SHEET_ROW;
	}
	error_set(error, "'%.60s' starts no row like 192.0.2.0/24 64500", first);
	return find_address(row->line) ? SHEET_BAD_ROW : SHEET_NO_ROW;
}
