/* What `anyrtt top` and `anyrtt read` print of a service's row alone: the weighted figures and the
 * answers, under the names that the views give them. */
#pragma once

#include "base/table.h"
#include "window/batch.h"

enum service_figure {
	WEIGHTED_MEDIAN,
	WEIGHTED_IQR,
	WEIGHTED_MEAN,
	QUERY_COVERAGE,
	FIRST_ANSWER_FIGURE,
	SERVICE_FIGURES = FIRST_ANSWER_FIGURE + ANSWER_COUNTS
};

/* clang-format off */
#define SERVICE_FIGURE_COLUMNS                 \
	{"weighted_median_ms", COLUMN_NUMBER}, \
	{"weighted_iqr_ms", COLUMN_NUMBER},    \
	{"weighted_mean_ms", COLUMN_NUMBER},   \
	{"query_coverage", COLUMN_NUMBER},     \
	{"udp_answers", COLUMN_NUMBER},        \
	{"nxdomain_answers", COLUMN_NUMBER},   \
	{"servfail_answers", COLUMN_NUMBER},   \
	{"refused_answers", COLUMN_NUMBER},    \
	{"truncated_answers", COLUMN_NUMBER}
/* clang-format on */

/* NAN is unknown, as are all the figures of other kinds of row. */
struct service_figures {
	double of[SERVICE_FIGURES];
};

struct service_figures service_figures_of(const struct batch_row *row);

/* Adds one cell, with RTTs to that many decimals. */
void service_figure_print(struct table *table, const struct service_figures *figures,
                          enum service_figure figure, int decimals);
