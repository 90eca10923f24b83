#include "asmap/row.h"
#include "base/number.h"
#include "input/cells.h"

#include <ctype.h>
#include <strings.h>

static bool is_address_like(const char *cell)
{
	return strpbrk(cell, ".:") != NULL;
}

/* Among words that only spaces part, "IT" may as well start a name. */
static bool country_is_next(const struct cells *cells, bool is_usual)
{
	struct cells ahead = *cells;
	char start[16] = "";

	ahead.next = memcpy(start, cells->next, strnlen(cells->next, sizeof(start) - 1));

	const char *cell = cells_next(&ahead);
	bool is_code = strlen(cell) == 2 && isalpha((unsigned char)cell[0]);

	if (cell[0] == '\0')
		return ahead.ended_by != '\0';
	return (is_code || strcasecmp(cell, "None") == 0 || strcasecmp(cell, "Unknown") == 0) &&
	       (is_usual || ahead.ended_by != ' ');
}

static void read_country(struct row *row, struct cells *cells, bool is_usual)
{
	if (*cells->next == '\0' || row->route.country[0] || !country_is_next(cells, is_usual))
		return;

	const char *cell = cells_next(cells);

	country_set(row->route.country, cell, strlen(cell));
}

/* A country and a name in either order, or the count of peers. */
static void read_rest(struct row *row, struct cells *cells, bool country_is_usual)
{
	read_country(row, cells, country_is_usual);
	if (*cells->next == '\0')
		return;

	const char *words = cells_next_words(cells);

	if (!field_is_number(words))
		row->name = words;
	read_country(row, cells, false);
}

static int read_origin(struct row *row, struct cells *cells, const char *cell, bool takes_bare_set,
                       struct error *error)
{
	if (cells->separator == ' ' && strcasecmp(cell, "AS") == 0)
		cell = cells_next(cells);
	if (field_origin(row, cell, takes_bare_set, error) < 0)
		return -1;
	if (cells->ended_by == ' ' && strlen(cell) <= 3 && strspn(cells->next, "0123456789") == 3)
		return fail(error, "'%s %.3s' is not an AS number: write it without spaces", cell,
		            cells->next);
	return 0;
}

/* After a bare address comes its extent or, for a single host, the AS. */
static bool is_extent(const char *cell, const struct cells *cells)
{
	uint64_t number;

	if (*cell == '/' || is_address_like(cell))
		return true;
	return number_parse(cell, UINT64_MAX, &number) &&
	       (number <= V6_BITS || isdigit((unsigned char)*cells->next));
}

static int read_network_first(struct row *row, struct cells *cells, char *network,
                              struct error *error)
{
	if (field_network(row, network, error) < 0)
		return -1;

	const char *cell = cells_next(cells);
	bool is_range = false, is_pfx2as = false;

	if (!row->has_extent && strcmp(cell, "-") == 0)
		cell = cells_next(cells);
	if (!row->has_extent && is_extent(cell, cells)) {
		if (field_extent(row, cell, error) < 0)
			return -1;
		is_pfx2as = field_is_number(cell);
		is_range = !is_pfx2as;
		cell = cells_next(cells);
	}
	if (read_origin(row, cells, cell, is_pfx2as, error) < 0)
		return -1;
	read_rest(row, cells, is_range);
	return 0;
}

static int read_origin_first(struct row *row, struct cells *cells, const char *origin,
                             char *network, struct error *error)
{
	if (field_origin(row, origin, false, error) < 0 || field_network(row, network, error) < 0)
		return -1;
	if (!row->has_extent && isdigit((unsigned char)*cells->next) &&
	    field_extent(row, cells_next(cells), error) < 0)
		return -1;
	if (strspn(cells->next, " \"0123456789") == strlen(cells->next))
		field_seen(row, cells_next(cells));
	read_rest(row, cells, false);
	return 0;
}

int row_by_shape(struct row *row, char *line, struct error *error)
{
	struct cells cells = cells_guess(line);
	bool second_is_empty = strncmp(strchrnul(cells.next, '\t'), "\t\t", 2) == 0;
	char *first = cells_next(&cells);

	if (is_address_like(first)) {
		if (read_network_first(row, &cells, first, error) < 0)
			return -1;
		if (second_is_empty && !row->has_extent)
			return fail(error, "the prefix length is missing");
		return 0;
	}

	char *second = cells_next(&cells);

	if (is_address_like(second))
		return read_origin_first(row, &cells, first, second, error);
	if (!field_numeric_range(row, first, second))
		return fail(error, "'%.60s' starts no row like 192.0.2.0/24 64500", first);
	if (read_origin(row, &cells, cells_next(&cells), false, error) < 0)
		return -1;
	read_rest(row, &cells, true);
	return 0;
}
