#include "input/cells.h"

#include "input/text.h"

#include <string.h>

static bool is_blank(char c)
{
	return c == ' ' || c == '\t';
}

static bool is_separator(char c)
{
	return c == ',' || c == ';' || c == '|';
}

/* Past the braces of an AS set, whose commas separate no cells. */
static char *past_set(char *cell)
{
	return *cell == '{' ? strchrnul(cell, '}') : cell;
}

struct cells cells_guess(char *line)
{
	while (is_blank(*line) || is_separator(*line))
		line++;

	const char *after = *line == '"' ? strchrnul(line + 1, '"') : past_set(line);

	after += strcspn(after, " \t,;|");
	while (is_blank(*after))
		after++;
	return (struct cells){line, is_separator(*after) ? *after : ' ', 0};
}

/* A name such as "Example" Ltd only starts with a quote. */
static bool is_all_quoted(const struct cells *cells, const char *cell, bool is_words)
{
	if (*cell != '"')
		return false;
	while (*cell == '"') {
		cell = strchrnul(cell + 1, '"');
		cell += *cell == '"';
	}
	if (*cell == ' ' && cells->separator == ' ' && !(is_words && cells->ended_by == '\t'))
		return true;
	cell += strspn(cell, " ");
	return *cell == '\0' || *cell == '\t' || *cell == '#' || *cell == cells->separator;
}

/* Moves the contents to the start, and returns what follows the closing quote. */
static char *unquote(char *cell)
{
	char *in = cell + 1;

	for (; *in; in++) {
		if (*in == '"' && *++in != '"')
			break;
		*cell++ = *in;
	}
	*cell = '\0';
	return in;
}

static char *end_of_cell(const struct cells *cells, char *at, bool is_words)
{
	if (cells->separator == ' ')
		return at + strcspn(at, is_words ? "\t" : " \t");
	at = strchrnul(at, cells->separator);
	while (is_words && at[0] == ',' && at[1] == ' ')
		at = strchrnul(at + 1, ',');
	return at;
}

static void pass_separator(struct cells *cells, char *end)
{
	cells->ended_by = *end;
	cells->next = *end ? end + 1 : end;
	for (; cells->separator == ' ' && is_blank(*cells->next); cells->next++) {
		if (*cells->next == '\t')
			cells->ended_by = '\t';
	}
	*end = '\0';
}

static char *next_cell(struct cells *cells, bool is_words)
{
	char *cell = cells->next;

	while (is_blank(*cell) && *cell != cells->separator)
		cell++;
	if (*cell == '#' || (*cell == ';' && cells->separator == ' '))
		*cell = '\0';

	bool is_quoted = is_all_quoted(cells, cell, is_words);
	char *end = is_quoted ? end_of_cell(cells, unquote(cell), false)
	                      : end_of_cell(cells, is_words ? cell : past_set(cell), is_words);

	pass_separator(cells, end);
	if (!is_quoted && !is_words && cells->separator == ' ')
		return cell;

	char *comment = is_quoted ? NULL : strstr(cell, " # ");

	if (comment) {
		*comment = '\0';
		pass_separator(cells, end);
	}
	return text_trim(cell);
}

char *cells_next(struct cells *cells)
{
	return next_cell(cells, false);
}

char *cells_next_words(struct cells *cells)
{
	return next_cell(cells, true);
}
