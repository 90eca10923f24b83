#include "input/sheet.h"

#include "base/buffer.h"
#include "base/log.h"
#include "base/memory.h"
#include "base/number.h"
#include "base/utf8.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { TITLE_LINE_LIMIT = 50, NUMBER_SIZE = 48, SHEET_CELL_LIMIT = 256 };

static const char marks[] = ".,";
static const char no_value[] = "|-|*|na|n/a|#n/a|nan|null|none|timeout|";

bool word_is_among(const char *word, const char *words)
{
	size_t length = strlen(word);

	for (; words && words[1]; words = strchr(words + 1, '|')) {
		if (strncasecmp(words + 1, word, length) == 0 && words[length + 1] == '|')
			return true;
	}
	return false;
}

/* Cuts a line in place, and returns the number of cells up to the last that is not empty, or -1
 * if a quote stays open. The separator ' ' stands for any run of blanks. */
static int sheet_split(const struct sheet *sheet, char *line, char separator,
                       char *cells[SHEET_CELL_LIMIT])
{
	size_t empty = separator == '\t' ? text_leading_tabs(sheet->text) : 0;
	int count = 0, used = 0;

	for (; (size_t)count < empty && count < SHEET_CELL_LIMIT - 1; count++)
		cells[count] = "";
	for (; count < SHEET_CELL_LIMIT; count++) {
		char *cell = line += strspn(line, separator == '\t' ? " " : " \t");
		char *out = cell;
		bool in_quotes = *line == '"';

		for (line += in_quotes; *line; line++) {
			if (!in_quotes &&
			    (*line == separator || (separator == ' ' && *line == '\t')))
				break;
			if (in_quotes && *line == '"' && line[1] != '"')
				in_quotes = false;
			else
				*out++ = *(line += in_quotes && *line == '"');
		}
		if (in_quotes)
			return -1;

		bool is_last = *line++ == '\0';

		*out = '\0';
		cells[count] = text_trim(cell);
		used = *cells[count] ? count + 1 : used;
		if (is_last)
			break;
	}
	return used;
}

/* "RTT (ms)" and "rtt-ms" both name the column rtt_ms. */
static bool names_column(const char *cell, const struct sheet_column *column)
{
	char name[64];
	size_t length = 0;

	for (; *cell && length < sizeof(name) - 1; cell++) {
		if (isalnum((unsigned char)*cell))
			name[length++] = *cell;
		else if (length > 0 && name[length - 1] != '_')
			name[length++] = '_';
	}
	name[length - (length > 0 && name[length - 1] == '_')] = '\0';
	return strcasecmp(name, column->name) == 0 || word_is_among(name, column->aliases);
}

/* Returns how many columns the cells name, or 0 if a required one is not among them. */
static int find_places(const struct sheet *sheet, char **cells, int count, int *places)
{
	int found = 0;

	for (int column = 0; sheet->columns[column].name; column++) {
		places[column] = -1;
		for (int i = count - 1; i >= 0; i--) {
			if (names_column(cells[i], &sheet->columns[column]) &&
			    (places[column] < 0 ||
			     strcasecmp(cells[places[column]], sheet->columns[column].name) != 0))
				places[column] = i;
		}
		if (places[column] < 0 && sheet->columns[column].is_required)
			return 0;
		found += places[column] >= 0;
	}
	return found;
}

static void try_header(struct sheet *sheet, const char *line)
{
	int most = 0;

	for (const char *separator = ",;\t| "; *separator; separator++) {
		char *copy = xstrdup(line), *cells[SHEET_CELL_LIMIT];
		int places[SHEET_COLUMN_LIMIT] = {0};
		int count = sheet_split(sheet, copy, *separator, cells);
		int found = find_places(sheet, cells, count, places);

		/* A title such as "Our site list" holds a column's name too. */
		if (found > most && (*separator != ' ' || found == count)) {
			most = found;
			sheet->separator = *separator;
			sheet->width = count;
			memcpy(sheet->places, places, sizeof(places));
		}
		free(copy);
	}
}

static int fail_without_header(const struct sheet *sheet, struct error *error)
{
	struct buffer names = {0};

	for (const struct sheet_column *column = sheet->columns; column->name; column++) {
		if (column->is_required)
			buffer_printf(&names, "%s%s", names.length ? "," : "", column->name);
	}
	error_set(error, "%s: no header line with the columns %s", input_name(sheet->input),
	          buffer_text(&names));
	buffer_free(&names);
	return -1;
}

