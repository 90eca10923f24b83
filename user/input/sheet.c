/* Each line is a comment, a header, a title or a row. A header is looked for above the first row,
 * and again in any line that fails as a row, since joined files have one each. Under a header the
 * cells get their columns from it. Without one, the format guesses them from what the row holds.
 * Above both, a line that looks like no row is a title. Any other line refuses the file. */
#include "input/sheet.h"

#include "base/address_text.h"
#include "base/log.h"
#include "base/memory.h"
#include "base/utf8.h"

#include <ctype.h>
#include <jansson.h>
#include <stdlib.h>
#include <strings.h>
#include <zlib.h>

enum {
	TITLE_LIMIT = 50,
	HEADER_LIMIT = 100000,
	/* A spreadsheet may save all of its 1,048,576 rows, empty or not. */
	SPARE_LINES = 2000000,
	SPARE_LINES_PER_ROW = 4,
	NUMBER_SIZE = 32,
};

struct reading {
	struct sheet sheet;
	void *context;
	unsigned headers;
	unsigned titles;          /* that no header followed */
	struct error title_error; /* why the first of them is no row */
	size_t bytes_since_row;
	uint64_t keys_hash; /* of the last JSON object, as finding their places is slow */
	int key_places[SHEET_COLUMN_LIMIT];
	bool is_ascii; /* the line */
	bool has_warned;
};

static struct error name_line(const struct sheet *sheet, const struct error *cause)
{
	struct error error;

	error_set(&error, "%s:%lu: %s", sheet->name, sheet->line_number, cause->text);
	return error;
}

static void fill_cells(struct sheet *sheet)
{
	for (int column = 0; sheet->format->columns[column].name; column++)
		sheet->cells[column] = cells_at(&sheet->row, sheet->places[column]);
}

enum sheet_guess sheet_guess(struct sheet *sheet, void *context, struct error *error)
{
	struct cells *row = &sheet->row;

	if (!sheet->format->guess_places) {
		error_set(error, "%s", sheet->format->no_header);
		return SHEET_NO_ROW;
	}
	cells_split(row, row->line, cells_guess_separator(row->line));
	for (int column = 0; column < SHEET_COLUMN_LIMIT; column++)
		sheet->places[column] = NO_PLACE;

	enum sheet_guess guess = sheet->format->guess_places(sheet, context, error);

	sheet->is_guessed = true;
	fill_cells(sheet);
	return guess;
}

/* Editors trim the tabs at the end of a line, so their absence proves nothing. */
static int check_width(const struct sheet *sheet, struct error *error)
{
	const struct sheet_column *columns = sheet->format->columns;
	const struct cells *row = &sheet->row;

	if (row->used > sheet->header.width && !sheet->format->is_typed)
		return fail(error, "%zu cells under a header of %zu%s", row->used,
		            sheet->header.width,
		            row->separator == ',' ? "; a decimal comma needs quotes" : "");
	for (int column = 0; columns[column].name && row->separator != '\t'; column++) {
		if (columns[column].need == SHEET_REQUIRED &&
		    sheet->places[column] >= (int)row->count)
			return fail(error, "the row ends before its column %s",
			            columns[column].name);
	}
	return 0;
}

static enum sheet_guess place_cells(struct reading *reading, const char *line, struct error *error)
{
	struct sheet *sheet = &reading->sheet;
	const struct sheet_header *header = &sheet->header;
	char separator = header->separator;
	bool is_other_form = separator && separator != ' ' && !strchr(line, separator);

	sheet->row.line = line;
	sheet->is_json = false;
	if (header->width == 0 || (is_other_form && sheet->format->is_typed))
		return sheet_guess(sheet, reading->context, error);
	cells_split(&sheet->row, line, separator ? separator : cells_guess_separator(line));
	if (header->ends_in_words)
		cells_widen(&sheet->row, header->width - 1);
	memcpy(sheet->places, header->places, sizeof(sheet->places));
	sheet->is_guessed = false;
	fill_cells(sheet);
	return check_width(sheet, error) < 0 ? SHEET_BAD_ROW : SHEET_ROW;
}

/* A code page cannot be told from the bytes, and a name is not worth refusing the file. */
static void warn_of_code_page(struct reading *reading)
{
	const struct sheet *sheet = &reading->sheet;

	for (int column = 0; sheet->format->columns[column].name; column++) {
		if (!reading->has_warned && !utf8_is_valid(sheet->cells[column])) {
			log_warning(
				"%s:%lu: a name is not UTF-8, so it shows '?'; save the file as UTF-8",
				sheet->name, sheet->line_number);
			reading->has_warned = true;
		}
	}
}

