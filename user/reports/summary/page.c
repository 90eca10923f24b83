/* The summary as a page: how things stand, the trend, the incidents and the findings. */
#include "base/memory.h"
#include "cli/phrase.h"
#include "reports/summary/summary.h"

#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

enum { MOST_INCIDENTS = 30, MOST_EVENTS = 20, MOST_STATES = 3 };

struct timeline {
	struct timeline_entry entries[MOST_INCIDENTS + MOST_EVENTS];
	size_t count;
	int left_out;
};

static struct timeline_entry incident_entry(const struct summary *summary, int row)
{
	const PGresult *rows = summary->incidents;
	bool is_critical = strcmp(text_at(rows, row, "severity"), "critical") == 0;
	struct timeline_entry entry = {
		.tone = is_critical ? TONE_CRITICAL : TONE_WARNING,
		.badge = is_critical ? "Critical" : "Warning",
		.title = text_at(rows, row, "title"),
		.text = text_at(rows, row, "text"),
		.from_s = (int64_t)cell_number(rows, row, "from_s"),
		.to_s = summary_end_s(summary),
		.family = (int)cell_number(rows, row, "only_family"),
		.began_earlier = cell_is_true(rows, row, "began_earlier"),
		.goes_on = incident_goes_on(rows, row),
	};

	if (!entry.goes_on)
		entry.to_s = (int64_t)cell_number(rows, row, "to_s");
	return entry;
}

static struct timeline_entry event_entry(const PGresult *events, int row)
{
	return (struct timeline_entry){
		.tone = TONE_NEUTRAL,
		.badge = cell_is_true(events, row, "mutes") ? "Muted" : "Event",
		.title = text_at(events, row, "site"),
		.text = text_at(events, row, "text"),
		.from_s = (int64_t)cell_number(events, row, "from_s"),
		.to_s = (int64_t)cell_number(events, row, "to_s"),
	};
}

static void gather_timeline(struct timeline *timeline, const struct summary *summary)
{
	int incidents = summary->incident_count;
	int events = PQntuples(summary->events);

	for (int row = 0; row < incidents && row < MOST_INCIDENTS; row++)
		timeline->entries[timeline->count++] = incident_entry(summary, row);
	for (int row = 0; row < events && row < MOST_EVENTS; row++)
		timeline->entries[timeline->count++] = event_entry(summary->events, row);
	timeline->left_out = incidents + events - (int)timeline->count;
	timeline_sort(timeline->entries, timeline->count);
}

static void draw_state(FILE *out, enum tone tone, const char *badge, const char *text)
{
	fputs("<p class=state>", out);
	html_badge(out, tone, "%s", badge);
	html_text(out, "%s", text);
	fputs("</p>\n", out);
}

/* Data that has stopped is never shown as health. */
static void draw_states(FILE *out, const struct summary *summary)
{
	int incidents = summary->incident_count;
	int firing = summary_count_firing(summary);
	char text[256];

	for (int row = 0; row < MIN(firing, MOST_STATES); row++) {
		struct timeline_entry entry = incident_entry(summary, row);

		draw_state(out, entry.tone, entry.badge, entry.text);
	}
	if (firing > MOST_STATES)
		html_element(out, "p class=state", "Another %d have not ended either.",
		             firing - MOST_STATES);
	if (summary_is_stale(summary)) {
		snprintf(text, sizeof(text), "Nothing has come since %s.",
		         phrase_time((int64_t)cell_number(summary->totals, 0, "data_to_s")).text);
		draw_state(out, TONE_WARNING, "The data stops", text);
	} else if (firing == 0) {
		struct phrase since =
			phrase_time(MAX(summary->incidents_from_s, summary_axis(summary).from_s));
		struct phrase ended = {"No incident"};

		if (incidents > 0)
			ended = phrase_count(incidents, "incident has ended",
			                     "incidents have ended");
		snprintf(text, sizeof(text), "%s since %s.", ended.text, since.text);
		draw_state(out, TONE_GOOD, "No alert fires", text);
	}
	if (summary_caveat(summary))
		draw_state(out, TONE_WARNING, "Estimated", summary_caveat(summary));
}

static void begin_trend_panel(FILE *out, const struct summary *summary, const struct panel *panel)
{
	const PGresult *totals = summary->totals;
	struct buffer note = {0};

	if (*text_at(totals, panel->row, "median_ms"))
		buffer_printf(&note, "median %s ms",
		              phrase_ms(cell_number(totals, panel->row, "median_ms")).text);
	if (note.length > 0 && *text_at(totals, panel->row, "median_before_ms"))
		buffer_printf(&note, ", and %s ms in the span before",
		              phrase_ms(cell_number(totals, panel->row, "median_before_ms")).text);
	panel_begin(out, panel->service, panel->family, buffer_text(&note));
	buffer_free(&note);
}

static void keep_family(struct timeline *kept, const struct timeline *all, int family)
{
	kept->count = 0;
	for (size_t i = 0; i < all->count; i++) {
		if (all->entries[i].family == 0 || all->entries[i].family == family)
			kept->entries[kept->count++] = all->entries[i];
	}
}

