/* What `anyrtt top` and `anyrtt read` print of a row beyond its counts and RTTs: a service's
 * weighted figures and answers, and the counters, under the names that the views give them. */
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

/* Lists of columns, each with a comma after it. */
#define COUNTER_COLUMN(constant, column, ...) {#column, COLUMN_NUMBER},
#define COUNTER_COLUMNS EACH_COUNTER(COUNTER_COLUMN)
/* clang-format off */
#define SERVICE_FIGURE_COLUMNS                 \
	{"weighted_median_ms", COLUMN_NUMBER}, \
	{"weighted_iqr_ms", COLUMN_NUMBER},    \
	{"weighted_mean_ms", COLUMN_NUMBER},   \
	{"query_coverage", COLUMN_NUMBER},     \
	EACH_ANSWER_COUNT(COUNTER_COLUMN)
/* clang-format on */

/* NAN is unknown, as are all the figures of other kinds of row. */
struct service_figures {
	double of[SERVICE_FIGURES];
};

struct service_figures service_figures_of(const struct batch_row *row);

/* Adds one cell, with RTTs to that many decimals. */
void service_figure_print(struct table *table, const struct service_figures *figures,
                          enum service_figure figure, int decimals);
/* Of a neighbour's handshakes whose way out is told, those whose SYN-ACK left by another; or NAN.
 */
double other_exit_share(const struct batch_row *row);

/* Adds one cell, of a share or NAN. */
void share_print(struct table *table, double share);
/* Adds one cell. */
void counter_print(struct table *table, const struct row_counters *counters, enum counter counter);
