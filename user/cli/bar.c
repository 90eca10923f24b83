#include "cli/bar.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

enum stroke { BLANK, WHISKER, BOX, MARK, STROKES };

const double bar_fractions[BAR_QUANTILES] = {0.1, 0.25, 0.5, 0.75, 0.9};

double bar_scale(double largest_ms)
{
	static const double steps[] = {1, 1.5, 2, 3, 5, 7.5, 10};
	double decade = pow(10, floor(log10(fmax(largest_ms, 0.01))));
	const double *step = steps;

	while (*step < 10 && *step * decade < largest_ms)
		step++;
	return *step * decade;
}

static bool locale_is_utf8(void)
{
	static const char *const variables[] = {"LC_ALL", "LC_CTYPE", "LANG", NULL};

	for (const char *const *name = variables; *name; name++) {
		const char *value = getenv(*name);

		if (value && *value)
			return strcasestr(value, "utf-8") || strcasestr(value, "utf8");
	}
	return false;
}

char *bar_draw(const double quantiles[BAR_QUANTILES], double scale_ms, char text[BAR_TEXT_SIZE])
{
	static const char *const strokes[2][STROKES] = {{" ", "-", "=", "|"}, {" ", "─", "▒", "█"}};
	const char *const *glyphs = strokes[locale_is_utf8()];
	int cells[BAR_QUANTILES];
	char *end = text;

	*end = '\0';
	if (isnan(quantiles[BAR_MEDIAN]))
		return text;
	for (int i = 0; i < BAR_QUANTILES; i++)
		cells[i] = (int)fmin(quantiles[i] / scale_ms * BAR_WIDTH, BAR_WIDTH - 1);
	for (int cell = 0; cell <= cells[BAR_P90]; cell++) {
		enum stroke stroke = cell < cells[BAR_P10] ? BLANK : WHISKER;

		if (cell >= cells[BAR_P25] && cell <= cells[BAR_P75])
			stroke = cell == cells[BAR_MEDIAN] ? MARK : BOX;
		end = stpcpy(end, glyphs[stroke]);
	}
	return text;
}

char *bar_draw_trend(const double values[BAR_WIDTH], char text[BAR_TEXT_SIZE])
{
	enum { LEVELS = 8 };
	static const char *const levels[2][LEVELS] = {{"_", ".", ":", "-", "=", "+", "*", "#"},
	                                              {"▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"}};
	const char *const *glyphs = levels[locale_is_utf8()];
	double smallest = NAN, largest = NAN;
	char *end = text;

	for (int cell = 0; cell < BAR_WIDTH; cell++) {
		smallest = fmin(smallest, values[cell]);
		largest = fmax(largest, values[cell]);
	}

	/* A steady value stays low, and does not fill the line. */
	double top = fmax(fmax(largest, 3 * smallest), 0.001);

	for (int cell = 0; cell < BAR_WIDTH; cell++) {
		if (isnan(values[cell]))
			end = stpcpy(end, " ");
		else
			end = stpcpy(end, glyphs[lround(values[cell] / top * (LEVELS - 1))]);
	}
	return text;
}
