#include "cli/page/charts.h"
#include "cli/phrase.h"

#include <math.h>

/* A short incident in a long span must stay visible. */
#define LEAST_WIDTH_PERCENT 0.5

static void draw_band(FILE *out, struct time_axis axis, const struct timeline_entry *entry,
                      const char *attributes)
{
	double from = time_percent(axis, entry->from_s);
	double width = fmax(time_percent(axis, entry->to_s) - from, LEAST_WIDTH_PERCENT);

	fprintf(out, "<rect x=%.2f%% width=%.2f%% %s />", fmin(from, 100 - width), width,
	        attributes);
}

void timeline_draw_mark(FILE *out, struct time_axis axis, const struct timeline_entry *entry)
{
	double x = time_percent(axis, entry->from_s);

	fprintf(out, "<g class='mark %s'>", html_tone_class(entry->tone));
	if (entry->tone == TONE_NEUTRAL) {
		fprintf(out, "<line x1=%.2f%% x2=%.2f%% y2=100%% />", x, x);
	} else {
		draw_band(out, axis, entry, "class=shade height=100%");
		draw_band(out, axis, entry, "height=3");
	}
	fputs("</g>", out);
}

static void write_times(FILE *out, const struct timeline_entry *entry)
{
	struct phrase start = phrase_time(entry->from_s);
	struct phrase length = phrase_duration(entry->to_s - entry->from_s);

	if (entry->goes_on)
		html_element(out, "small", "since %s, not ended after %s", start.text, length.text);
	else if (entry->to_s > entry->from_s)
		html_element(out, "small", "%s, for %s", start.text, length.text);
	else
		html_element(out, "small", "%s", start.text);
}

static void draw_lane(FILE *out, struct time_axis axis, const struct timeline_entry *entry)
{
	fprintf(out, "<svg class='lane %s' aria-hidden=true>", html_tone_class(entry->tone));
	time_axis_draw_grid(out, axis);
	if (entry->to_s > entry->from_s)
		draw_band(out, axis, entry, "y=6 height=10 rx=2");
	else
		fprintf(out, "<svg x=%.2f%% y=11><path d='M0-6L6 0L0 6L-6 0Z'/></svg>",
		        time_percent(axis, entry->from_s));
	fputs("</svg>", out);
}

void timeline_draw(FILE *out, struct time_axis axis, const struct timeline_entry *entries,
                   size_t count)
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
		draw_lane(out, axis, entry);
		if (entry->text)
			html_element(out, "p", "%s", entry->text);
		fputs("</article>\n", out);
	}
	fputs("</div>\n", out);
}
