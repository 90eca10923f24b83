/* The charts of a page. Each gives its values as text too, in a cell or a tooltip. A figure that
 * is unknown is NAN, and is left undrawn. */
#pragma once

#include "cli/bar.h"
#include "cli/page/axis.h"
#include "cli/page/html.h"

#include <stdbool.h>

/* headline.c: the few figures that a page starts with. */

struct headline {
	double quantiles[BAR_QUANTILES];
	bool is_weighted; /* by queries; otherwise each handshake counts alike */
	double queries;
	double seconds;
	double query_coverage;
	double samples;
	double retransmitted;
	double unanswered_queries;
	double answers;
	double failed_answers;
};

/* The share of the UDP queries that got an error, or no answer at all. */
double headline_failed_share(const struct headline *headline);
void headline_draw(FILE *out, const struct headline *headline);

/* ranking.c: a row for each site or network, with its share beside the spread of its RTT. */

struct ranking_row {
	char name[160];
	char detail[160]; /* in small type under the name */
	double share;
	double quantiles[BAR_QUANTILES];
	bool has_few_samples;
};

struct ranking {
	struct ranking_row *rows;
	size_t count;
	size_t capacity;
	bool is_weighted; /* by queries; otherwise each handshake counts alike */
};

/* Returns a new row with unknown figures. */
struct ranking_row *ranking_add(struct ranking *ranking);
/* One scale for rankings that are compared. */
struct scale ranking_scale(const struct ranking *rankings, size_t count);
void ranking_draw(FILE *out, const char *heading, const struct ranking *ranking,
                  struct scale scale);
/* Says how to read a row. */
void ranking_draw_key(FILE *out);
/* Names the row "AS64496 Example", or says that the AS is unknown. `name` may be NULL. */
void ranking_name_as(struct ranking_row *row, uint32_t asn, const char *name);
void ranking_name_country(struct ranking_row *row, const char *code);
void ranking_free(struct ranking *ranking);

/* timeline.c: incidents and events, each in a lane of its own. */

struct timeline_entry {
	enum tone tone; /* neutral for an event */
	const char *badge;
	const char *title;
	const char *text; /* may be NULL */
	int64_t from_s;
	int64_t to_s; /* from_s for a moment */
	int family;   /* 0 unless only one was hit */
	bool began_earlier;
	bool goes_on;
};

/* By their starts. */
void timeline_sort(struct timeline_entry *entries, size_t count);
/* The time before `searched_from_s` is marked as unknown. */
void timeline_draw(FILE *out, struct time_axis axis, int64_t searched_from_s,
                   const struct timeline_entry *entries, size_t count);
/* The entries as bands and lines over the SVG around them. */
void timeline_draw_marks(FILE *out, struct time_axis axis, const struct timeline_entry *entries,
                         size_t count);
/* Items for a key, for the kinds of mark that the entries have. */
void timeline_draw_key_items(FILE *out, const struct timeline_entry *entries, size_t count);

/* trend.c: the median RTT and its quartiles over time, above the rate of queries. */

struct trend_point {
	int64_t time_s; /* the start of its step */
	double p25_ms;
	double median_ms;
	double p75_ms;
	double mean_ms; /* it shows a fault that hits too few queries to move the median */
	double queries_per_s;
};

struct trend {
	struct time_axis axis;
	int64_t step_s;
	struct trend_point *points; /* in order; a step without one is a gap */
	size_t count;
	size_t capacity;
	const struct timeline_entry *marks;
	size_t register_count;
};

void trend_add(struct trend *trend, struct trend_point point);
struct scale trend_scale(const struct trend *trends, size_t count);
void trend_draw(FILE *out, const struct trend *trend, struct scale scale);
void trend_draw_key(FILE *out, const struct timeline_entry *marks, size_t register_count);
void trend_free(struct trend *trend);

/* distribution.c: how many queries get each RTT, on a logarithmic axis. */

enum { DISTRIBUTION_BINS_PER_DECADE = 12, DISTRIBUTION_BINS = 8 * DISTRIBUTION_BINS_PER_DECADE };

/* Starts zeroed. */
struct distribution_chart {
	double weights[DISTRIBUTION_BINS]; /* from 1 microsecond to 100 seconds */
	double median_ms;
};

void distribution_chart_add(struct distribution_chart *chart, double ms, double weight);
/* Its axis is wide enough for `all` the charts that it is compared with. */
void distribution_chart_draw(FILE *out, const struct distribution_chart *chart,
                             const struct distribution_chart *all, size_t count);
