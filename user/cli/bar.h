/* A box-and-whisker bar in one line of text. */
#pragma once

enum { BAR_WIDTH = 24, BAR_TEXT_SIZE = BAR_WIDTH * 3 + 1 };
enum { BAR_P10, BAR_P25, BAR_MEDIAN, BAR_P75, BAR_P90, BAR_QUANTILES };

/* p10, p25, median, p75 and p90: what a bar shows, and what the rows of RTTs have. */
extern const double bar_fractions[BAR_QUANTILES];

/* The round number of milliseconds, at least `largest_ms`, at which bars on one scale end. */
double bar_scale(double largest_ms);

/* Draws the quantiles from 0 to `scale_ms`, in ASCII unless the locale is UTF-8. Without samples
 * (a median of NAN) the bar is empty. Returns `text`. */
char *bar_draw(const double quantiles[BAR_QUANTILES], double scale_ms, char text[BAR_TEXT_SIZE]);

/* Draws values as columns that start at 0. NAN is a blank. Returns `text`. */
char *bar_draw_trend(const double values[BAR_WIDTH], char text[BAR_TEXT_SIZE]);
