#include "base/table.h"

#include "base/memory.h"
#include "base/number.h"
#include "base/utf8.h"

#include <errno.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

/* An aligned table takes its widths from this many rows, and then prints as it goes. */
enum { ROWS_HELD = 2000 };

struct table {
	FILE *out;
	enum format format;
	const struct column *columns;
	size_t column_count;
	size_t cells_seen;
	size_t *widths;
	size_t spaces_owed; /* held back so that no line ends in spaces */
	struct string_list held;
	bool holding;
};

static void print_aligned(struct table *table, size_t column, const char *text)
{
	size_t width = utf8_width(text);
	bool to_the_right = table->columns[column].type == COLUMN_NUMBER;

	if (width > table->widths[column])
		table->widths[column] = width;

	size_t padding = table->widths[column] - width;

	table->spaces_owed += to_the_right ? padding : 0;
	if (*text) {
		fprintf(table->out, "%*s%s", (int)table->spaces_owed, "", text);
		table->spaces_owed = 0;
	}
	table->spaces_owed += (to_the_right ? 0 : padding) + 2;
	if (column == table->column_count - 1) {
		fputc('\n', table->out);
		table->spaces_owed = 0;
	}
}

static void release_held(struct table *table)
{
	for (size_t i = 0; i < table->column_count; i++)
		print_aligned(table, i, table->columns[i].name);
	for (size_t i = 0, column = 0; i < table->held.count; i++) {
		print_aligned(table, column, table->held.items[i]);
		column = column + 1 < table->column_count ? column + 1 : 0;
	}
	string_list_free(&table->held);
	table->holding = false;
}

static void add_aligned(struct table *table, size_t column, const char *text)
{
	if (!text)
		text = "-";
	if (!table->holding) {
		print_aligned(table, column, text);
		return;
	}
	if (utf8_width(text) > table->widths[column])
		table->widths[column] = utf8_width(text);
	string_list_add(&table->held, text);
	if (table->held.count == ROWS_HELD * table->column_count)
		release_held(table);
}

static bool starts_formula(const char *text)
{
	text += strspn(text, " \"");
	return *text && strchr("=+-@", *text);
}

/* A spreadsheet would run text that starts like a formula, so that gets an apostrophe. In many
 * locales it starts a new cell after each semicolon, whatever the quotes say. */
static void print_csv(struct table *table, size_t column, const char *text, bool is_text)
{
	bool needs_quotes = strpbrk(text, ",\"") != NULL;

	if (needs_quotes)
		fputc('"', table->out);
	if (is_text && starts_formula(text))
		fputc('\'', table->out);
	for (; *text; text++) {
		if (*text == '"')
			fputc_unlocked('"', table->out);
		fputc_unlocked(*text, table->out);
		if (*text == ';' && starts_formula(text + 1))
			fputc_unlocked('\'', table->out);
	}
	if (needs_quotes)
		fputc('"', table->out);
	fputc(column == table->column_count - 1 ? '\n' : ',', table->out);
}

static void print_json_string(FILE *out, const char *printable)
{
	fputc('"', out);
	for (; *printable; printable++) {
		if (*printable == '"' || *printable == '\\')
			fputc_unlocked('\\', out);
		fputc_unlocked(*printable, out);
	}
	fputc('"', out);
}

static void print_json(struct table *table, size_t column, const char *text)
{
	enum column_type type = table->columns[column].type;
	double number;

	if (column == 0)
		fputs(table->cells_seen ? ",\n{" : "\n{", table->out);
	print_json_string(table->out, table->columns[column].name);
	fputs(": ", table->out);
	if (!text || (type == COLUMN_NUMBER && !real_parse(text, &number)))
		fputs("null", table->out);
	else if (type == COLUMN_TEXT)
		print_json_string(table->out, text);
	else
		fputs(text, table->out);
	fputs(column == table->column_count - 1 ? "}" : ", ", table->out);
}

struct table *table_new(FILE *out, enum format format, const struct column *columns, size_t count)
{
	struct table *table = xcalloc(1, sizeof(*table));

	*table = (struct table){
		.out = out,
		.format = format,
		.columns = columns,
		.column_count = count,
		.widths = xcalloc(count, sizeof(*table->widths)),
		.holding = format == FORMAT_TABLE,
	};
	for (size_t i = 0; i < count; i++) {
		table->widths[i] = utf8_width(columns[i].name);
		if (format == FORMAT_CSV)
			print_csv(table, i, columns[i].name, true);
	}
	if (format == FORMAT_JSON)
		fputc('[', out);
	return table;
}

void table_cell(struct table *table, const char *text)
{
	size_t column = table->cells_seen % table->column_count;
	char *cleaned = NULL;

	if (text && !utf8_is_printable(text)) {
		text = cleaned = xstrdup(text);
		utf8_make_printable(cleaned);
	}
	if (table->format == FORMAT_TABLE)
		add_aligned(table, column, text);
	else if (table->format == FORMAT_CSV)
		print_csv(table, column, text ? text : "",
		          table->columns[column].type == COLUMN_TEXT);
	else
		print_json(table, column, text);
	table->cells_seen++;
	free(cleaned);
}

void table_cellf(struct table *table, const char *format, ...)
{
	char text[1024];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(text, sizeof(text), format, arguments);
	va_end(arguments);
	table_cell(table, text);
}

int table_finish(struct table *table, struct error *error)
{
	FILE *out = table->out;

	if (table->holding)
		release_held(table);
	if (table->format == FORMAT_JSON)
		fputs(table->cells_seen ? "\n]\n" : "]\n", out);
	free(table->widths);
	free(table);
	if (fflush(out) != 0 || ferror(out))
		return fail(error, "cannot write the output: %s", strerror(errno));
	return 0;
}
