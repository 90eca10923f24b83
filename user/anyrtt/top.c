#include "anyrtt/commands.h"
#include "anyrtt/daemon_status.h"
#include "anyrtt/top_rows.h"
#include "base/log.h"
#include "cli/cli.h"
#include "cli/terminal.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* On a live screen, sorting by RTT looks at this many of the busiest. */
enum { CANDIDATES = 1000, LINES_ABOVE = 2, LINES_PER_TABLE = 2, PROBLEM_WIDTH = 78 };

struct values {
	char *state_dir;
	int by;
	int sort;
	int64_t limit;
	int64_t interval_ms;
	bool once;
	int format;
};

#define AT(field) offsetof(struct values, field)

static const struct usage usage = {
	.command = "anyrtt top",
	.about =
		"Shows the services, ASes and prefixes of the running daemon's open hour, live, or its BGP neighbours and the routers that have no name yet. Rates are over the last 10 s. A bar runs from p10 to p90, "
		"with a box from p25 to p75 and a mark at the median. Keys: s, a, p, b for one table and Enter for the first three; n, m, i, r to sort "
		"by queries, median, IQR or rate; q to quit. When not on a terminal it prints one snapshot. It needs no database.",
	.options =
		(const struct option_spec[]){
			STATE_DIR_OPTION(struct values),
			{"by", OPTION_CHOICE, AT(by), TOP_LEVEL_CHOICES,
                         .help = "which rows to show", .fallback = "all"},
			{"sort", OPTION_CHOICE, AT(sort), TOP_SORT_CHOICES,
                         .help = "what comes first", .fallback = "queries"},
			{"limit", OPTION_NUMBER, AT(limit), "N",
                         .help = "rows of each kind in a snapshot; 0 for all", .fallback = "20"},
			{"interval", OPTION_DURATION, AT(interval_ms), "TIME",
                         .help = "time between updates", .fallback = "2s", .minimum = "200ms",
                         .maximum = "1h"},
			{"once", OPTION_FLAG, AT(once),
                         .help = "print one snapshot, also on a terminal"},
			FORMAT_OPTION(struct values),
			{0},
		},
	.examples = "  anyrtt top\n"
		    "  anyrtt top --by as --sort median\n"
		    "  anyrtt top --by neighbour\n"
		    "  anyrtt top --by prefix --limit 0 --format csv > prefixes.csv\n",
};

static const char *text_of(const json_t *facts, const char *name)
{
	const char *text = json_string_value(daemon_status_value(facts, name));

	return text ? text : "?";
}

static long long number_of(const json_t *facts, const char *name)
{
	return json_integer_value(daemon_status_value(facts, name));
}

/* Breaks the text at spaces, as a live screen cuts its lines. Returns how many it printed. */
static int print_wrapped(const char *text, FILE *out)
{
	int lines = 0;

	for (; *text; lines++) {
		const char *space =
			strlen(text) > PROBLEM_WIDTH ? memrchr(text, ' ', PROBLEM_WIDTH) : NULL;
		int length = (int)(space ? (size_t)(space - text) : strlen(text));

		fprintf(out, "%s%.*s\n", lines > 0 ? "  " : "", length, text);
		text += length + (space != NULL);
	}
	return lines;
}

/* To `screen`, or else as a warning. Returns the lines that it takes there if it wraps. */
static int show_line(const char *line, FILE *screen, bool wraps)
{
	if (screen && wraps)
		return print_wrapped(line, screen);
	if (screen)
		fprintf(screen, "%s\n", line);
	else
		log_warning("%s", line);
	return 0;
}

static int show_problems(const json_t *facts, FILE *screen, bool wraps)
{
	json_t *fact;
	size_t index;
	int lines = 0;

	json_array_foreach (facts, index, fact) {
		const char *name, *meaning;

		if (json_unpack(fact, "{s:s, s:s}", "name", &name, "meaning", &meaning) < 0 ||
		    strncmp(name, "problem:", strlen("problem:")) != 0)
			continue;

		char *line = xasprintf("%s: %s", name, meaning);

		lines += show_line(line, screen, wraps);
		free(line);
	}
	return lines;
}

static int warn_of_problems(const struct values *values, struct error *error)
{
	json_t *facts = daemon_status_ask(values->state_dir, error);

	if (!facts)
		return -1;
	show_problems(facts, NULL, false);
	json_decref(facts);
	return 0;
}

/* Returns the lines that problems take on a live screen, or -1. */
static int print_heading(const struct values *values, FILE *out, bool is_live, struct error *error)
{
	json_t *facts = daemon_status_ask(values->state_dir, error);

	if (!facts)
		return -1;
	fprintf(out, "site %s, server %s, since %s: %lld AS rows, %lld prefix rows; database: %s\n",
	        text_of(facts, "site"), text_of(facts, "server"), text_of(facts, "hour_open_since"),
	        number_of(facts, "as_rows"), number_of(facts, "prefix_rows"),
	        text_of(facts, "database"));

	int lines = show_problems(facts, out, is_live);

	json_decref(facts);
	return lines;
}