static int take_row(struct reading *reading, struct error *error)
{
	struct sheet *sheet = &reading->sheet;

	if (sheet->row.problem)
		return fail(error, "%s", sheet->row.problem);
	if (sheet->format->take_row(sheet, reading->context, error) < 0)
		return -1;
	if (!reading->is_ascii)
		warn_of_code_page(reading);
	sheet->rows++;
	reading->bytes_since_row = 0;
	return 0;
}

/* An object is a row with its own header. */
static int take_json(struct reading *reading, const char *line, struct error *error)
{
	struct sheet *sheet = &reading->sheet;
	struct cells *row = &sheet->row;
	char numbers[CELL_LIMIT][NUMBER_SIZE];
	const char *keys[CELL_LIMIT], *key;
	uint64_t keys_hash = 1;
	json_error_t syntax;
	json_t *object = json_loads(line, JSON_DECODE_INT_AS_REAL, &syntax), *value;

	if (!object)
		return fail(error, "the line is not a whole JSON object: %s", syntax.text);
	cells_split(row, "", ' ');
	json_object_foreach (object, key, value) {
		if (row->count == CELL_LIMIT)
			break;

		char *number = numbers[row->count];
		double real = json_number_value(value);

		*number = '\0';
		if (json_is_number(value) && real >= 0 && real <= UINT32_MAX &&
		    real == (uint32_t)real)
			snprintf(number, NUMBER_SIZE, "%u", (uint32_t)real);
		else if (json_is_number(value))
			snprintf(number, NUMBER_SIZE, "%.15g", real);
		keys[row->count] = key;
		keys_hash = hash_mix(keys_hash + crc32(0, (const Bytef *)key, strlen(key)));
		row->items[row->count++] =
			json_is_string(value) ? json_string_value(value) : number;
	}
	row->used = row->count;
	sheet->is_json = true;
	sheet->is_guessed = false;
	if (keys_hash != reading->keys_hash)
		sheet_find_places(sheet->format->columns, keys, row->count, reading->key_places);
	reading->keys_hash = keys_hash;
	memcpy(sheet->places, reading->key_places, sizeof(sheet->places));
	fill_cells(sheet);

	int result = take_row(reading, error);

	json_decref(object);
	return result;
}

/* The line starts at its first character that is not blank. */
static bool is_comment(const struct sheet *sheet, const char *line)
{
	const struct sheet_format *format = sheet->format;
	const char *start = line + (*line == '"');

	/* A row may start with a name such as #1, or with a spreadsheet's empty value. */
	if (*start == '#' && (format->protects || !format->is_typed)) {
		bool is_value = isdigit((unsigned char)start[1]) || strncmp(start, "#N/A", 4) == 0;

		return !is_value || starts_with_address(start + 1) || !strpbrk(start, ",;|\t");
	}
	if (!format->is_typed)
		return false;
	/* It may also start with an empty cell. */
	if (*start == ';')
		return sheet->header.separator != ';' && cells_mark_before_address(line) != ';';
	return *start == '#' || *start == '%' || strncmp(start, "//", 2) == 0;
}

/* Also a ruled line, a fence of Markdown, a comment behind empty cells, and Excel's note of the
 * separator. */
static bool is_empty(const struct sheet *sheet, const char *line)
{
	const char *rest = line + strspn(line, " \t,;|\"-+=");

	if (strncmp(line, "```", 3) == 0)
		return true;
	if (*rest == '#' && rest[1] == ' ' && sheet->format->is_typed)
		return true;
	return *rest == '\0' || (strncasecmp(rest, "sep=", 4) == 0 && strlen(rest) <= 6);
}

/* A spreadsheet's row of sums would pass for a site or a vantage point. */
static bool skip_totals(const struct sheet *sheet, const char *line)
{
	static const char *const labels[] = {"total", "totals", "grand total"};
	const char *first = line + strspn(line, "\",;| \t");
	size_t length = strcspn(first, "\":,;|\t");

	if (sheet->format->is_typed || sheet->rows == 0)
		return false;
	for (size_t i = 0; i < ARRAY_LENGTH(labels); i++) {
		if (length == strlen(labels[i]) && strncasecmp(first, labels[i], length) == 0) {
			log_info("%s:%lu: skipped as a row of totals", sheet->name,
			         sheet->line_number);
			return true;
		}
	}
	return false;
}

static bool take_header(struct reading *reading, const char *line)
{
	if (!sheet_try_header(&reading->sheet, line))
		return false;
	reading->headers++;
	if (reading->sheet.rows == 0)
		reading->titles = 0;
	return true;
}

