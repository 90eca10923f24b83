/* The month's account as a page, for readers who do not run the service. */
#include "base/clock.h"
#include "base/memory.h"
#include "cli/page/charts.h"
#include "reports/availability/account.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <sys/param.h>

enum { MOST_INCIDENTS = 20, MOST_CHANGES = 40, MOST_FINDINGS = 8, MOST_SERVICES_WITH_TILES = 4 };
enum { NOTEWORTHY_GAP_MINUTES = 60 };
/* Places in account_columns. */
enum { SERVED, DOWN, WITH_INCIDENT, PLANNED, UNWATCHED, WITHIN_100_MS };

static struct phrase previous_month(const struct account *account)
{
	return phrase_time_as(account->from_s - DAY_S, "%b");
}

/* A share of served queries must not be read without the time that it leaves out. */
static void draw_gaps(FILE *out, const struct account *account)
{
	const char *gap = account_gap(account);

	if (gap) {
		fputs("<p class=state>", out);
		html_badge(out, TONE_WARNING, "Incomplete");
		html_text(out, "%c%s.", toupper((unsigned char)gap[0]), gap + 1);
		fputs("</p>\n", out);
	}
	for (int row = 0; row < PQntuples(account->services); row++) {
		double minutes = cell_number(account->services, row, "unwatched_minutes");

		if (minutes < NOTEWORTHY_GAP_MINUTES)
			continue;
		fputs("<p class=state>", out);
		html_badge(out, TONE_WARNING, "Not watched");
		html_text(
			out,
			"Nothing is known of %s for %s of this time, which does not count as up.",
			cell_text(account->services, row, "service"),
			phrase_share(minutes * MINUTE_S / (double)(account->to_s - account->from_s))
				.text);
		fputs("</p>\n", out);
	}
}

static void draw_tiles(FILE *out, const struct account *account, int row)
{
	static const int shown[] = {SERVED, DOWN, WITH_INCIDENT, UNWATCHED, WITHIN_100_MS};
	struct tile tiles[ARRAY_LENGTH(shown)];
	struct phrase values[ARRAY_LENGTH(shown)];
	char notes[ARRAY_LENGTH(shown)][2 * sizeof(struct phrase) + sizeof(" in ")];

	for (size_t i = 0; i < ARRAY_LENGTH(shown); i++) {
		const struct account_column *column = &account_columns[shown[i]];
		struct phrase before = account_figure(account, row, column, true);

		values[i] = account_figure(account, row, column, false);
		snprintf(notes[i], sizeof(notes[i]), "%s in %s",
		         strcmp(before.text, "-") == 0 ? "Unknown" : before.text,
		         previous_month(account).text);
		tiles[i] = (struct tile){column->heading, values[i].text,
		                         column->is_share ? NULL : "min", notes[i]};
	}
	fputs("<div class=service>", out);
	html_element(out, "h2", "%s", cell_text(account->services, row, "service"));
	tiles_draw(out, tiles, ARRAY_LENGTH(shown));
	fputs("</div>\n", out);
}

static void draw_month(FILE *out, const struct account *account, int row, bool is_previous,
                       int first, int end)
{
	fputs(is_previous ? "<tr class=previous>" : "<tr>", out);
	html_element(out, "th scope=row", "%s",
	             is_previous ? previous_month(account).text
	                         : cell_text(account->services, row, "service"));
	for (int i = first; i < end; i++)
		html_element(out, "td", "%s",
		             account_figure(account, row, &account_columns[i], is_previous).text);
	fputs("</tr>\n", out);
}

/* With the columns from `first` up to `end`. */
static void draw_table(FILE *out, const struct account *account, int first, int end)
{
	fputs("<table class='plain months'><thead><tr><th>Service", out);
	for (int i = first; i < end; i++)
		html_element(out, "th", "%s%s", account_columns[i].heading,
		             account_columns[i].is_share ? "" : ", min");
	fputs("</thead>\n<tbody>", out);
	for (int row = 0; row < PQntuples(account->services); row++) {
		draw_month(out, account, row, false, first, end);
		draw_month(out, account, row, true, first, end);
	}
	fputs("</tbody></table>\n", out);
}

static void draw_figures(FILE *out, const struct account *account)
{
	section_begin(
		out, "availability", "Availability",
		"A query is not served if, during an incident, it did not arrive, or got an error or "
		"no answer. The service is down while nine in ten are not served. Planned work "
		"counts in neither.");
	draw_table(out, account, SERVED, WITHIN_100_MS);
	section_end(out);
	section_begin(
		out, "speed", "Speed",
		"The share of the queries within each round-trip time, of those whose time is known. " VIEW_FROM_INSIDE);
	draw_table(out, account, WITHIN_100_MS, ACCOUNT_COLUMNS);
	section_end(out);
}

static void draw_rest(FILE *out, int left, const char *command)
{
	if (left > 0)
		fprintf(out, "<p class=note>Another %d are left out. <code>%s</code> has all.</p>",
		        left, command);
}

static void draw_incidents(FILE *out, const struct account *account)
{
	const PGresult *rows = account->incidents;
	struct timeline_entry entries[MOST_INCIDENTS];
	int count = MIN(PQntuples(rows), MOST_INCIDENTS);

	for (int row = 0; row < count; row++)
		entries[row] = (struct timeline_entry){
			.tone = TONE_CRITICAL,
			.badge = "Incident",
			.title = cell_text(rows, row, "title"),
			.text = cell_text(rows, row, "message"),
			.from_s = (int64_t)cell_number(rows, row, "from_s"),
			.to_s = (int64_t)cell_number(rows, row, "to_s"),
			.goes_on = !cell_text(rows, row, "ended"),
		};
	timeline_sort(entries, count);
	section_begin(out, "incidents", "Incidents",
	              "Each alert that paged, with its cause and its length.");
	if (count > 0)
		timeline_draw(out, (struct time_axis){account->from_s, account->to_s},
		              account->from_s, entries, count);
	else
		html_placeholder(out, "none was recorded");
	draw_rest(out, PQntuples(rows) - count, "anyrtt report incidents --recorded");
	section_end(out);
}

