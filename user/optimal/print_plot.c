/* anyrtt optimal --plot. */
#include "cli/bar.h"
#include "optimal/command.h"

enum { WIDTH = 60, HEIGHT = 11, TICK = 12 };

/* The right edge: a long tail would squeeze the rest. */
#define EDGE_QUANTILE 0.95

static void draw_curve(char grid[HEIGHT][WIDTH + 2], const struct distribution *distribution,
                       double scale_ms, char glyph)
{
	for (int x = 0; x <= WIDTH && distribution->count > 0; x++) {
		double share = distribution_share_within(distribution, scale_ms * x / WIDTH);
		char *cell = &grid[lround((1 - share) * (HEIGHT - 1))][x];

		*cell = *cell == ' ' ? glyph : '*';
	}
}

static void plot(const char *title, struct distribution *first, const struct distribution *second)
{
	double scale_ms = bar_scale(distribution_quantile(first, EDGE_QUANTILE));
	char grid[HEIGHT][WIDTH + 2];

	memset(grid, ' ', sizeof(grid));
	draw_curve(grid, first, scale_ms, '#');
	draw_curve(grid, second, scale_ms, 'o');
	printf("\n%s\n", title);
	for (int y = 0; y < HEIGHT; y++) {
		int length = WIDTH + 1;

		while (length > 0 && grid[y][length - 1] == ' ')
			length--;
		printf("%3d%% |%.*s\n", 100 - 100 * y / (HEIGHT - 1), length, grid[y]);
	}
	fputs("      ", stdout);
	for (int x = 0; x <= WIDTH; x++)
		putchar(x % TICK ? '-' : '+');
	fputs("\n      ", stdout);
	for (int x = 0; x < WIDTH; x += TICK)
		printf("%-*g", TICK, scale_ms * x / WIDTH);
	printf("%g ms\n", scale_ms);
}

void optimal_plot(const struct comparison *comparison)
{
	struct summary summary = {0};

	for (size_t i = 0; i < comparison->count; i++)
		summary_add(&summary, &comparison->outcomes[i]);
	if (summary.actual.count > 0)
		plot("Share within an RTT: # actual, o optimal, * both", &summary.actual,
		     &summary.optimal);
	if (summary.penalties.count > 0)
		plot("Share of the mishits within a penalty", &summary.penalties,
		     &(struct distribution){0});
	summary_free(&summary);
}
