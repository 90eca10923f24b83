#include "cli/page/charts.h"
#include "cli/phrase.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A short incident in a long span must stay visible. */
#define LEAST_WIDTH_PERCENT 0.5

static int compare_starts(const void *first, const void *second)
{
	const struct timeline_entry *a = first, *b = second;

	if (a->from_s != b->from_s)
		return a->from_s < b->from_s ? -1 : 1;
	return strcmp(a->title, b->title);
}

void timeline_sort(struct timeline_entry *entries, size_t count)
{
	qsort(entries, count, sizeof(*entries), compare_starts);
}

static void draw_band(FILE *out, struct time_axis axis, const struct timeline_entry *entry,
                      const char *attributes)
{
	double from = time_percent(axis, entry->from_s);
	double width = fmax(time_percent(axis, entry->to_s) - from, LEAST_WIDTH_PERCENT);

	fprintf(out, "<rect x=%.2f%% width=%.2f%% %s />", fmin(from, 100 - width), width,
	        attributes);
}

static void draw_bands(FILE *out, struct time_axis axis, const struct timeline_entry *entries,
                       size_t count, enum tone tone, const char *attributes)
{
	for (const struct timeline_entry *entry = entries; entry < entries + count; entry++) {
		if (entry->tone == tone)
			draw_band(out, axis, entry, attributes);
	}
}

/* The shades are one group, so that they do not darken where incidents overlap. */
void timeline_draw_marks(FILE *out, struct time_axis axis, const struct timeline_entry *entries,
                         size_t count)
{
	fputs("<g class='mark warning'>", out);
	draw_bands(out, axis, entries, count, TONE_WARNING, "height=3");
	fputs("</g><g class='mark critical'><g class=shade>", out);
	draw_bands(out, axis, entries, count, TONE_CRITICAL, "height=100%");
	fputs("</g>", out);
	draw_bands(out, axis, entries, count, TONE_CRITICAL, "height=3");
	fputs("</g><g class='mark neutral'>", out);
	for (const struct timeline_entry *entry = entries; entry < entries + count; entry++) {
		double x = time_percent(axis, entry->from_s);

		if (entry->tone == TONE_NEUTRAL)
			fprintf(out, "<line x1=%.2f%% x2=%.2f%% y2=100%% />", x, x);
	}
	fputs("</g>", out);
}

void timeline_draw_key_items(FILE *out, const struct timeline_entry *entries, size_t count)
{
	bool has_tone[TONE_CRITICAL + 1] = {false};

	for (size_t i = 0; i < count; i++)
		has_tone[entries[i].tone] = true;
	if (has_tone[TONE_CRITICAL])
		fputs("<li><svg class='mark critical'><rect class=shade width=100% height=100% />"
		      "<rect width=100% height=3 /></svg>critical",
		      out);
	if (has_tone[TONE_WARNING])
		fputs("<li><svg class='mark warning'><rect width=100% y=5 height=3 /></svg>warning",
		      out);
	if (has_tone[TONE_NEUTRAL])
		fputs("<li><svg class='mark neutral'><line x1=50% x2=50% y2=100% /></svg>event",
		      out);
}

static void write_times(FILE *out, const struct timeline_entry *entry)
{
	struct phrase start = phrase_time(entry->from_s);
	struct phrase length = phrase_duration(entry->to_s - entry->from_s);

	if (entry->began_earlier && entry->goes_on)
		html_element(out, "small", "since before %s, and not ended", start.text);
	else if (entry->began_earlier)
		html_element(out, "small", "from before %s to %s", start.text,
		             phrase_time(entry->to_s).text);
	else if (entry->goes_on)
		html_element(out, "small", "since %s, and not ended after %s", start.text,
		             length.text);
	else if (entry->to_s > entry->from_s)
		html_element(out, "small", "%s, for %s", start.text, length.text);
	else
		html_element(out, "small", "%s", start.text);
}

static void draw_lane(FILE *out, struct time_axis axis, int64_t searched_from_s,
                      const struct timeline_entry *entry)
{
	fprintf(out, "<svg class='lane %s' aria-hidden=true>", html_tone_class(entry->tone));
	time_axis_draw_grid(out, axis);
	if (entry->tone != TONE_NEUTRAL && searched_from_s > axis.from_s)
		fprintf(out, "<line class=unknown x2=%.2f%% y1=11 y2=11 />",
		        time_percent(axis, searched_from_s));
	if (entry->to_s > entry->from_s)
		draw_band(out, axis, entry, "y=6 height=10 rx=2");
	else
		fprintf(out, "<svg x=%.2f%% y=11><path d='M0-6L6 0L0 6L-6 0Z'/></svg>",
		        time_percent(axis, entry->from_s));
	fputs("</svg>", out);
}

void timeline_draw(FILE *out, struct time_axis axis, int64_t searched_from_s,
                   const struct timeline_entry *entries, size_t count)
{
	fputs("<div class=timeline><div class=head>", out);
	time_axis_draw_labels(out, axis);
	fputs("</div>\n", out);
	for (const struct timeline_entry *entry = entries; entry < entries + count; entry++) {
		fputs("<article><h3>", out);
		html_badge(out, entry->tone, "%s", entry->badge);
		html_element(out, "bdi", "%s", entry->title);
		write_times(out, entry);
		fputs("</h3>", out);
		draw_lane(out, axis, searched_from_s, entry);
		if (entry->text)
			html_element(out, "p", "%s", entry->text);
		fputs("</article>\n", out);
	}
	fputs("</div>\n", out);
}
