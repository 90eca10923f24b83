#include "cli/page/charts.h"
#include "cli/phrase.h"

#include <math.h>

#define SHORTEST_MS 0.001

enum { PER_DECADE = DISTRIBUTION_BINS_PER_DECADE, LEAST_DECADES = 2 };

/* The bins that are drawn: whole decades. */
struct bin_range {
	int first;
	int end;
};

static double place_of(double ms)
{
	return log10(fmax(ms, SHORTEST_MS) / SHORTEST_MS) * PER_DECADE;
}

static double start_ms(int bin)
{
	return SHORTEST_MS * pow(10, (double)bin / PER_DECADE);
}

void distribution_chart_add(struct distribution_chart *chart, double ms, double weight)
{
	chart->weights[(int)fmin(place_of(ms), DISTRIBUTION_BINS - 1)] += weight;
}

static struct bin_range range_of(const struct distribution_chart *charts, size_t count)
{
	struct bin_range range = {DISTRIBUTION_BINS, 0};

	for (int bin = 0; bin < DISTRIBUTION_BINS; bin++) {
		int decade = bin - bin % PER_DECADE;

		for (size_t i = 0; i < count; i++) {
			if (charts[i].weights[bin] == 0)
				continue;
			if (decade < range.first)
				range.first = decade;
			range.end = decade + PER_DECADE;
		}
	}
	if (range.end - range.first < LEAST_DECADES * PER_DECADE && range.first > 0)
		range.first -= PER_DECADE;
	return range;
}

static double percent_of(struct bin_range range, double place)
{
	return 100 * (place - range.first) / (range.end - range.first);
}

static void draw_bars(FILE *out, const struct distribution_chart *chart, struct bin_range range,
                      double total, struct scale scale)
{
	for (int bin = range.first; bin < range.end; bin++) {
		double share = chart->weights[bin] / total;
		double height = fmax(scale_percent(scale, share), 0.7);

		if (share == 0)
			continue;
		fprintf(out, "<rect class=bin x=%.2f%% width=%.2f%% y=%.1f%% height=%.1f%%>",
		        percent_of(range, bin + 0.07), percent_of(range, range.first + 0.86),
		        100 - height, height);
		html_element(out, "title", "%s to %s ms: %s", phrase_ms(start_ms(bin)).text,
		             phrase_ms(start_ms(bin + 1)).text, phrase_share(share).text);
		fputs("</rect>", out);
	}
}

static void draw_labels(FILE *out, struct bin_range range)
{
	bool has_room = range.end - range.first <= 3 * PER_DECADE;

	fputs("<svg class=axis aria-hidden=true>", out);
	for (int bin = range.first; bin <= range.end; bin += PER_DECADE) {
		double x = percent_of(range, bin);

		fprintf(out, "<text x=%.1f%% y=14%s>%g%s</text>", x, label_anchor(x), start_ms(bin),
		        bin == range.first ? " ms" : "");
		if (has_room && bin < range.end)
			fprintf(out, "<text x=%.1f%% y=14 text-anchor=middle>%g</text>",
			        percent_of(range, place_of(3 * start_ms(bin))), 3 * start_ms(bin));
	}
	fputs("</svg>", out);
}

void distribution_chart_draw(FILE *out, const struct distribution_chart *chart,
                             const struct distribution_chart *all, size_t count)
{
	struct bin_range range = range_of(all, count);
	double total = 0, largest = 0;

	for (int bin = 0; bin < DISTRIBUTION_BINS; bin++) {
		total += chart->weights[bin];
		largest = fmax(largest, chart->weights[bin]);
	}
	if (total == 0) {
		fputs("<p class=empty>No handshake was timed.</p>\n", out);
		return;
	}

	struct scale scale = scale_for(largest / total, 4);
	double median = percent_of(range, place_of(chart->median_ms));

	fputs("<div class=trend><svg class=plot role=img aria-label='The distribution of RTTs'>",
	      out);
	for (int step = 0; step <= scale.steps; step++) {
		double y = 100 - 100.0 * step / scale.steps;

		fprintf(out, "<line class=grid x2=100%% y1=%.1f%% y2=%.1f%% />", y, y);
		fprintf(out, "<text x=-8 y=%.1f%% dy=4 text-anchor=end>%g%%</text>", y,
		        100 * scale_tick(scale, step));
	}
	draw_bars(out, chart, range, total, scale);
	fprintf(out, "<line class=line x1=%.1f%% x2=%.1f%% y1=-3 y2=100%% />", median, median);
	fprintf(out,
	        "<text class=strong x=%.1f%% y=-8 text-anchor=middle>median %s ms</text></svg>",
	        fmax(12, fmin(median, 88)), phrase_ms(chart->median_ms).text);
	draw_labels(out, range);
	fputs("</div>\n", out);
}
