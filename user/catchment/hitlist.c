#include "catchment/hitlist.h"

#include "base/address_text.h"
#include "base/memory.h"
#include "input/address_list.h"

#include <ctype.h>
#include <stdlib.h>
#include <strings.h>

enum { SUFFIX_BITS = 80 };

enum { ADDRESS, HEX, OCTETS, SUFFIXES };

static const struct sheet_column columns[] = {
	[ADDRESS] = {"ip", SHEET_ALTERNATIVE, HOST_HEADINGS "target "},
	[HEX] = {"hex_ip", SHEET_ALTERNATIVE, " hexip "},
	[OCTETS] = {"octets", SHEET_ALTERNATIVE, " octets "},
	[SUFFIXES] = {"suffixes", SHEET_ALTERNATIVE, " suffixes "},
	{0},
};

/* The columns follow the flags, each of which has a value: "#fsdb -F t hex_ip:a score ip". */
static int take_fsdb_header(struct sheet *sheet, const char *line, void *context,
                            struct error *error)
{
	const char *names[CELL_LIMIT];
	size_t count = 0;

	(void)context;
	if (*line == '"')
		line++;
	if (*line != '#' || strncasecmp(line, "#fsdb", strlen("#fsdb")) != 0)
		return 0;

	char *words = xstrdup(line + strlen("#fsdb")), *rest = words;

	for (char *word; count < CELL_LIMIT && (word = strtok_r(NULL, " \t,;\"", &rest));) {
		if (word[0] != '-')
			names[count++] = strsep(&word, ":");
		else if (strlen(word) == 2)
			strtok_r(NULL, " \t", &rest);
	}

	bool is_header = sheet_set_header(sheet, names, count, 0);

	free(words);
	if (!is_header)
		return fail(error, "the FSDB header has no column hex_ip, ip, octets or suffixes");
	return 1;
}

/* Up to the first comma. */
static bool parse_hex(const char *text, size_t least, size_t most, address_number_t *number)
{
	size_t length = strcspn(text, ",");

	*number = 0;
	for (size_t i = 0; i < length; i++) {
		int digit = tolower((unsigned char)text[i]);

		if (!isxdigit(digit))
			return false;
		digit = isdigit(digit) ? digit - '0' : digit - 'a' + 10;
		*number = *number << 4 | (unsigned)digit;
	}
	return length >= least && length <= most;
}

/* These return 1 with an address, 0 for a block without one, or -1. */

static int read_candidate(const struct sheet *sheet, struct address *address, struct error *error)
{
	bool is_v4 = sheet_has(sheet, OCTETS);
	const char *block = cells_at(&sheet->row, 0);
	const char *candidates = sheet->cells[is_v4 ? OCTETS : SUFFIXES];
	size_t digits = is_v4 ? 8 : 12, host_digits = is_v4 ? 2 : SUFFIX_BITS / 4;
	address_number_t network, host;

	if (!parse_hex(block, digits, digits, &network) || (is_v4 && network & 0xff))
		return fail(error, "'%.60s' is no block of %zu hexadecimal digits%s", block, digits,
		            is_v4 ? " that ends in 00" : "");
	if (strcmp(candidates, "-") == 0)
		return 0;
	if (!parse_hex(candidates, 1, host_digits, &host))
		return fail(error, "'%.60s' is no list of hexadecimal candidates", candidates);
	network = is_v4 ? V4_FIRST_NUMBER | network : network << SUFFIX_BITS;
	*address = address_of_number(network | host);
	return 1;
}

static int read_entry(const struct sheet *sheet, struct address *address, struct error *error)
{
	const char *cell = sheet->cells[ADDRESS];
	bool may_be_number = !sheet->is_guessed || sheet->row.used == 1;
	struct network network;
	address_number_t number;

	if (sheet_has(sheet, OCTETS) || sheet_has(sheet, SUFFIXES))
		return read_candidate(sheet, address, error);
	if (sheet_has(sheet, HEX)) {
		if (!parse_hex(sheet->cells[HEX], 8, 8, &number))
			return fail(error, "'%.60s' is no address of 8 hexadecimal digits",
			            sheet->cells[HEX]);
		*address = address_from_v4(htobe32(number));
		return 1;
	}
	if (may_be_number && address_parse_cell(cell, address))
		return 1;
	if (network_parse(cell, &network, error) < 0)
		return fail(error, "'%.60s' is no address", cell);
	if (network.range.first != network.range.last)
		return fail(error, "'%.60s' is no address; a hitlist names hosts, not prefixes",
		            cell);
	*address = address_of_number(network.range.first);
	return 1;
}

static int take_row(struct sheet *sheet, void *context, struct error *error)
{
	const struct hitlist_taker *taker = context;
	struct address address;
	int found = read_entry(sheet, &address, error);

	if (found < 0)
		return -1;
	if (sheet->is_guessed)
		list_warn_of_others(sheet);
	return taker->take(taker->context, found ? &address : NULL, error);
}

int hitlist_read(struct input *input, struct hitlist_taker taker, struct error *error)
{
	static const struct sheet_format format = {
		.columns = columns,
		.take_row = take_row,
		.row_limit = LONG_TABLE_ROWS,
		.guess_places = list_guess_places,
		.take_line = take_fsdb_header,
		.is_typed = true,
	};

	return sheet_read(input, &format, &taker, error);
}