static int take_title(struct reading *reading, const char *line, struct error *error)
{
	if (*line == '<')
		return fail(error, "this is a web page or XML, not a table");
	if (reading->titles == TITLE_LIMIT)
		return -1;
	if (reading->titles++ == 0)
		reading->title_error = name_line(&reading->sheet, error);
	return 0;
}

static int take_line(struct reading *reading, const char *line, struct error *error)
{
	struct sheet *sheet = &reading->sheet;
	const struct sheet_format *format = sheet->format;
	const char *start = isblank((unsigned char)*line) ? line + strspn(line, " \t") : line;
	bool is_at_top = sheet->rows == 0 && sheet->header.width == 0;
	int result =
		format->take_line ? format->take_line(sheet, start, reading->context, error) : 0;

	if (result != 0)
		return result;
	if (!isdigit((unsigned char)*start)) {
		if (is_empty(sheet, start) || skip_totals(sheet, start))
			return 0;
		if (is_comment(sheet, start)) {
			if (is_at_top && !sheet->format->guess_places)
				take_header(reading, line);
			return 0;
		}
		if (*start == '{' && start[1 + strspn(start + 1, " ")] == '"')
			return take_json(reading, start, error);
	}
	if (sheet->rows == 0 && *start != '<' && take_header(reading, line))
		return 0;

	enum sheet_guess guess = place_cells(reading, line, error);

	if (guess == SHEET_NO_ROW && is_at_top)
		return take_title(reading, start, error);
	if (guess == SHEET_ROW && !sheet->is_guessed && sheet_repeats_header(sheet)) {
		if (take_header(reading, line))
			return 0;
		place_cells(reading, line, error);
	}
	if (guess == SHEET_ROW && take_row(reading, error) == 0)
		return 0;
	if (guess == SHEET_BAD_ROW && sheet->row.problem)
		error_set(error, "%s", sheet->row.problem);
	return take_header(reading, line) ? 0 : -1;
}

static int check_limits(const struct reading *reading, struct error *error)
{
	const struct sheet *sheet = &reading->sheet;

	if (sheet->rows > sheet->format->row_limit)
		return fail(error, "this kind of file may have %llu rows at most",
		            (unsigned long long)sheet->format->row_limit);
	if (sheet->line_number - sheet->rows > SPARE_LINES + SPARE_LINES_PER_ROW * sheet->rows)
		return fail(error, "more than %d lines hold no row", SPARE_LINES);
	if (reading->headers > HEADER_LIMIT)
		return fail(error, "a file may have %d headers at most", HEADER_LIMIT);
	if (reading->bytes_since_row > (size_t)IDLE_LIMIT_MIB << 20)
		return fail(error, "more than %d MiB hold no row", IDLE_LIMIT_MIB);
	return 0;
}

static int read_line(char *line, unsigned long number, void *context, struct error *error)
{
	struct reading *reading = context;
	struct sheet *sheet = &reading->sheet;
	size_t length = strlen(line);

	sheet->line_number = number;
	reading->bytes_since_row += length;
	reading->is_ascii =
		utf8_is_ascii(line, length) && (length == 0 || line[length - 1] != '\x1a');
	if (!reading->is_ascii)
		text_plain_blanks(line);
	if (take_line(reading, line, error) < 0) {
		const struct sheet_format *format = sheet->format;
		bool has_table = sheet->rows > 0 || reading->titles < TITLE_LIMIT;
		struct error named = name_line(sheet, error);

		if (!has_table || !format->skip_row || !format->skip_row(reading->context, &named))
			return -1;
	}
	return check_limits(reading, error);
}

static int finish(const struct reading *reading, struct error *error)
{
	const struct sheet *sheet = &reading->sheet;

	if (reading->titles > 0 && sheet->format->protects)
		return fail(error, "%s; start a title with '#', or put a header under it",
		            reading->title_error.text);
	if (sheet->rows == 0 && sheet->header.width == 0 && sheet->format->no_header)
		return fail(error, "%s: %s", sheet->name, sheet->format->no_header);
	if (reading->titles > 0 && sheet->rows == 0 && sheet->header.width == 0)
		return fail(error, "%s", reading->title_error.text);
	if (reading->titles > 0 && sheet->rows > 0)
		log_info("%s: lines above the first row that were skipped as a title: %u",
		         sheet->name, reading->titles);
	return sheet_check_marks(sheet, error);
}

int sheet_read(struct input *input, const struct sheet_format *format, void *context,
               struct error *error)
{
	struct reading *reading = xcalloc(1, sizeof(*reading));

	reading->sheet.format = format;
	reading->sheet.name = input_name(input);
	reading->sheet.row.has_comments = format->is_typed;
	reading->context = context;

	int result = text_read(input, read_line, reading, error);

	if (result == 0)
		result = finish(reading, error);
	free(reading);
	return result;
}
