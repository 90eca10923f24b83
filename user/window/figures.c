#include "window/figures.h"

#include <inttypes.h>
#include <math.h>

struct service_figures service_figures_of(const struct batch_row *row)
{
	const struct histogram *weighted = row->weighted;
	struct service_figures figures;

	for (int figure = 0; figure < SERVICE_FIGURES; figure++)
		figures.of[figure] = NAN;
	if (!(row_fields(row->kind) & (HAS_TOTALS | HAS_EXITS)) || row->neighbour >= FIRST_SENDER)
		return figures;
	figures.of[WEIGHTED_MEDIAN] = histogram_quantile(weighted, 0.5);
	figures.of[WEIGHTED_IQR] =
		histogram_quantile(weighted, 0.75) - histogram_quantile(weighted, 0.25);
	figures.of[WEIGHTED_MEAN] = histogram_mean(weighted);
	if (row_queries(row) > 0 && !row_hides_queries(row))
		figures.of[QUERY_COVERAGE] =
			(double)histogram_samples(weighted) / (double)row_queries(row);
	for (int kind = 0; row->answers.are_counted && kind < ANSWER_COUNTS; kind++)
		figures.of[FIRST_ANSWER_FIGURE + kind] = (double)row->answers.of[kind];
	return figures;
}

void service_figure_print(struct table *table, const struct service_figures *figures,
                          enum service_figure figure, int decimals)
{
	double value = figures->of[figure];

	if (isnan(value))
		table_cell(table, NULL);
	else if (figure < QUERY_COVERAGE)
		table_cellf(table, "%.*f", decimals, value);
	else if (figure == QUERY_COVERAGE)
		share_print(table, value);
	else
		table_cellf(table, "%.0f", value);
}

double other_exit_share(const struct batch_row *row)
{
	double all = 0, elsewhere = 0;

	for (size_t i = 0; i < row->exit_count; i++) {
		double handshakes = (double)exit_handshakes(&row->exits[i]);

		all += handshakes;
		elsewhere += row->exits[i].neighbour != row->neighbour ? handshakes : 0;
	}
	return all > 0 ? elsewhere / all : NAN;
}

void share_print(struct table *table, double share)
{
	if (isnan(share))
		table_cell(table, NULL);
	else
		table_cellf(table, "%.4f", share);
}

void counter_print(struct table *table, const struct row_counters *counters, enum counter counter)
{
	if (counter_is_known(counters, counter))
		table_cellf(table, "%" PRIu64, counters->of[counter]);
	else
		table_cell(table, NULL);
}
