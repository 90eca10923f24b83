/* All cells are formatted first, which gives each column's width. The columns that must be shown
 * take their room, with long names cut if they have to be, and the others fill what is left. */
#include "reports/report_table.h"

#include "base/memory.h"
#include "base/utf8.h"
#include "cli/bar.h"
#include "cli/query.h"
#include "reports/cells.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/param.h>
#include <unistd.h>

enum { MAX_COLUMNS = 32, GAP = 2, LAST_RANK = 9, BAR_RANK = 1, SAME_IN_ALL_ROWS_RANK = 4 };
enum { NEVER_SHOWN_RANK = LAST_RANK + 1 };
/* Widths of text that is cut. */
enum { USUAL_AS_NAME = 16, SHORTEST_TEXT = 8 };

struct candidate {
	const char *name;
	struct column column;
	int rank; /* 0: always shown */
	char **cells;
	size_t full_width;
	size_t width; /* 0: not shown */
};

struct layout {
	struct candidate candidates[MAX_COLUMNS];
	size_t count;
	int rows;
	size_t room;
};

static const char *const quantile_columns[BAR_QUANTILES] = {"p10_ms", "p25_ms", "median_ms",
                                                            "p75_ms", "p90_ms"};

static size_t room_on_stdout(void)
{
	struct winsize size;

	if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > REPORT_WIDTH)
		return size.ws_col;
	return REPORT_WIDTH;
}

static struct candidate *add_candidate(struct layout *layout, const char *name, const char *heading)
{
	struct candidate *added = &layout->candidates[layout->count++];

	*added = (struct candidate){.name = name,
	                            .column = {heading, COLUMN_TEXT},
	                            .cells = xcalloc(layout->rows + 1, sizeof(char *)),
	                            .full_width = utf8_width(heading)};
	return added;
}

static void set_cell(struct candidate *candidate, int row, char *text)
{
	candidate->cells[row] = text;
	candidate->full_width = MAX(candidate->full_width, utf8_width(text));
}

static bool is_named(const struct candidate *candidate, const char *name)
{
	return strcmp(candidate->name, name) == 0;
}

static void add_column(struct layout *layout, const PGresult *result,
                       const struct shown_column *column)
{
	const char *name = column->name;
	struct candidate *added = add_candidate(layout, name, column->heading ?: name);
	bool varies = false, has_values = false;

	added->column.type = query_column_type(result, PQfnumber(result, name));
	for (int row = 0; row < layout->rows; row++) {
		set_cell(added, row, cell_format(result, row, name));
		varies |= strcmp(added->cells[row], added->cells[0]) != 0;
		has_values |= cell_text(result, row, name) != NULL;
	}
	added->rank = column->rank;
	if (!varies && (is_named(added, "service") || is_named(added, "family")))
		added->rank = SAME_IN_ALL_ROWS_RANK;
	/* Many services name no neighbour at all. */
	if (!has_values && strstr(name, "_neighbour"))
		added->rank = NEVER_SHOWN_RANK;
}

static void add_needed(struct layout *layout, const PGresult *result,
                       const struct shown_column *column)
{
	for (size_t i = 0; i < layout->count; i++) {
		if (is_named(&layout->candidates[i], column->name)) {
			layout->candidates[i].rank = 0;
			return;
		}
	}
	if (PQfnumber(result, column->name) >= 0)
		add_column(layout, result, column);
}

/* A stray sample in a thin row must not squeeze all the other bars. */
static double common_scale(const PGresult *result, int rows)
{
	double sound_ms = 0, thin_ms = 0;

	for (int row = 0; row < rows; row++) {
		double p90_ms = cell_number(result, row, "p90_ms");

		if (cell_is_true(result, row, "few_samples"))
			thin_ms = fmax(thin_ms, p90_ms);
		else
			sound_ms = fmax(sound_ms, p90_ms);
	}
	if (sound_ms > 0)
		return bar_scale(sound_ms);
	return bar_scale(thin_ms > 0 ? thin_ms : 100);
}