static int count_of(char wanted, const char *text)
{
	int count = 0;

	for (; *text; text++)
		count += *text == wanted || (wanted == ' ' && *text == '\t');
	return count;
}

/* Returns 1 for a row of data, and 0 for an empty one, a comment or the header again. */
static int split_row(struct sheet *sheet, char *line, struct error *error)
{
	char *cells[SHEET_CELL_LIMIT];
	bool may_be_comment = line[0] == '#';
	/* A row may start with a name such as #1, or with a spreadsheet's empty value. */
	bool is_comment =
		may_be_comment && !isdigit((unsigned char)line[1]) && strncmp(line, "#N/A", 4) != 0;
	int present = 1 + count_of(sheet->separator, line);
	int count = sheet_split(sheet, line, sheet->separator, cells);
	bool is_header = true;

	if (count == 0 || is_comment || (may_be_comment && count <= 1))
		return 0;
	if (count < 0)
		return text_fail(sheet->text, error, "a quote is not closed on this line");
	if ((size_t)count > sheet->width)
		return text_fail(sheet->text, error, "%d cells under a header of %zu%s", count,
		                 sheet->width,
		                 sheet->separator == ',' ? "; a decimal comma needs quotes" : "");
	for (int column = 0; sheet->columns[column].name; column++) {
		int place = sheet->places[column];

		/* Tabs at the end of a line are trimmed, so they prove nothing. */
		if (place >= present && sheet->columns[column].is_required &&
		    sheet->separator != '\t')
			return text_fail(sheet->text, error, "the row ends before its column %s",
			                 sheet->columns[column].name);
		sheet->cells[column] = place >= 0 && place < count ? cells[place] : "";
		is_header = is_header && (place < 0 || names_column(sheet->cells[column],
		                                                    &sheet->columns[column]));
	}
	return !is_header;
}

/* "1,234" was read as a decimal, but as thousands in a column of counts. Each stands unless the
 * file speaks against it. */
static const struct sheet_doubt *find_doubt(const struct sheet *sheet, int mark)
{
	const struct sheet_doubt *decimal = &sheet->doubts[mark], *count = &sheet->counts[mark];
	bool is_unlikely = sheet->is_decimal[!mark] || sheet->doubts[!mark].line ||
	                   (marks[mark] == sheet->separator && sheet->has_whole_numbers);

	if (count->line && (sheet->is_decimal[mark] || decimal->line))
		return count;
	return decimal->line && is_unlikely && !sheet->is_decimal[mark] ? decimal : NULL;
}

static int check_doubts(const struct sheet *sheet, struct error *error)
{
	for (int mark = 0; mark < 2; mark++) {
		const struct sheet_doubt *doubt = find_doubt(sheet, mark);

		if (doubt)
			return fail(
				error,
				"%s:%lu: '%s' may be a decimal or have a thousands separator; "
				"save the file without thousands separators, with one decimal mark",
				input_name(sheet->input), doubt->line, doubt->text);
	}
	return 0;
}

static void warn_of_code_page(const struct sheet *sheet)
{
	static bool has_warned;
	uint32_t code;

	for (int column = 0; sheet->columns[column].name && !has_warned; column++) {
		const char *at = sheet->cells[column];

		for (size_t size; *at && (size = utf8_decode(at, &code));)
			at += size;
		has_warned = *at != '\0';
		if (has_warned)
			log_warning("%s:%lu: not UTF-8, so some letters of names show as '?'",
			            input_name(sheet->input), text_line_number(sheet->text));
	}
}

static int take_line(struct sheet *sheet, char *line, sheet_row_fn *take, void *context,
                     struct error *error)
{
	int result = split_row(sheet, line, error);

	if (result <= 0)
		return result;
	warn_of_code_page(sheet);
	return take(sheet, context, error);
}

static int read_lines(struct sheet *sheet, sheet_row_fn *take, void *context, struct error *error)
{
	char *line;
	int result;

	while ((result = text_next_line(sheet->text, &line, error)) > 0) {
		if (!sheet->separator && text_line_number(sheet->text) > TITLE_LINE_LIMIT)
			break;
		if (!sheet->separator)
			try_header(sheet, line);
		else if (take_line(sheet, line, take, context, error) < 0)
			return -1;
	}
	if (result < 0)
		return -1;
	return sheet->separator ? check_doubts(sheet, error) : fail_without_header(sheet, error);
}

