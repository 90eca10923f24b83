/* The summary for a terminal: at most 24 lines of 100 columns. */
#include "base/memory.h"
#include "base/table.h"
#include "base/utf8.h"
#include "cli/phrase.h"
#include "reports/summary/summary.h"

#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

enum { SCREEN_LINES = 23, SCREEN_WIDTH = 100, NAME_WIDTH = 17 };
enum { MOST_INCIDENTS = 3, MOST_FINDINGS = 3, LINES_AN_ITEM = 2, SLOWEST_SITES = 3 };

/* A site with less of its service's queries does not count among the slowest. */
#define LEAST_SITE_SHARE 0.01
/* Every server refuses a few queries. */
#define NOTEWORTHY_FAILED_SHARE 0.01

/* The bytes of printable text that fit a width, up to a space if there is one near the end. */
static size_t fitting_length(const char *text, size_t width)
{
	size_t length = 0, at_space = 0, used = 0;

	while (text[length]) {
		uint32_t code;
		char character[5] = "";
		size_t size = utf8_decode(text + length, &code);

		used += utf8_width(memcpy(character, text + length, size));
		if (code == ' ' && used > width * 2 / 3)
			at_space = length;
		if (used > width)
			return at_space ? at_space : length;
		length += size;
	}
	return length;
}

/* Prints text over at most so many lines, and cuts the rest. Returns the lines that it took. */
PRINTF_LIKE(2, 3) static int say(int most_lines, const char *format, ...)
{
	char whole[1024];
	va_list arguments;
	int lines = 0;

	va_start(arguments, format);
	vsnprintf(whole, sizeof(whole), format, arguments);
	va_end(arguments);
	utf8_make_printable(whole);
	for (const char *text = whole; *text && lines < most_lines; lines++) {
		const char *indent = lines > 0 ? "    " : "";
		size_t width = SCREEN_WIDTH - strlen(indent);
		bool is_cut = lines == most_lines - 1 && utf8_width(text) > width;
		size_t length = fitting_length(text, is_cut ? width - strlen("...") : width);

		printf("%s%.*s%s\n", indent, (int)length, text, is_cut ? "..." : "");
		text += length + strspn(text + length, " ");
	}
	return lines;
}

static int say_headline(const struct summary *summary)
{
	struct headline headline = summary_headline(summary);
	struct phrase rate = phrase_quantity(headline.queries / headline.seconds);
	const double *ms = headline.quantiles;

	if (isnan(ms[BAR_MEDIAN]))
		return say(1, "%s queries a second, but no handshake was timed.", rate.text);
	return say(1,
	           "Half of the %s get %s ms or less, and nine in ten %s ms. %s queries a second.",
	           headline.is_weighted ? "queries" : "handshakes", phrase_ms(ms[BAR_MEDIAN]).text,
	           phrase_ms(ms[BAR_P90]).text, rate.text);
}

/* Each character shows the highest mean of its part of the time. */
static void add_trend(struct table *table, const struct summary *summary, const struct panel *panel)
{
	struct trend trend = {0};
	double means[BAR_WIDTH];
	char text[BAR_TEXT_SIZE];

	summary_trend(summary, panel, &trend);
	for (int cell = 0; cell < BAR_WIDTH; cell++) {
		means[cell] = NAN;
		for (size_t i = 0; i < trend.count; i++) {
			int64_t start_s = trend.points[i].time_s;
			double from = time_percent(trend.axis, start_s) * BAR_WIDTH / 100;
			double to =
				time_percent(trend.axis, start_s + trend.step_s) * BAR_WIDTH / 100;

			if (from < cell + 0.999 && to > cell + 0.001)
				means[cell] = fmax(means[cell], trend.points[i].mean_ms);
		}
	}
	table_cell(table, bar_draw_trend(means, text));
	trend_free(&trend);
}

static void add_service(struct table *table, const struct summary *summary,
                        const struct panel *panel)
{
	static const char *const rtts[] = {"median_ms", "iqr_ms", "median_before_ms"};
	const PGresult *totals = summary->totals;
	char *name = xstrdup(panel->service);

	utf8_make_printable(name);
	if (utf8_width(name) > NAME_WIDTH)
		table_cellf(table, "%.*s...", (int)fitting_length(name, NAME_WIDTH - 3), name);
	else
		table_cell(table, name);
	table_cellf(table, "%d", panel->family);
	table_cell(table, phrase_share(cell_number(totals, panel->row, "query_share")).text);
	for (size_t i = 0; i < ARRAY_LENGTH(rtts); i++)
		table_cell(table, phrase_ms(cell_number(totals, panel->row, rtts[i])).text);
	table_cell(table, phrase_share(cell_number(totals, panel->row, "query_coverage")).text);
	add_trend(table, summary, panel);
	free(name);
}