static bool shows(const struct values *values, int level)
{
	return values->by == TOP_ALL ? level != TOP_NEIGHBOUR : values->by == level;
}

static int ask_rows(const struct values *values, size_t limit, struct top_rows *rows,
                    struct error *error)
{
	/* All neighbours come whatever the limit. */
	if (top_rows_ask(rows, values->state_dir, values->by == TOP_NEIGHBOUR ? 1 : limit,
	                 values->sort, error) < 0)
		return -1;
	return values->by == TOP_NEIGHBOUR ? top_rows_ask_senders(rows, values->state_dir, error)
	                                   : 0;
}

/* Says what keeps neighbours from being told. */
static int show_advice(const struct top_rows *rows, FILE *screen, bool wraps)
{
	json_t *advice;
	size_t index;
	int lines = 0;

	json_array_foreach (json_object_get(rows->neighbours, "advice"), index, advice)
		lines += show_line(json_string_value(advice) ?: "", screen, wraps);
	return lines;
}

static int print_snapshot(const struct values *values, struct error *error)
{
	struct top_rows rows = {0};
	size_t limits[TOP_LEVELS] = {0};
	int result =
		ask_rows(values, values->sort == SORT_QUERIES ? values->limit : 0, &rows, error);

	for (int level = TOP_SERVICE; level < TOP_LEVELS; level++) {
		if (shows(values, level))
			limits[level] = values->limit ? (size_t)values->limit : SIZE_MAX;
	}
	if (result == 0 && values->format != FORMAT_TABLE) {
		result = warn_of_problems(values, error);
		show_advice(&rows, NULL, false);
		if (result == 0)
			result = top_rows_list(&rows, limits, values->format, error);
	} else if (result == 0) {
		result = print_heading(values, stdout, false, error);
		show_advice(&rows, stdout, false);
		if (result == 0)
			result = top_rows_draw(&rows, limits, stdout, error);
	}
	top_rows_free(&rows);
	return result;
}

/* Each table gets an equal share of the lines that those before it have left. */
static void share_screen(const struct values *values, const struct top_rows *rows,
                         int problem_lines, size_t limits[])
{
	int tables = values->by == TOP_ALL ? TOP_PREFIX : 1;
	int lines = terminal_height() - 1 - LINES_ABOVE - problem_lines - tables * LINES_PER_TABLE;

	for (int level = TOP_SERVICE; level < TOP_LEVELS && tables > 0; level++) {
		if (!shows(values, level))
			continue;

		size_t count = top_rows_count(rows, level);

		limits[level] = lines > tables ? lines / tables : 1;
		lines -= (int)(count < limits[level] ? count : limits[level]);
		tables--;
	}
}

static int draw_screen(const struct values *values, struct top_history *history,
                       struct error *error)
{
	struct top_rows rows = {.history = history};
	size_t limits[TOP_LEVELS] = {0};
	char *screen = NULL;
	size_t length;
	FILE *out = open_memstream(&screen, &length);
	int problem_lines =
		out ? print_heading(values, out, true, error) : fail(error, "out of memory");
	int result = -1;

	if (problem_lines >= 0)
		result = ask_rows(values, CANDIDATES, &rows, error);
	if (result == 0) {
		problem_lines += show_advice(&rows, out, true);
		fputs("show: [s]ervices [a]ses [p]refixes neigh[b]ours [Enter] all   sort: [n]umber [m]edian [i]qr [r]ate   [q]uit\n",
		      out);
		share_screen(values, &rows, problem_lines, limits);
		result = top_rows_draw(&rows, limits, out, error);
	}
	if (out && fclose(out) == 0 && result == 0)
		terminal_show(screen);
	free(screen);
	top_rows_free(&rows);
	return result;
}

static int run_live(struct values *values, struct error *error)
{
	static const char level_keys[] = "\nsapb";
	static const char sort_keys[] = "nmir";
	struct top_history history;
	int result;

	top_history_init(&history);
	terminal_enter();
	while ((result = draw_screen(values, &history, error)) == 0) {
		int key = terminal_wait_for_key((int)values->interval_ms);

		if (key == KEY_QUIT)
			break;
		if (key != KEY_NONE && strchr(level_keys, key))
			values->by = (int)(strchr(level_keys, key) - level_keys);
		if (key != KEY_NONE && strchr(sort_keys, key))
			values->sort = (int)(strchr(sort_keys, key) - sort_keys);
	}
	terminal_leave();
	top_history_free(&history);
	return result;
}

int top_main(int argc, char **argv)
{
	struct values values = {0};
	struct options options = {.usage = &usage, .values = &values};
	struct error error;

	cli_parse(&options, argc, argv);

	bool is_live = isatty(STDOUT_FILENO) && !values.once && values.format == FORMAT_TABLE;
	int result = is_live ? run_live(&values, &error) : print_snapshot(&values, &error);

	options_free(&options);
	return result < 0 ? cli_failure(&error) : 0;
}
