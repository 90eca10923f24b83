/* A path cannot be placed in percent. So paths lie in an inner SVG of 100 by 100 units, which is
 * stretched over the chart while its strokes keep their width. */
#include "base/memory.h"
#include "cli/page/charts.h"
#include "cli/phrase.h"

#include <math.h>
#include <stdlib.h>

#define STRETCHED_SVG "<svg viewBox='0 0 100 100' preserveAspectRatio=none>"

enum { MOST_STEPS = 5 };

void trend_add(struct trend *trend, struct trend_point point)
{
	trend->points = array_reserve(trend->points, &trend->capacity, trend->count + 1,
	                              sizeof(*trend->points));
	trend->points[trend->count++] = point;
}

void trend_free(struct trend *trend)
{
	free(trend->points);
}

/* Both lines always fit. A far quartile is cut off, or it would flatten them. */
struct scale trend_scale(const struct trend *trends, size_t count)
{
	double line_ms = NAN, band_ms = NAN;

	for (const struct trend *trend = trends; trend < trends + count; trend++) {
		for (size_t i = 0; i < trend->count; i++) {
			const struct trend_point *point = &trend->points[i];

			line_ms = fmax(line_ms, fmax(point->median_ms, point->mean_ms));
			band_ms = fmax(band_ms, point->p75_ms);
		}
	}
	return scale_for(fmax(1.03 * line_ms, fmin(band_ms, 4 * line_ms)), MOST_STEPS);
}

static double left_of(const struct trend *trend, size_t point)
{
	return time_percent(trend->axis, trend->points[point].time_s);
}

static double right_of(const struct trend *trend, size_t point)
{
	return time_percent(trend->axis, trend->points[point].time_s + trend->step_s);
}

static double height_of(struct scale scale, double value)
{
	return 100 - scale_percent(scale, value);
}

/* The point after the run of RTTs without a gap that starts at `first`. */
static size_t end_of_run(const struct trend *trend, size_t first)
{
	size_t end = first + 1;

	while (end < trend->count && !isnan(trend->points[end].median_ms) &&
	       trend->points[end].time_s == trend->points[end - 1].time_s + trend->step_s)
		end++;
	return end;
}

static void draw_line(FILE *out, const struct trend *trend, struct scale scale, size_t first,
                      size_t end, bool of_means)
{
	fprintf(out, "<path class='%s' d='", of_means ? "line mean" : "line");
	for (size_t i = first; i < end; i++) {
		const struct trend_point *point = &trend->points[i];
		double y = height_of(scale, of_means ? point->mean_ms : point->median_ms);

		if (i == first)
			fprintf(out, "M%.2f %.1f", left_of(trend, i), y);
		fprintf(out, "V%.1fH%.2f", y, right_of(trend, i));
	}
	fputs("'/>", out);
}

/* Each value is level over its step, as it stands for all of that time. */
static void draw_run(FILE *out, const struct trend *trend, struct scale scale, size_t first,
                     size_t end)
{
	const struct trend_point *points = trend->points;

	fprintf(out, "<path class=band d='M%.2f %.1f", left_of(trend, first),
	        height_of(scale, points[first].p25_ms));
	for (size_t i = first; i < end; i++)
		fprintf(out, "V%.1fH%.2f", height_of(scale, points[i].p75_ms), right_of(trend, i));
	for (size_t i = end; i-- > first;)
		fprintf(out, "V%.1fH%.2f", height_of(scale, points[i].p25_ms), left_of(trend, i));
	fputs("Z'/>", out);
	draw_line(out, trend, scale, first, end, true);
	draw_line(out, trend, scale, first, end, false);
}

static void draw_tooltips(FILE *out, const struct trend *trend)
{
	fputs("<g class=tips>", out);
	for (size_t i = 0; i < trend->count; i++) {
		const struct trend_point *point = &trend->points[i];

		fprintf(out, "<path d='M%.2f 0V100H%.2fV0'>", left_of(trend, i),
		        right_of(trend, i));
		html_element(out, "title",
		             "%s: median %s ms, middle half %s to %s, mean %s; %s queries/s",
		             phrase_time(point->time_s).text, phrase_ms(point->median_ms).text,
		             phrase_ms(point->p25_ms).text, phrase_ms(point->p75_ms).text,
		             phrase_ms(point->mean_ms).text,
		             phrase_quantity(point->queries_per_s).text);
		fputs("</path>", out);
	}
	fputs("</g>", out);
}

static void draw_rtt(FILE *out, const struct trend *trend, struct scale scale)
{
	fputs("<svg class=plot role=img aria-label='The median RTT over time'>", out);
	for (int step = 0; step <= scale.steps; step++) {
		double y = height_of(scale, scale_tick(scale, step));

		fprintf(out, "<line class=grid x2=100%% y1=%.1f%% y2=%.1f%% />", y, y);
		fprintf(out, "<text x=-8 y=%.1f%% dy=4 text-anchor=end>%g%s</text>", y,
		        scale_tick(scale, step), step == scale.steps ? " ms" : "");
	}
	timeline_draw_marks(out, trend->axis, trend->marks, trend->register_count);
	fputs(STRETCHED_SVG, out);
	for (size_t first = 0, end; first < trend->count; first = end) {
		end = first + 1;
		if (isnan(trend->points[first].median_ms))
			continue;
		end = end_of_run(trend, first);
		draw_run(out, trend, scale, first, end);
	}
	draw_tooltips(out, trend);
	fputs("</svg></svg>\n", out);
}

static void draw_rate(FILE *out, const struct trend *trend)
{
	struct scale scale = {0, 1};

	for (size_t i = 0; i < trend->count; i++)
		scale.end = fmax(scale.end, trend->points[i].queries_per_s);
	if (scale.end == 0)
		return;
	fputs("<svg class=rate role=img aria-label='Queries a second'>", out);
	html_element(out, "text x=-8 y=9 text-anchor=end", "%s/s", phrase_quantity(scale.end).text);
	fputs(STRETCHED_SVG "<path d='", out);
	for (size_t i = 0; i < trend->count; i++)
		fprintf(out, "M%.2f 100V%.0fH%.2fV100", left_of(trend, i),
		        height_of(scale, trend->points[i].queries_per_s), right_of(trend, i));
	fputs("'/></svg></svg>\n", out);
}

void trend_draw(FILE *out, const struct trend *trend, struct scale scale)
{
	if (trend->count == 0) {
		fputs("<p class=empty>No data in this time.</p>\n", out);
		return;
	}
	fputs("<div class=trend>", out);
	draw_rtt(out, trend, scale);
	draw_rate(out, trend);
	time_axis_draw_labels(out, trend->axis);
	fputs("</div>\n", out);
}

void trend_draw_key(FILE *out, const struct timeline_entry *marks, size_t register_count)
{
	fputs("<ul class=key><li><svg><line class=line x2=100% y1=50% y2=50% /></svg>median"
	      "<li><svg><line class='line mean' x2=100% y1=50% y2=50% /></svg>mean"
	      "<li><svg><rect class=band width=100% height=100% /></svg>middle half"
	      "<li><svg class=rate><path d='M0 14V7H6V3H12V6H18V14'/></svg>queries a second",
	      out);
	timeline_draw_key_items(out, marks, register_count);
	fputs("</ul>\n", out);
}
