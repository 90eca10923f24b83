/* The axes of charts.
 *
 * A chart is an SVG without a viewBox, whose marks are placed in percent of its width. So it
 * fits any screen while its text keeps its size, and needs no script for that. */
#pragma once

#include <stdint.h>
#include <stdio.h>

/* From 0 to `end`, in equal steps of a round size. */
struct scale {
	double end;
	int steps;
};

/* The smallest such scale that holds `largest`, with at most `most_steps` steps. */
struct scale scale_for(double largest, int most_steps);
double scale_tick(struct scale scale, int step);
/* From 0 to 100; a value beyond the scale stays at its end. */
double scale_percent(struct scale scale, double value);

struct time_axis {
	int64_t from_s;
	int64_t to_s;
};

double time_percent(struct time_axis axis, int64_t time_s);
/* Upright lines at round times, inside an SVG. */
void time_axis_draw_grid(FILE *out, struct time_axis axis);
/* An SVG with the labels of those lines. */
void time_axis_draw_labels(FILE *out, struct time_axis axis);

/* How a label at this place must be anchored to stay inside its SVG: an attribute, or "". */
const char *label_anchor(double percent);
