#include "catchment/hitlist.h"

#include "base/memory.h"
#include "input/address_list.h"

#include <ctype.h>
#include <strings.h>

enum { SUFFIX_BITS = 80 };

enum form { FORM_ANY, FORM_ADDRESS, FORM_HEX, FORM_OCTETS, FORM_SUFFIXES };

/* Where a header names several, the one that is listed first counts. */
static const struct {
	const char *name;
	enum form form;
} headings[] = {
	{"octets", FORM_OCTETS},   {"suffixes", FORM_SUFFIXES}, {"hex_ip", FORM_HEX},
	{"hexip", FORM_HEX},       {"ip", FORM_ADDRESS},        {"addr", FORM_ADDRESS},
	{"address", FORM_ADDRESS}, {"target", FORM_ADDRESS},
};

struct layout {
	struct hitlist_taker taker;
	enum form form;
	size_t column;
	char separator;  /* of the header, or 0 */
	bool is_settled; /* by an entry or FSDB's header, so that no title can follow */
};

static bool read_header(struct layout *layout, const struct list_line *line)
{
	for (size_t i = 0; i < ARRAY_LENGTH(headings); i++) {
		for (size_t column = 0; column < line->count; column++) {
			const char *cell = line->cells[column];
			size_t length = strlen(headings[i].name);

			/* FSDB may give a type behind a colon. */
			if (strncasecmp(cell, headings[i].name, length) == 0 &&
			    (cell[length] == '\0' || cell[length] == ':')) {
				layout->form = headings[i].form;
				layout->column = column;
				layout->separator = line->separator;
				return true;
			}
		}
	}
	return false;
}

/* The columns follow the flags, each of which has a value: "#fsdb -F t hex_ip score ip". */
static int read_fsdb_header(struct layout *layout, char *words, struct error *error)
{
	struct list_line line = {0};
	char *rest;

	for (char *word; (word = strtok_r(words, " \t,;\"", &rest)); words = NULL) {
		if (word[0] == '-' && word[1] && !word[2])
			strtok_r(NULL, " \t", &rest);
		else if (word[0] != '-' && line.count < LIST_CELL_LIMIT)
			line.cells[line.count++] = word;
	}
	if (!read_header(layout, &line))
		return fail(error, "the FSDB header has no column hex_ip, ip, octets or suffixes");
	layout->is_settled = true;
	return 0;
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
		*number =
			*number << 4 | (unsigned)(isdigit(digit) ? digit - '0' : digit - 'a' + 10);
	}
	return length >= least && length <= most;
}

static int parse_candidate(enum form form, const char *block, const char *candidates,
                           struct address *address, struct error *error)
{
	size_t digits = form == FORM_OCTETS ? 8 : 12;
	address_number_t network, host;

	if (!parse_hex(block, digits, digits, &network) || (form == FORM_OCTETS && network & 0xff))
		return fail(error, "'%.60s' is no block of %zu hexadecimal digits%s", block, digits,
		            form == FORM_OCTETS ? " that ends in 00" : "");
	if (strcmp(candidates, "-") == 0)
		return 0;
	if (!parse_hex(candidates, 1, form == FORM_OCTETS ? 2 : SUFFIX_BITS / 4, &host))
		return fail(error, "'%.60s' is no list of hexadecimal candidates", candidates);
	*address = form == FORM_OCTETS ? address_from_v4(htobe32(network | host))
	                               : address_of_number(network << SUFFIX_BITS | host);
	return 1;
}

static bool parse_host(const char *cell, bool may_be_number, struct address *address)
{
	struct network network;
	struct error error;

	if (may_be_number ? address_parse_cell(cell, address) : address_parse(cell, address))
		return true;
	if (network_parse(cell, &network, &error) < 0 || network.range.first != network.range.last)
		return false;
	*address = address_of_number(network.range.first);
	return true;
}

/* Returns 1 with an address, 0 for a block without one, or -1. */
static int parse_entry(const struct layout *layout, const struct list_line *line, size_t column,
                       struct address *address, struct error *error)
{
	const char *cell = column < line->count ? line->cells[column] : "";
	address_number_t number;

	if (layout->form == FORM_OCTETS || layout->form == FORM_SUFFIXES)
		return parse_candidate(layout->form, line->cells[0], cell, address, error);
	if (layout->form == FORM_HEX) {
		if (!parse_hex(cell, 8, 8, &number))
			return fail(error, "'%.60s' is no address of 8 hexadecimal digits", cell);
		*address = address_from_v4(htobe32(number));
		return 1;
	}
	if (parse_host(cell, layout->form == FORM_ADDRESS || line->count == 1, address))
		return 1;
	return fail(error, "'%.60s' is no address%s", cell,
	            strchr(cell, '/') ? "; a hitlist names hosts, not prefixes" : "");
}

static enum list_outcome read_words(struct layout *layout, const struct list_line *line)
{
	if (layout->is_settled || looks_like_address(line->cells[0]) ||
	    list_find_address(line, 0) < line->count)
		return LIST_FAILED;
	/* The words of a title such as "List of IP addresses" are no columns. */
	return line->separator != ' ' && read_header(layout, line) ? LIST_NOTHING : LIST_WORDS;
}

static enum list_outcome take_line(void *context, char *text, struct error *error)
{
	struct layout *layout = context;
	struct address address;
	struct list_line line;

	if (strncasecmp(text + (text[0] == '"'), "#fsdb", 5) == 0)
		return read_fsdb_header(layout, text + (text[0] == '"') + 5, error);
	if (list_split(text, layout->separator, &line, error) < 0)
		return LIST_FAILED;
	if (line.count == 0)
		return LIST_NOTHING;

	size_t column = layout->form == FORM_ANY ? list_address_column(&line) : layout->column;
	int found = parse_entry(layout, &line, column, &address, error);

	if (found < 0)
		return read_words(layout, &line);
	layout->is_settled = true;
	if (layout->taker.take(layout->taker.context, found ? &address : NULL, error) < 0)
		return LIST_FAILED;
	return layout->form == FORM_ANY && list_find_address(&line, column + 1) < line.count
	               ? LIST_FIRST_OF_SEVERAL
	               : LIST_ENTRY;
}

int hitlist_read(struct input *input, struct hitlist_taker taker, struct error *error)
{
	return list_read(input, take_line, &(struct layout){.taker = taker}, error);
}