static void draw_verdict(FILE *out, const PGresult *changes, int row)
{
	static const struct {
		const char *verdict;
		const char *badge;
		enum tone tone;
	} badges[] = {
		{"better", "Better", TONE_GOOD},
		{"worse", "Worse", TONE_CRITICAL},
		{"no_effect", "No effect", TONE_NEUTRAL},
		{"too_early", "Unclear", TONE_NEUTRAL},
	};
	const char *verdict = cell_text(changes, row, "verdict");

	if (!verdict)
		html_badge(out, TONE_NEUTRAL, "%s",
		           cell_is_true(changes, row, "is_planned") ? "Planned work"
		                                                    : "Not judged");
	for (size_t i = 0; verdict && i < ARRAY_LENGTH(badges); i++) {
		if (strcmp(verdict, badges[i].verdict) == 0)
			html_badge(out, badges[i].tone, "%s", badges[i].badge);
	}
}

static void draw_change(FILE *out, const PGresult *changes, int row)
{
	double lost = cell_number(changes, row, "lost_share");
	double ms = cell_number(changes, row, "change_ms");
	const char *service = cell_text(changes, row, "service"),
		   *family = cell_text(changes, row, "family");

	fputs("<li><h3>", out);
	draw_verdict(out, changes, row);
	html_element(out, "small", "%s",
	             phrase_time((int64_t)cell_number(changes, row, "from_s")).text);
	fputs("</h3><div>", out);
	html_element(out, "p", "%s", cell_text(changes, row, "text"));
	if (fabs(lost) > 0)
		html_element(out, "p", "%s of the queries to %s over IPv%s were %s.",
		             phrase_share(fabs(lost)).text, service, family,
		             lost > 0 ? "no longer served" : "served again");
	else if (!isnan(ms) && strcmp(cell_text(changes, row, "verdict") ?: "", "too_early") != 0)
		html_element(out, "p", "The average query to %s over IPv%s took %.1f ms %s.",
		             service, family, fabs(ms), ms < 0 ? "less" : "more");
	fputs("</div></li>\n", out);
}

static void draw_changes(FILE *out, const struct account *account)
{
	int count = MIN(PQntuples(account->changes), MOST_CHANGES);

	section_begin(out, "changes", "Changes",
	              "What was done, and what the hour after it showed.");
	if (count == 0)
		html_placeholder(out, "none was logged");
	fputs("<ol class=findings>\n", out);
	for (int row = 0; row < count; row++)
		draw_change(out, account->changes, row);
	fputs("</ol>", out);
	draw_rest(out, PQntuples(account->changes) - count, "anyrtt event list");
	section_end(out);
}

static void draw_finding(FILE *out, const PGresult *findings, int row, bool is_mended)
{
	const char *first_day = cell_text(findings, row, "first_day");
	const char *last_day = cell_text(findings, row, "last_day");

	fputs("<li><h3>", out);
	html_badge(out, is_mended ? TONE_GOOD : TONE_WARNING, "%s",
	           is_mended ? "Mended" : "Remains");
	html_element(out, "small", "+%s ms on the average query to %s",
	             phrase_ms(cell_number(findings, row, "cost_ms")).text,
	             cell_text(findings, row, "service"));
	fputs("</h3><div>", out);
	html_element(out, "p", "%s", cell_text(findings, row, "advice"));
	if (strcmp(first_day, last_day) == 0)
		html_element(out, "p", "Seen on %s.", first_day);
	else
		html_element(out, "p", "Seen from %s to %s.", first_day, last_day);
	fputs("</div></li>\n", out);
}

/* Returns how many it showed. */
static int draw_findings_that(FILE *out, const PGresult *findings, bool are_mended)
{
	int shown = 0;

	for (int row = 0; row < PQntuples(findings) && shown < MOST_FINDINGS; row++) {
		if ((strcmp(cell_text(findings, row, "state"), "mended") == 0) != are_mended)
			continue;
		draw_finding(out, findings, row, are_mended);
		shown++;
	}
	return shown;
}

static void draw_findings(FILE *out, const struct account *account)
{
	section_begin(out, "findings", "Routing faults",
	              "Routes that kept queries slow, the most costly first.");
	if (cell_number(account->month, 0, "recorded_days") == 0)
		html_placeholder(out, "no day of this month has been searched for them");
	else if (PQntuples(account->findings) == 0)
		html_placeholder(out, "none was found");
	fputs("<ol class=findings>\n", out);

	int shown = draw_findings_that(out, account->findings, false);

	shown += draw_findings_that(out, account->findings, true);
	fputs("</ol>", out);
	draw_rest(out, PQntuples(account->findings) - shown, "anyrtt.month_findings()");
	section_end(out);
}

int account_print_page(const struct account *account, struct error *error)
{
	int services = PQntuples(account->services);
	FILE *out = stdout;

	page_begin(out, "DNS availability", phrase_time_as(account->from_s, "%B %Y").text,
	           phrase_span(account->from_s, account->to_s).text);
	draw_gaps(out, account);
	for (int row = 0; services <= MOST_SERVICES_WITH_TILES && row < services; row++)
		draw_tiles(out, account, row);
	if (services > 0)
		draw_figures(out, account);
	draw_incidents(out, account);
	draw_changes(out, account);
	draw_findings(out, account);
	return page_end(out, error);
}
