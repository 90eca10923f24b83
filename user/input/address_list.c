#include "input/address_list.h"

#include "base/log.h"
#include "input/cells.h"
#include "input/text.h"

#define MARKS ",;|"

enum { MOST_TITLE_LINES = 10 };

int list_read(struct input *input, list_line_fn *take, void *context, struct error *error)
{
	struct text *text = text_open(input);
	int result, titles_left = MOST_TITLE_LINES;
	bool has_warned = false;
	char *line;

	while ((result = text_next_line(text, &line, error)) > 0) {
		enum list_outcome outcome = take(context, line, error);
		unsigned long number = text_line_number(text);

		if (outcome == LIST_FAILED || (outcome == LIST_WORDS && titles_left-- == 0)) {
			result = text_fail(text, error, "%s", error->text);
			break;
		}
		if (outcome == LIST_WORDS)
			log_info("%s:%lu: skipped as a title", input_name(input), number);
		if (outcome >= LIST_ENTRY)
			titles_left = 0;
		if (outcome == LIST_FIRST_OF_SEVERAL && !has_warned)
			log_warning("%s:%lu: only the first address of each line is taken",
			            input_name(input), number);
		has_warned |= outcome == LIST_FIRST_OF_SEVERAL;
	}
	text_close(text);
	return result;
}

/* Unlike a date, a time of day or a decimal. */
static bool is_surely_address(const char *text)
{
	size_t length = strcspn(text, " \t" MARKS), dots = 0, colons = 0;

	for (size_t i = 0; i < length; i++) {
		dots += text[i] == '.';
		colons += text[i] == ':';
	}
	return looks_like_address(text) &&
	       (dots >= 3 || colons >= 3 || memmem(text, length, "::", 2));
}

/* Names may hold blanks and other marks, so the mark before an address counts, or else the first.
 * Returns 0 if there is none before a comment. */
static char mark_after_words(const char *text)
{
	char first = 0;

	for (text = strpbrk(text, MARKS "\t#"); text && *text != '#';
	     text = strpbrk(text + 1, MARKS "\t#")) {
		if (is_surely_address(text + 1 + strspn(text + 1, " \"")))
			return *text;
		first = first ? first : *text;
	}
	return first;
}

static char guess_separator(char *text)
{
	char *word_end = text + strcspn(text, " \t" MARKS), held = *word_end;

	*word_end = '\0';

	bool starts_with_words = *text != '"' && !looks_like_address(text);

	*word_end = held;

	char mark = starts_with_words ? mark_after_words(text) : 0;

	return mark ? mark : cells_guess(text).separator;
}

int list_split(char *text, char separator, struct list_line *line, struct error *error)
{
	bool is_known = separator && strchr(text, separator);
	struct cells cells = {text, is_known ? separator : guess_separator(text), 0};

	line->separator = cells.separator == ' ' && strchr(text, '\t') ? '\t' : cells.separator;
	for (line->count = 0; *cells.next && line->count < LIST_CELL_LIMIT; line->count++) {
		if (*cells.next == '"' && !strchr(cells.next + 1, '"'))
			return fail(error, "a quote is not closed on this line");
		line->cells[line->count] = cells_next(&cells);
	}
	while (line->count > 0 && (!*line->cells[line->count - 1] || *line->cells[0] == '#'))
		line->count--;
	return 0;
}

size_t list_find_address(const struct list_line *line, size_t first)
{
	while (first < line->count && !is_surely_address(line->cells[first]))
		first++;
	return first < line->count ? first : line->count;
}

size_t list_address_column(const struct list_line *line)
{
	size_t column = line->count > 1 ? list_find_address(line, 0) : 0;

	return column < line->count ? column : 0;
}