int sheet_read(struct input *input, const struct sheet_column *columns, sheet_row_fn *take,
               void *context, struct error *error)
{
	struct sheet sheet = {.input = input, .text = text_open(input), .columns = columns};
	int result = read_lines(&sheet, take, context, error);

	text_close(sheet.text);
	return result;
}

static bool is_three_digits(const char *at)
{
	return strspn(at, "0123456789") == 3;
}

/* Copies a number without the separators of its thousands, and with '.' for `decimal`. */
static bool make_plain(const char *cell, char decimal, char plain[NUMBER_SIZE])
{
	static const char *const separators[] = {".", ",", " ", "'", "\u2019", "\u00a0", "\u202f"};
	size_t length = 0;
	bool in_fraction = false;

	if (strncmp(cell, "\u2212", strlen("\u2212")) == 0) {
		plain[length++] = '-';
		cell += strlen("\u2212");
	}
	for (; *cell && length < NUMBER_SIZE - 1; cell++) {
		for (size_t i = 0; i < ARRAY_LENGTH(separators) && !isdigit((unsigned char)*cell);
		     i++) {
			size_t size = strlen(separators[i]);

			if (*cell != decimal && length > 0 && !in_fraction &&
			    strncmp(cell, separators[i], size) == 0 && is_three_digits(cell + size))
				cell += size;
		}
		in_fraction |= *cell == decimal;
		plain[length++] = *cell == decimal ? '.' : *cell;
	}
	plain[length] = '\0';
	return *cell == '\0';
}

/* Whether this mark of the cell could separate thousands. */
static bool may_separate(const char *cell, const char *mark)
{
	const char *digits = cell + (*cell == '-');

	return is_three_digits(mark + 1) && mark > digits && mark - digits <= 3 && *digits != '0';
}

static void note_doubt(const struct sheet *sheet, struct sheet_doubt *doubt, const char *cell)
{
	if (doubt->line)
		return;
	doubt->line = text_line_number(sheet->text);
	snprintf(doubt->text, sizeof(doubt->text), "%s", cell);
}

/* The last mark is the decimal one, unless it repeats. */
static char note_decimal_mark(struct sheet *sheet, const char *cell)
{
	const char *point = strrchr(cell, '.'), *comma = strrchr(cell, ',');
	const char *last = point && (!comma || point > comma) ? point : comma;

	sheet->has_whole_numbers |= !last;
	if (!last || strchr(cell, *last) != last)
		return 0;

	int mark = *last == ',';

	if (may_separate(cell, last))
		note_doubt(sheet, &sheet->doubts[mark], cell);
	else
		sheet->is_decimal[mark] = true;
	return *last;
}

int sheet_real(struct sheet *sheet, int column, double minimum, double maximum, double *value,
               struct error *error)
{
	const char *cell = sheet->cells[column];
	char plain[NUMBER_SIZE];

	*value = NAN;
	if (!*cell || (!isdigit((unsigned char)*cell) && word_is_among(cell, no_value)))
		return 0;

	bool fits = make_plain(cell, note_decimal_mark(sheet, cell), plain);
	char *unit = strstr(plain, "ms");

	if (unit && unit[2] == '\0')
		*unit = '\0';
	if (!fits || !real_parse(text_trim(plain), value) || *value < minimum || *value > maximum)
		return text_fail(sheet->text, error, "%s: '%.40s' is not a number from %g to %g",
		                 sheet->columns[column].name, cell, minimum, maximum);
	return 0;
}

int sheet_count(struct sheet *sheet, int column, uint64_t maximum, uint64_t *value,
                struct error *error)
{
	const char *cell = sheet->cells[column];
	char plain[NUMBER_SIZE];

	*value = 0;
	if (!*cell || word_is_among(cell, no_value))
		return 0;

	const char *first = strpbrk(cell, marks);
	bool has_thousands = first && may_separate(cell, first);
	bool fits = make_plain(cell, first && !has_thousands ? *first : 0, plain);
	char *fraction = strpbrk(plain, marks);

	if (has_thousands)
		note_doubt(sheet, &sheet->counts[*first == ','], cell);
	if (fraction && fraction[1 + strspn(fraction + 1, "0")] == '\0')
		*fraction = '\0';
	if (!fits || !number_parse(plain, maximum, value))
		return text_fail(sheet->text, error, "%s: '%.40s' is not a whole number up to %llu",
		                 sheet->columns[column].name, cell, (unsigned long long)maximum);
	return 0;
}
