/* "1,234" is a decimal to some people and a thousand to others, and one cell cannot say which. So
 * it is read as a decimal in a column of reals and as thousands in a column of counts, and noted
 * as a doubt. At the end, the file is refused if its other numbers speak against that reading. */
#include "base/memory.h"
#include "base/number.h"
#include "input/sheet.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { NUMBER_SIZE = 48 };

static const char mark_signs[] = ".,";

bool word_is_among(const char *word, const char *words)
{
	size_t length = strlen(word);

	for (; words && words[1]; words = strchr(words + 1, '|')) {
		if (strncasecmp(words + 1, word, length) == 0 && words[length + 1] == '|')
			return true;
	}
	return false;
}

bool cell_is_unknown(const char *cell)
{
	return !isdigit((unsigned char)*cell) &&
	       word_is_among(cell, "||-|*|?|na|n/a|#n/a|nan|null|none|unknown|timeout|");
}

bool cell_is_number(const char *cell)
{
	size_t digits = 0;

	while (isdigit((unsigned char)cell[digits]))
		digits++;
	return digits > 0 && cell[digits] == '\0';
}

static const struct sheet_doubt *find_doubt(const struct sheet *sheet, int mark)
{
	const struct sheet_marks *marks = &sheet->marks;
	const struct sheet_doubt *decimal = &marks->decimals[mark], *count = &marks->counts[mark];
	bool is_unlikely =
		marks->is_decimal[!mark] || marks->decimals[!mark].line ||
		(mark_signs[mark] == sheet->header.separator && marks->has_whole_numbers);

	if (count->line && (marks->is_decimal[mark] || decimal->line))
		return count;
	if (decimal->line && is_unlikely && !marks->is_decimal[mark])
		return decimal;
	return NULL;
}

int sheet_check_marks(const struct sheet *sheet, struct error *error)
{
	for (int mark = 0; mark < 2; mark++) {
		const struct sheet_doubt *doubt = find_doubt(sheet, mark);

		if (doubt)
			return fail(
				error,
				"%s:%lu: '%s' may be a decimal or have a thousands separator; "
				"save the file without thousands separators, with one decimal mark",
				sheet->name, doubt->line, doubt->text);
	}
	return 0;
}

static bool is_three_digits(const char *at)
{
	return strspn(at, "0123456789") == 3;
}

/* The length of a separator of thousands that starts here, or 0. */
static size_t separator_length(const char *at)
{
	static const char *const separators[] = {".", ",", " ", "'", "\u2019", "\u202f"};

	for (size_t i = 0; i < ARRAY_LENGTH(separators) && !isdigit((unsigned char)*at); i++) {
		size_t size = strlen(separators[i]);

		if (strncmp(at, separators[i], size) == 0 && is_three_digits(at + size))
			return size;
	}
	return 0;
}

/* Copies a number without the separators of its thousands, and with '.' for `decimal`. */
static bool make_plain(const char *cell, char decimal, char plain[NUMBER_SIZE])
{
	size_t length = 0;
	bool in_fraction = false;

	if (strncmp(cell, "\u2212", strlen("\u2212")) == 0) {
		plain[length++] = '-';
		cell += strlen("\u2212");
	}
	for (; *cell && length < NUMBER_SIZE - 1; cell++) {
		in_fraction |= *cell == decimal;
		if (length > 0 && !in_fraction)
			cell += separator_length(cell);
		plain[length++] = *cell == decimal ? '.' : *cell;
	}
	plain[length] = '\0';
	return *cell == '\0';
}

bool cell_parse_real(const char *cell, double *value)
{
	char plain[NUMBER_SIZE];

	return make_plain(cell, strchr(cell, ',') ? ',' : '.', plain) && real_parse(plain, value);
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
	doubt->line = sheet->line_number;
	snprintf(doubt->text, sizeof(doubt->text), "%s", cell);
}

/* The last mark is the decimal one, unless it repeats. */
static char note_decimal_mark(struct sheet *sheet, const char *cell)
{
	const char *last = NULL;

	for (const char *at = cell; *at; at++) {
		if (*at == '.' || *at == ',')
			last = at;
	}
	sheet->marks.has_whole_numbers |= !last;
	if (!last || strchr(cell, *last) != last)
		return 0;

	int mark = *last == ',';

	if (may_separate(cell, last))
		note_doubt(sheet, &sheet->marks.decimals[mark], cell);
	else
		sheet->marks.is_decimal[mark] = true;
	return *last;
}

int sheet_real(struct sheet *sheet, int column, double minimum, double maximum, double *value,
               struct error *error)
{
	const char *cell = sheet->cells[column];
	char plain[NUMBER_SIZE];

	*value = NAN;
	if (cell_is_unknown(cell))
		return 0;

	bool fits = make_plain(cell, note_decimal_mark(sheet, cell), plain);
	char *unit = strstr(plain, "ms");

	if (unit && unit[2] == '\0')
		*unit = '\0';
	if (!fits || !real_parse(text_trim(plain), value) || *value < minimum || *value > maximum)
		return fail(error, "%s: '%.40s' is not a number from %g to %g",
		            sheet->format->columns[column].name, cell, minimum, maximum);
	return 0;
}

int sheet_count(struct sheet *sheet, int column, uint64_t maximum, uint64_t *value,
                struct error *error)
{
	const char *cell = sheet->cells[column];
	char plain[NUMBER_SIZE];

	*value = 0;
	if (cell_is_unknown(cell))
		return 0;

	const char *first = strpbrk(cell, mark_signs);
	bool has_thousands = first && may_separate(cell, first);
	bool fits = make_plain(cell, first && !has_thousands ? *first : 0, plain);
	char *fraction = strpbrk(plain, mark_signs);

	if (has_thousands)
		note_doubt(sheet, &sheet->marks.counts[*first == ','], cell);
	if (fraction && fraction[1 + strspn(fraction + 1, "0")] == '\0')
		*fraction = '\0';
	if (!fits || !number_parse(plain, maximum, value))
		return fail(error, "%s: '%.40s' is not a whole number up to %llu",
		            sheet->format->columns[column].name, cell, (unsigned long long)maximum);
	return 0;
}
