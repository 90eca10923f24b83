#include "reports/report_table.h"

#include "base/memory.h"
#include "base/utf8.h"
#include "cli/bar.h"
#include "cli/query.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_COLUMNS = 24, LONGEST_AS_NAME = 24 };

static const char *const quantile_columns[BAR_QUANTILES] = {"p10_ms", "p25_ms", "median_ms",
                                                            "p75_ms", "p90_ms"};

static double number_at(const PGresult *result, int row, const char *name)
{
	int column = PQfnumber(result, name);

	return PQgetisnull(result, row, column) ? NAN
	                                        : strtod(PQgetvalue(result, row, column), NULL);
}

static bool ends_with(const char *text, const char *end)
{
	return strlen(text) >= strlen(end) && strcmp(text + strlen(text) - strlen(end), end) == 0;
}

static bool has_few_samples(const PGresult *result, int row)
{
	int column = PQfnumber(result, "few_samples");

	return column >= 0 && PQgetvalue(result, row, column)[0] == 't';
}

/* Never rounds to all or nothing what is not. */
static void add_percentage(struct table *table, double share)
{
	if (share > 0 && share < 0.0005)
		table_cell(table, "<0.1%");
	else
		table_cellf(table, "%.1f%%", share < 1 ? fmin(share * 100, 99.9) : 100);
}

static void add_shortened(struct table *table, const char *text)
{
	int length = (int)strnlen(text, LONGEST_AS_NAME);

	while ((text[length] & 0xc0) == 0x80 && length > 0)
		length--;
	table_cellf(table, "%.*s%s", length, text, text[length] ? "..." : "");
}

static void add_cell(struct table *table, const PGresult *result, int row, const char *name)
{
	int column = PQfnumber(result, name);
	double number = number_at(result, row, name);

	if (PQgetisnull(result, row, column))
		table_cell(table, NULL);
	else if (strcmp(name, "as_name") == 0)
		add_shortened(table, PQgetvalue(result, row, column));
	else if (strcmp(name, "samples") == 0 && PQfnumber(result, "few_samples") >= 0)
		table_cellf(table, "%s%.0f", has_few_samples(result, row) ? "*" : "", number);
	else if (ends_with(name, "_share") || ends_with(name, "_coverage") ||
	         ends_with(name, "_rate"))
		add_percentage(table, number);
	else if (ends_with(name, "_ms") && strcmp(name, "excess_ms") != 0)
		table_cellf(table, "%.*f", fabs(number) < 1 ? 3 : 1, number);
	else
		query_add_cell(table, result, row, column);
}

/* A stray sample in a thin row must not squeeze all the other bars. */
static double common_scale(const PGresult *result, int rows)
{
	double largest_ms[2] = {0, 0};

	for (int row = 0; row < rows; row++) {
		double *largest = &largest_ms[has_few_samples(result, row)];

		*largest = fmax(*largest, number_at(result, row, "p90_ms"));
	}
	return bar_scale(largest_ms[0] > 0   ? largest_ms[0]
	                 : largest_ms[1] > 0 ? largest_ms[1]
	                                     : 100);
}

static void add_bar(struct table *table, const PGresult *result, int row, double scale_ms)
{
	double quantiles[BAR_QUANTILES];
	char bar[BAR_TEXT_SIZE];

	for (int i = 0; i < BAR_QUANTILES; i++)
		quantiles[i] = number_at(result, row, quantile_columns[i]);
	table_cell(table, bar_draw(quantiles, scale_ms, bar));
}

static void print_notes(const PGresult *result, int rows)
{
	int advice = PQfnumber(result, "advice");
	bool is_marked = false;

	for (int row = 0; row < rows; row++) {
		is_marked |= has_few_samples(result, row);
		if (advice < 0)
			continue;

		char *text = xstrdup(PQgetvalue(result, row, advice));

		utf8_make_printable(text);
		printf("%s%d. %s\n", row ? "" : "\n", row + 1, text);
		free(text);
	}
	if (is_marked)
		puts("* too few samples to trust the RTT");
}

int report_table_print(const PGresult *result, int rows, const char *layout, struct error *error)
{
	struct column columns[MAX_COLUMNS];
	char *names = xstrdup(layout), *rest = names;
	char axis[BAR_WIDTH + 1], end[BAR_WIDTH];
	bool has_bar = PQfnumber(result, "p90_ms") >= 0;
	double scale_ms = has_bar ? common_scale(result, rows) : 0;
	size_t count = 0;

	for (const char *name; (name = strsep(&rest, " ")); count++)
		columns[count] =
			(struct column){name, query_column_type(result, PQfnumber(result, name))};
	snprintf(end, sizeof(end), "%g ms", scale_ms);
	snprintf(axis, sizeof(axis), "0%*s", BAR_WIDTH - 1, end);
	columns[count] = (struct column){axis, COLUMN_TEXT};

	struct table *table = table_new(stdout, FORMAT_TABLE, columns, count + has_bar);

	for (int row = 0; row < rows; row++) {
		for (size_t i = 0; i < count; i++)
			add_cell(table, result, row, columns[i].name);
		if (has_bar)
			add_bar(table, result, row, scale_ms);
	}

	int outcome = table_finish(table, error);

	print_notes(result, rows);
	free(names);
	return outcome;
}