static void draw_trends(FILE *out, const struct summary *summary, const struct timeline *timeline)
{
	struct trend trends[MOST_PANELS] = {0};
	bool is_weighted = cell_is_true(summary->totals, 0, "is_weighted");

	for (size_t i = 0; i < summary->panel_count; i++)
		summary_trend(summary, &summary->panels[i], &trends[i]);

	struct scale scale = trend_scale(trends, summary->panel_count);
	char *about =
		xasprintf("The RTT in steps of %s. %s", phrase_duration(trends[0].step_s).text,
	                  is_weighted ? "Each /24 or /56 counts by its queries."
	                              : "Every handshake counts alike.");

	section_begin(out, "trend", "What queries get", about);
	trend_draw_key(out, timeline->entries, timeline->count);
	panels_begin(out);
	for (size_t i = 0; i < summary->panel_count; i++) {
		struct timeline marks;

		keep_family(&marks, timeline, summary->panels[i].family);
		trends[i].marks = marks.entries;
		trends[i].register_count = marks.count;
		begin_trend_panel(out, summary, &summary->panels[i]);
		trend_draw(out, &trends[i], scale);
		panel_end(out);
		trend_free(&trends[i]);
	}
	panels_end(out);
	section_end(out);
	free(about);
}

static void draw_timeline(FILE *out, const struct summary *summary, const struct timeline *timeline)
{
	section_begin(out, "incidents",
	              is_for_others(summary->request) ? "Incidents" : "Incidents and events",
	              "The alerts, replayed over this time. A short warning may be missed.");
	if (summary_lacks_early_incidents(summary)) {
		fputs("<p class=state>", out);
		html_badge(out, TONE_WARNING, "Only since %s",
		           phrase_time(summary->incidents_from_s).text);
		fputs("Earlier incidents were not looked for. <code>--incidents-from</code> takes "
		      "the time to go back, as far as the minutes are kept.</p>",
		      out);
	}
	if (timeline->count > 0)
		timeline_draw(out, summary_axis(summary), summary->incidents_from_s,
		              timeline->entries, timeline->count);
	else
		fputs("<p class=empty>None was found.</p>", out);
	if (timeline->left_out > 0)
		fprintf(out,
		        "<p class=note>Another %d are left out. <code>anyrtt report incidents</code> "
		        "and <code>anyrtt event list</code> have all.</p>",
		        timeline->left_out);
	section_end(out);
}

static void draw_for_other_network(FILE *out, const struct summary *summary,
                                   const struct timeline *timeline)
{
	struct headline headline = summary_headline(summary);

	headline_draw(out, &headline);
	if (PQntuples(summary->findings) > 0)
		summary_draw_findings(out, summary);
	draw_trends(out, summary, timeline);
	if (timeline->count > 0)
		draw_timeline(out, summary, timeline);
	summary_draw_rankings(out, summary);
	summary_draw_addresses(out, summary);
}

/* Many services have many charts, which would push the trouble out of sight. */
static void draw_for_operator(FILE *out, const struct summary *summary,
                              const struct timeline *timeline)
{
	struct headline headline = summary_headline(summary);
	bool has_many = summary->service_count > 2;

	draw_states(out, summary);
	headline_draw(out, &headline);
	if (has_many) {
		fputs("<nav><a href=#incidents>Incidents</a><a href=#findings>Routing faults</a>"
		      "<a href=#trend>Trend</a><a href=#sites>Sites</a><a href=#ases>Networks</a>"
		      "<a href=#coverage>Coverage</a></nav>\n",
		      out);
		summary_draw_services(out, summary);
	} else {
		draw_trends(out, summary, timeline);
	}
	draw_timeline(out, summary, timeline);
	summary_draw_findings(out, summary);
	if (has_many)
		draw_trends(out, summary, timeline);
	summary_draw_rankings(out, summary);
	summary_draw_coverage(out, summary);
}

int summary_print_page(const struct summary *summary, struct error *error)
{
	struct time_axis axis = summary_axis(summary);
	struct timeline timeline = {0};
	char *title = summary_title(summary);
	FILE *out = stdout;

	gather_timeline(&timeline, summary);
	page_begin(out, "DNS latency", title,
	           phrase_span(axis.from_s, summary_end_s(summary)).text);
	if (summary_has_data(summary) && is_for_others(summary->request)) {
		draw_for_other_network(out, summary, &timeline);
	} else if (summary_has_data(summary)) {
		draw_for_operator(out, summary, &timeline);
	} else {
		draw_state(out, TONE_WARNING, "No data", "Nothing can be said about this time.");
		html_placeholder(out, summary_why_empty(summary));
		fputs("<p class=note>Data comes from <code>anyrttd --db</code> and "
		      "<code>anyrtt read --db</code>. <code>--from</code> and <code>--to</code> "
		      "choose another time.</p>",
		      out);
		if (timeline.count > 0)
			draw_timeline(out, summary, &timeline);
	}
	free(title);
	return page_end(out, error);
}