static void add_bars(struct layout *layout, const PGresult *result, char axis[BAR_WIDTH + 1])
{
	double scale_ms = common_scale(result, layout->rows);
	char end[BAR_WIDTH], bar[BAR_TEXT_SIZE];

	snprintf(end, sizeof(end), "%g ms", scale_ms);
	snprintf(axis, BAR_WIDTH + 1, "0%*s", BAR_WIDTH - 1, end);

	struct candidate *added = add_candidate(layout, "bar", axis);

	added->rank = BAR_RANK;
	for (int row = 0; row < layout->rows; row++) {
		double quantiles[BAR_QUANTILES];

		for (int i = 0; i < BAR_QUANTILES; i++)
			quantiles[i] = cell_number(result, row, quantile_columns[i]);
		set_cell(added, row, xstrdup(bar_draw(quantiles, scale_ms, bar)));
	}
}

static size_t total_width(const struct layout *layout)
{
	size_t total = 0;

	for (size_t i = 0; i < layout->count; i++) {
		if (layout->candidates[i].width > 0)
			total += layout->candidates[i].width + GAP;
	}
	return total > 0 ? total - GAP : 0;
}

/* The widest name that can spare a character; a prefix cannot. */
static struct candidate *widest_text(struct layout *layout)
{
	struct candidate *widest = NULL;

	for (size_t i = 0; i < layout->count; i++) {
		struct candidate *one = &layout->candidates[i];
		size_t least = MAX(SHORTEST_TEXT, utf8_width(one->column.name));

		if (one->column.type != COLUMN_TEXT || is_named(one, "prefix") ||
		    one->width <= least)
			continue;
		if (!widest || one->width > widest->width)
			widest = one;
	}
	return widest;
}

static void choose_columns(struct layout *layout)
{
	struct candidate *end = layout->candidates + layout->count;

	for (int rank = 0; rank <= LAST_RANK; rank++) {
		for (struct candidate *one = layout->candidates; one < end; one++) {
			if (one->rank != rank)
				continue;
			one->width = one->full_width;
			if (is_named(one, "as_name"))
				one->width = MIN(one->width, USUAL_AS_NAME);
			if (rank > 0 && total_width(layout) > layout->room)
				one->width = 0;
		}
		while (total_width(layout) > layout->room && widest_text(layout))
			widest_text(layout)->width--;
	}
	for (struct candidate *one = layout->candidates; one < end; one++) {
		while (one->width > 0 && one->width < one->full_width &&
		       total_width(layout) < layout->room)
			one->width++;
	}
}

static void add_shortened(struct table *table, char *text, size_t width)
{
	static const char dots[] = "...";
	size_t length = strlen(text);

	if (utf8_width(text) <= width) {
		table_cell(table, text);
		return;
	}
	while (utf8_width(text) > width - strlen(dots)) {
		do
			length--;
		while ((text[length] & 0xc0) == 0x80);
		text[length] = '\0';
	}
	table_cellf(table, "%s%s", text, dots);
}

static int print_chosen(const struct layout *layout, struct error *error)
{
	struct column columns[MAX_COLUMNS];
	size_t count = 0;

	for (size_t i = 0; i < layout->count; i++) {
		if (layout->candidates[i].width > 0)
			columns[count++] = layout->candidates[i].column;
	}

	struct table *table = table_new(stdout, FORMAT_TABLE, columns, count);

	for (int row = 0; row < layout->rows; row++) {
		for (size_t i = 0; i < layout->count; i++) {
			const struct candidate *one = &layout->candidates[i];

			if (one->width > 0)
				add_shortened(table, one->cells[row], one->width);
		}
	}
	return table_finish(table, error);
}

static void free_cells(struct layout *layout)
{
	for (size_t i = 0; i < layout->count; i++) {
		for (int row = 0; row < layout->rows; row++)
			free(layout->candidates[i].cells[row]);
		free(layout->candidates[i].cells);
	}
}

static bool has_thin_row(const PGresult *result, int rows)
{
	for (int row = 0; row < rows; row++) {
		if (cell_is_true(result, row, "few_samples"))
			return true;
	}
	return false;
}

int report_table_print_with(const PGresult *result, int rows, const struct shown_column *columns,
                            const struct shown_column *needed, struct error *error)
{
	struct layout layout = {.rows = rows, .room = room_on_stdout()};
	char axis[BAR_WIDTH + 1];

	for (; columns->name; columns++)
		add_column(&layout, result, columns);
	for (; needed && needed->name; needed++)
		add_needed(&layout, result, needed);
	if (PQfnumber(result, "p90_ms") >= 0)
		add_bars(&layout, result, axis);
	choose_columns(&layout);

	int outcome = print_chosen(&layout, error);

	if (has_thin_row(result, rows))
		puts("* too few samples to trust the RTT");
	free_cells(&layout);
	return outcome;
}
