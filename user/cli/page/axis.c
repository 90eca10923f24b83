#include "cli/page/axis.h"

#include "base/clock.h"
#include "base/memory.h"
#include "cli/phrase.h"

#include <math.h>

enum { MOST_TIME_TICKS = 8, MOST_NARROW_TIME_TICKS = 4 };

struct scale scale_for(double largest, int most_steps)
{
	static const double round_sizes[] = {1, 2, 2.5, 5, 10};

	if (isnan(largest) || largest <= 0)
		largest = 100;

	double decade = pow(10, floor(log10(largest / most_steps)));
	double step = decade;

	for (size_t i = 0; i < ARRAY_LENGTH(round_sizes) && step * most_steps < largest; i++)
		step = round_sizes[i] * decade;

	int steps = (int)ceil(largest / step);

	return (struct scale){steps * step, steps};
}

double scale_tick(struct scale scale, int step)
{
	return scale.end * step / scale.steps;
}

double scale_percent(struct scale scale, double value)
{
	return fmin(value / scale.end, 1) * 100;
}

double time_percent(struct time_axis axis, int64_t time_s)
{
	double part = (double)(time_s - axis.from_s) / (double)(axis.to_s - axis.from_s);

	return fmax(0, fmin(part, 1)) * 100;
}

static int64_t tick_interval(struct time_axis axis)
{
	static const int64_t intervals[] = {
		1,          2,          5,           10,    15,        30,     60,
		120,        300,        600,         900,   1800,      HOUR_S, 2 * HOUR_S,
		3 * HOUR_S, 6 * HOUR_S, 12 * HOUR_S, DAY_S, 2 * DAY_S,
	};
	int64_t least = (axis.to_s - axis.from_s) / MOST_TIME_TICKS;
	int64_t weeks = 7 * DAY_S;

	for (size_t i = 0; i < ARRAY_LENGTH(intervals); i++) {
		if (intervals[i] >= least)
			return intervals[i];
	}
	while (weeks < least)
		weeks *= 2;
	return weeks;
}

static int64_t first_tick(struct time_axis axis, int64_t interval)
{
	return (axis.from_s + interval - 1) / interval * interval;
}

void time_axis_draw_grid(FILE *out, struct time_axis axis)
{
	int64_t interval = tick_interval(axis);

	for (int64_t tick = first_tick(axis, interval); tick <= axis.to_s; tick += interval) {
		double x = time_percent(axis, tick);

		fprintf(out, "<line class=grid x1=%.1f%% x2=%.1f%% y2=100%% />", x, x);
	}
}

static struct phrase tick_label(int64_t tick, int64_t interval)
{
	if (interval > 30 * DAY_S)
		return phrase_time_as(tick, "%b %Y");
	if (interval < MINUTE_S)
		return phrase_time_as(tick, "%T");
	if (tick % DAY_S == 0)
		return phrase_time_as(tick, "%-d %b");
	return phrase_time_as(tick, "%H:%M");
}

const char *label_anchor(double percent)
{
	if (percent < 2)
		return "";
	if (percent > 98)
		return " text-anchor=end";
	return " text-anchor=middle";
}

void time_axis_draw_labels(FILE *out, struct time_axis axis)
{
	int64_t interval = tick_interval(axis);
	bool is_crowded = (axis.to_s - axis.from_s) / interval > MOST_NARROW_TIME_TICKS;

	fputs("<svg class=axis aria-hidden=true>", out);
	for (int64_t tick = first_tick(axis, interval); tick <= axis.to_s; tick += interval) {
		double x = time_percent(axis, tick);
		bool is_minor = is_crowded && tick / interval % 2 != 0;

		fprintf(out, "<text x=%.1f%% y=14%s%s>%s</text>", x, label_anchor(x),
		        is_minor ? " class=minor" : "", tick_label(tick, interval).text);
	}
	fputs("</svg>", out);
}