static int print_services(const struct summary *summary, struct error *error)
{
	/* As in the other tables, median_ms is that of the handshakes. */
	bool is_weighted = cell_is_true(summary->totals, 0, "is_weighted");
	const struct column columns[] = {
		{"service", COLUMN_TEXT},
		{"ip", COLUMN_NUMBER},
		{"share", COLUMN_NUMBER},
		{is_weighted ? "weighted_ms" : "median_ms", COLUMN_NUMBER},
		{is_weighted ? "weighted_iqr" : "iqr_ms", COLUMN_NUMBER},
		{"before_ms", COLUMN_NUMBER},
		{"covers", COLUMN_NUMBER},
		{"mean_over_time", COLUMN_TEXT},
	};
	struct table *table = table_new(stdout, FORMAT_TABLE, columns, ARRAY_LENGTH(columns));

	for (size_t i = 0; i < summary->panel_count; i++)
		add_service(table, summary, &summary->panels[i]);
	return table_finish(table, error);
}

/* The slowest site that is faster than `ceiling_ms`, as a row of the totals; or 0. */
static int slowest_site(const PGresult *totals, double ceiling_ms)
{
	int slowest = 0;

	for (int row = 1; row < PQntuples(totals); row++) {
		double ms = cell_number(totals, row, "median_ms");

		if (!*text_at(totals, row, "site") || cell_is_true(totals, row, "few_samples") ||
		    cell_number(totals, row, "query_share") < LEAST_SITE_SHARE)
			continue;
		if (ms < ceiling_ms && (!slowest || ms > cell_number(totals, slowest, "median_ms")))
			slowest = row;
	}
	return slowest;
}

static int say_slowest_sites(const struct summary *summary)
{
	const PGresult *totals = summary->totals;
	struct buffer text = {0};
	double ms = INFINITY;
	int lines = 0;

	for (int i = 0, row; i < SLOWEST_SITES && (row = slowest_site(totals, ms)); i++) {
		ms = cell_number(totals, row, "median_ms");
		buffer_printf(&text, "%s %s %s ms (", i > 0 ? "," : "",
		              text_at(totals, row, "site"), phrase_ms(ms).text);
		if (!summary_sole_service(summary))
			buffer_printf(&text, "%s, ", text_at(totals, row, "service"));
		buffer_printf(&text, "IPv%s)", text_at(totals, row, "family"));
	}
	if (text.length > 0)
		lines = say(1, "Slowest sites:%s", buffer_text(&text));
	buffer_free(&text);
	return lines;
}

static int say_failures(const struct summary *summary)
{
	struct headline headline = summary_headline(summary);
	double share = headline_failed_share(&headline);

	if (share >= NOTEWORTHY_FAILED_SHARE)
		return say(1, "%s of the UDP queries got no answer, SERVFAIL or REFUSED.",
		           phrase_share(share).text);
	return 0;
}

static int say_silence(const struct summary *summary)
{
	const PGresult *servers = summary->silent_servers;

	if (summary_is_stale(summary))
		return say(1, "WARNING: no data has come since %s.",
		           phrase_time((int64_t)cell_number(summary->totals, 0, "data_to_s")).text);
	if (PQntuples(servers) == 0)
		return 0;
	return say(1, "WARNING: %s stopped reporting, the last being %s at %s.",
	           phrase_count(PQntuples(servers), "server has", "servers have").text,
	           text_at(servers, 0, "server"), text_at(servers, 0, "site"));
}

/* One item that can be read is worth more than three that are cut off. */
static int items_that_fit(int wanted, int room)
{
	while (wanted > 1 && room / wanted < LINES_AN_ITEM)
		wanted--;
	return wanted;
}

