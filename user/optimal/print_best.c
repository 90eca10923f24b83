/* anyrtt optimal --by k. */
#include "base/buffer.h"
#include "base/log.h"
#include "cli/bar.h"
#include "optimal/best_sites.h"
#include "optimal/command.h"
#include "vantage/sources.h"

#include <stdlib.h>

enum { ENOUGH_PERCENT = 10 };

struct step {
	double mean_ms;
	size_t unreached;
};

static int compare_names(const void *a, const void *b)
{
	return strverscmp(*(const char *const *)a, *(const char *const *)b);
}

static void print_sites(struct table *table, const struct sites *sites,
                        const struct selection *selection)
{
	const char **names = xcalloc(selection->k, sizeof(*names));
	struct buffer text = {0};

	for (uint32_t i = 0; i < selection->k; i++)
		names[i] = sites->all.names[selection->sites[i]];
	qsort(names, selection->k, sizeof(*names), compare_names);
	for (uint32_t i = 0; i < selection->k; i++)
		buffer_printf(&text, "%s%s", i ? "," : "", names[i]);
	table_cell(table, buffer_text(&text));
	buffer_free(&text);
	free(names);
}

/* The first bar sets the scale. */
static void print_bar(struct table *table, struct distribution *rtts, double *scale_ms)
{
	double quantiles[BAR_QUANTILES];
	char text[BAR_TEXT_SIZE];

	for (int i = 0; i < BAR_QUANTILES; i++)
		quantiles[i] = distribution_quantile(rtts, bar_fractions[i]);
	if (*scale_ms == 0)
		*scale_ms = bar_scale(quantiles[BAR_QUANTILES - 1]);
	table_cell(table, bar_draw(quantiles, *scale_ms, text));
}

static void log_enough(const struct step *steps, uint32_t count)
{
	double goal_ms = steps[count - 1].mean_ms * (100 + ENOUGH_PERCENT) / 100;
	uint32_t k = 1;

	while (k < count && (steps[k - 1].mean_ms > goal_ms ||
	                     steps[k - 1].unreached > steps[count - 1].unreached))
		k++;
	log_info("%u of %u sites bring the mean RTT within %d%% of what all give", k, count,
	         ENOUGH_PERCENT);
}

static struct table *start_table(struct heading *heading, enum format format)
{
	heading_add(heading, "#k #mean_ms #median_ms #p90_ms #unreached exact");
	heading->columns[heading->count - 1].type = COLUMN_BOOL;
	heading_add(heading, format == FORMAT_TABLE ? "p10_to_p90 sites" : "sites");
	return heading_table(heading, format);
}

int optimal_print_best(const struct optimal_report *report, struct error *error)
{
	const struct matrix *matrix = report->scenario.matrix;
	struct best_sites *search = best_sites_new(&report->scenario, EXHAUSTIVE_STEPS);
	struct step *steps = xcalloc(matrix->measured_sites, sizeof(*steps));
	struct heading heading = {0};
	struct table *table = start_table(&heading, report->format);
	struct selection selection = {0};
	double scale_ms = 0;

	while (selection.k < report->max_k && best_sites_next(search, &selection)) {
		struct step *step = &steps[selection.k - 1];

		*step = (struct step){selection.rtts.sum_ms / (double)selection.rtts.weight,
		                      selection.unreached};
		table_cellf(table, "%u", selection.k);
		table_cell_real(table, step->mean_ms);
		table_cell_real(table, distribution_quantile(&selection.rtts, 0.5));
		table_cell_real(table, distribution_quantile(&selection.rtts, 0.9));
		table_cellf(table, "%zu", selection.unreached);
		table_cell(table, selection.is_exact ? "true" : "false");
		if (report->format == FORMAT_TABLE)
			print_bar(table, &selection.rtts, &scale_ms);
		print_sites(table, matrix->sites, &selection);
		distribution_free(&selection.rtts);
	}

	int result = table_finish(table, error);

	if (selection.k > 0 && selection.k < report->max_k)
		log_enough(steps, selection.k);
	free(steps);
	best_sites_free(search);
	return result;
}
