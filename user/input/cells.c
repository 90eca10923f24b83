/* This is CSV, loosened for what people type. A cell counts as quoted only if nothing follows its
 * closing quote, so that a name such as "Example" Ltd stays whole. The commas of an AS set and
 * the blanks of "FIRST - LAST" separate nothing. Each cell is cut in a copy of the line, at the
 * place that it has in the line, so the later ones can be cut again in another way. */
#include "input/cells.h"

#include "base/address_text.h"
#include "base/memory.h"

#include <ctype.h>

static bool is_mark(char c)
{
	return c == ',' || c == ';' || c == '|';
}

/* Neither a blank nor a quote, in any script. */
static bool is_plain(char c)
{
	return c > '\'' && c <= '~';
}

static size_t count_blanks(const char *text, char separator)
{
	size_t count = 0;

	while (text[count] == ' ' || (text[count] == '\t' && separator != '\t'))
		count++;
	return count;
}

/* The length of "{64500,64501}", or 0. */
static size_t set_length(const char *text)
{
	if (*text != '{')
		return 0;

	size_t length = 1 + strspn(text + 1, "0123456789, ");

	return text[length] == '}' ? length + 1 : 0;
}

/* The length of a quoted text with its quotes, or 0. A quote within it is written twice. */
static size_t quoted_length(const char *text)
{
	const char *at = text;

	while (*at == '"') {
		at = strchr(at + 1, '"');
		if (!at)
			return 0;
		at++;
	}
	return at - text;
}

/* Up to one of `ends`, or past the last address of "FIRST - LAST". */
static size_t word_length(const char *text, const char *ends)
{
	size_t length = set_length(text);

	length += strcspn(text + length, ends);
	if (text[length] == ' ' && text[length + 1] == '-' && starts_with_address(text)) {
		const char *last = text + length + 2 + count_blanks(text + length + 2, ' ');

		if (starts_with_address(last))
			return last - text + strcspn(last, ends);
	}
	return length;
}

char cells_mark_before_address(const char *line)
{
	for (const char *at = find_address(line); at && at > line; at--) {
		if (is_mark(at[-1]) || at[-1] == '\t')
			return at[-1];
		if (!strchr(" \"'", at[-1]))
			break;
	}
	return 0;
}

char cells_guess_separator(const char *line)
{
	line += count_blanks(line, ' ');

	char mark = cells_mark_before_address(line);

	if (mark)
		return mark;

	const char *after = line + quoted_length(line);

	after += word_length(after, " \t,;|");

	char next = after[count_blanks(after, ' ')];

	if (is_mark(next))
		return next;
	return *after == '\t' ? '\t' : ' ';
}

/* Between marks, "#12" and "#N/A" are values. */
static bool starts_comment(const struct cells *cells, const char *at)
{
	if (!cells->has_comments)
		return false;
	if (cells->separator == ' ')
		return *at == '#' || *at == ';';
	return *at == '#' && !isdigit((unsigned char)at[1]) && strncmp(at, "#N/A", 4) != 0;
}

static bool ends_cell(const struct cells *cells, const char *at)
{
	if (cells->separator == ' ' && (*at == ' ' || *at == '\t'))
		return true;
	at += count_blanks(at, cells->separator);
	return *at == '\0' || *at == cells->separator || starts_comment(cells, at);
}

static size_t plain_length(const struct cells *cells, const char *cell, bool is_words)
{
	if (cells->separator == ' ')
		return is_words ? strcspn(cell, "\t") : word_length(cell, " \t");

	const char *end = strchrnul(cell + set_length(cell), cells->separator);

	while (is_words && end[0] == ',' && end[1] == ' ')
		end = strchrnul(end + 1, ',');

	return end - cell;
}

/* Returns the new length. */
static size_t unquote(char *cell, size_t length)
{
	size_t kept = 0;

	for (size_t i = 1; i < length - 1; i++) {
		cell[kept++] = cell[i];
		if (cell[i] == '"')
			i++;
	}
	return kept;
}

/* Code and word processors put other quotes around an address. In a name they are letters. */
static char *unquote_address(char *cell)
{
	static const char *const pairs[][2] = {
		{"'", "'"}, {"\u2018", "\u2019"}, {"\u201c", "\u201d"}};

	for (size_t i = 0; i < ARRAY_LENGTH(pairs); i++) {
		size_t size = strlen(pairs[i][0]);

		if (strncmp(cell, pairs[i][0], size) != 0 || !starts_with_address(cell + size))
			continue;

		char *closing = cell + strlen(cell) - size;

		if (strcmp(closing, pairs[i][1]) == 0)
			*closing = '\0';
		return cell + size;
	}
	return cell;
}

/* Adds the cell at this place in the line, and returns what follows it there. */
static const char *add_cell(struct cells *cells, const char *at, bool is_words)
{
	char *cell = cells->text + (at - cells->line);
	size_t length = quoted_length(at);
	const char *end = at + length;

	if (length > 0 && ends_cell(cells, end)) {
		length = unquote(cell, length);
	} else {
		if (*at == '"' && length == 0 && strchr(",;", cells->separator))
			cells->problem = "a quote is not closed on this line";
		length = plain_length(cells, at, is_words);

		const char *comment = NULL;

		if (cells->may_hold_comment)
			comment = memmem(at, length, " # ", 3);
		if (comment)
			length = comment - at;
		end = at + length;
	}
	cell[length] = '\0';
	if (length > 0 && !(is_plain(cell[0]) && is_plain(cell[length - 1])))
		cell = unquote_address(text_trim(cell));
	cells->starts[cells->count] = at - cells->line;
	cells->items[cells->count++] = cell;
	return end;
}

static void split(struct cells *cells, size_t first, bool first_is_words)
{
	const char *at = cells->line + cells->starts[first];
	char separator = cells->separator;

	strcpy(cells->text + cells->starts[first], at); // NOLINT: the text holds any line
	cells->count = first;
	cells->problem = NULL;
	while (cells->count < CELL_LIMIT) {
		at += count_blanks(at, separator);
		if (starts_comment(cells, at) || (*at == '\0' && separator == ' '))
			break;
		at = add_cell(cells, at, first_is_words && cells->count == first);
		at += count_blanks(at, separator);
		if (separator == ' ')
			continue;
		if (*at != separator)
			break;
		at++;
	}
	if (cells->count == CELL_LIMIT && at[strspn(at, ",;|\t\" ")] != '\0')
		cells->problem = "the row has more than 256 cells";
	cells->used = cells->count;
	while (cells->used > 0 && *cells->items[cells->used - 1] == '\0')
		cells->used--;
}

void cells_split(struct cells *cells, const char *line, char separator)
{
	cells->line = line;
	cells->may_hold_comment = cells->has_comments && strchr(line, '#');
	cells->starts[0] = 0;
	cells_split_from(cells, 0, separator);
}

void cells_split_from(struct cells *cells, size_t first, char separator)
{
	cells->separator = separator;
	split(cells, first, false);
}

void cells_widen(struct cells *cells, size_t index)
{
	if (index + 1 < cells->used && (cells->separator == ' ' || cells->separator == ','))
		split(cells, index, true);
}
