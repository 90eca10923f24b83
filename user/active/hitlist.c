#include "active/hitlist.h"

#include "active/address_text.h"
#include "asmap/cells.h"
#include "base/log.h"
#include "base/memory.h"
#include "base/text.h"

#include <ctype.h>
#include <strings.h>

enum { MOST_TITLE_LINES = 5, MOST_CELLS = 32, SUFFIX_BITS = 80 };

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
	enum form form;
	size_t column;
	int titles_left;
};

struct line {
	char *cells[MOST_CELLS];
	size_t count;
	bool has_columns; /* something other than spaces parts its cells */
};

/* Leading cells that are empty do not count, in a header as in its rows. */
static void split(char *text, struct line *line)
{
	struct cells cells = cells_guess(text);

	line->count = 0;
	line->has_columns = cells.separator != ' ' || strchr(text, '\t');
	while (*cells.next && line->count < MOST_CELLS)
		line->cells[line->count++] = cells_next(&cells);
	while (line->count > 0 && !*line->cells[line->count - 1])
		line->count--;
}

static bool read_header(struct layout *layout, const struct line *line)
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
				return true;
			}
		}
	}
	return false;
}

/* The columns follow the flags, each of which has a value: "#fsdb -F t hex_ip score ip". */
static int read_fsdb_header(struct layout *layout, char *words, struct error *error)
{
	struct line line = {0};
	char *rest;

	for (char *word; (word = strtok_r(words, " \t,;\"", &rest)); words = NULL) {
		if (word[0] == '-' && word[1] && !word[2])
			strtok_r(NULL, " \t", &rest);
		else if (word[0] != '-' && line.count < MOST_CELLS)
			line.cells[line.count++] = word;
	}
	if (!read_header(layout, &line))
		return fail(error, "the FSDB header has no column hex_ip, ip, octets or suffixes");
	layout->titles_left = 0;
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
	struct address_range range;

	if (may_be_number ? address_parse_cell(cell, address) : address_parse(cell, address))
		return true;
	if (!range_parse(cell, &range) || range.first != range.last)
		return false;
	*address = address_of_number(range.first);
	return true;
}

/* Returns 1 with an address, 0 for a block without one, or -1. */
static int parse_entry(const struct layout *layout, const struct line *line,
                       struct address *address, struct error *error)
{
	const char *cell = layout->column < line->count ? line->cells[layout->column] : "";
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
	for (size_t i = 1; layout->form == FORM_ANY && i < line->count; i++) {
		if (address_parse(line->cells[i], address))
			return 1;
	}
	return fail(error, "'%.60s' is no address%s", cell,
	            strchr(cell, '/') ? "; a hitlist names hosts, not prefixes" : "");
}

/* Returns 1 for a title, 0 for any other line that is in order, or -1. */
static int read_line(struct layout *layout, char *text, struct hitlist_taker taker,
                     struct error *error)
{
	struct address address;
	struct line line;

	if (strncasecmp(text + (text[0] == '"'), "#fsdb", 5) == 0)
		return read_fsdb_header(layout, text + (text[0] == '"') + 5, error);
	split(text, &line);
	if (line.count == 0 || line.cells[0][0] == '#')
		return 0;

	int found = parse_entry(layout, &line, &address, error);

	if (found >= 0) {
		layout->titles_left = 0;
		return taker.take(taker.context, found ? &address : NULL, error);
	}
	if (layout->titles_left == 0 || looks_like_address(line.cells[0]))
		return -1;
	layout->titles_left--;
	/* The words of a title such as "List of IP addresses" are no columns. */
	return !line.has_columns || !read_header(layout, &line);
}

int hitlist_read(struct input *input, struct hitlist_taker taker, struct error *error)
{
	struct text *text = text_open(input);
	struct layout layout = {.titles_left = MOST_TITLE_LINES};
	char *line;
	int result;

	while ((result = text_next_line(text, &line, error)) > 0) {
		result = read_line(&layout, line, taker, error);
		if (result > 0)
			log_info("%s:%lu: skipped as a title", input_name(input),
			         text_line_number(text));
		if (result < 0) {
			result = text_fail(text, error, "%s", error->text);
			break;
		}
	}
	text_close(text);
	return result;
}