static int say_incident(const struct summary *summary, int row, int most_lines)
{
	const PGresult *rows = summary->incidents;
	int64_t from_s = (int64_t)cell_number(rows, row, "from_s");
	const char *text = text_at(rows, row, "text");
	const char *before = cell_is_true(rows, row, "began_earlier") ? "before " : "";

	if (incident_goes_on(rows, row))
		return say(most_lines, "  %s since %s%s: %s", text_at(rows, row, "severity"),
		           before, phrase_time(from_s).text, text);
	return say(most_lines, "  %s from %s%s to %s: %s", text_at(rows, row, "severity"), before,
	           phrase_time(from_s).text,
	           phrase_time((int64_t)cell_number(rows, row, "to_s")).text, text);
}

static int say_incidents(const struct summary *summary, int room)
{
	int count = summary->incident_count;
	int shown = count < MOST_INCIDENTS ? count : MOST_INCIDENTS;
	int firing = summary_count_firing(summary);
	int64_t since_s = (int64_t)fmax(summary->incidents_from_s, summary_axis(summary).from_s);
	int lines = say(1, "Incidents%s since %s: %d firing and %d ended.%s",
	                is_for_others(summary->request) ? " that it caused" : "",
	                phrase_time(since_s).text, firing, count - firing,
	                summary_lacks_early_incidents(summary) ? " See --incidents-from for more."
	                                                       : "");

	shown = items_that_fit(shown, room - lines);
	for (int row = 0; row < shown; row++)
		lines += say_incident(summary, row, (room - lines) / (shown - row));
	return lines;
}

static int say_finding(const struct summary *summary, const struct finding_group *group,
                       int most_lines)
{
	const PGresult *rows = summary->findings;
	int row = group->first_row;
	char *text = is_for_others(summary->request) ? finding_evidence(rows, row)
	                                             : finding_advice(rows, row);
	int lines;

	if (is_for_others(summary->request))
		lines = say(most_lines, "  %s, IPv%s: %s", text_at(rows, row, "service"),
		            text_at(rows, row, "family"), text);
	else
		lines = say(most_lines, "  %s, %s ms a query: %s", text_at(rows, row, "service"),
		            phrase_ms(group->cost_ms).text, text);
	free(text);
	return lines;
}

static void say_findings(const struct summary *summary, int room)
{
	const PGresult *rows = summary->findings;

	if (PQntuples(rows) == 0) {
		say(2, "Routing faults: %s.", summary_note(summary));
		return;
	}

	int listed = findings_worth_listing(rows);
	struct finding_group *groups = xcalloc(listed, sizeof(*groups));
	size_t count = findings_group(rows, listed, groups);

	room -= say(1,
	            "Routing faults: %d, the most costly first. 'anyrtt report findings' has all.",
	            PQntuples(rows));

	int left = items_that_fit((int)fmin(count, MOST_FINDINGS), room);

	for (size_t i = 0; i < count && left > 0; i++) {
		if (repeats_remedy(rows, groups, i))
			continue;
		room -= say_finding(summary, &groups[i], room / left);
		left--;
	}
	free(groups);
}

static int say_all(const struct summary *summary, struct error *error)
{
	struct time_axis axis = summary_axis(summary);
	char *title = summary_title(summary);
	int room = SCREEN_LINES;

	room -= say(2, "%s: %s", title, phrase_span(axis.from_s, summary_end_s(summary)).text);
	free(title);
	if (!summary_has_data(summary)) {
		say(2, "WARNING: %s.", summary_why_empty(summary));
		if (summary->incident_count > 0)
			say_incidents(summary, room / 2);
		return 0;
	}
	room -= say_headline(summary);
	room -= say_failures(summary);
	room -= say_silence(summary);
	if (summary_caveat(summary))
		room -= say(3, "NOTE: %s.", summary_caveat(summary));
	putchar('\n');
	if (print_services(summary, error) < 0)
		return -1;
	if (summary->service_count > MOST_PANELS)
		room -= say(1, "These are the busiest of %d; --service shows another.",
		            summary->service_count);
	putchar('\n');
	room -= (int)summary->panel_count + 3;
	if (summary->request->site_names->count != 1)
		room -= say_slowest_sites(summary);
	room -= say_incidents(summary, room * 3 / 5);
	say_findings(summary, room);
	return 0;
}

int summary_print_text(const struct summary *summary, struct error *error)
{
	if (say_all(summary, error) < 0)
		return -1;
	if (fflush(stdout) != 0 || ferror(stdout))
		return fail(error, "cannot write the summary");
	return 0;
}
