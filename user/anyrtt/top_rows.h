/* The rows of `anyrtt top`: the daemon's open hour, ranked and printed. */
#pragma once

#include "anyrtt/top_history.h"
#include "base/table.h"
#include "cli/bar.h"
#include "window/batch.h"

#include <jansson.h>

#define TOP_LEVEL_CHOICES "all|service|as|prefix|neighbour"
enum top_level { TOP_ALL, TOP_SERVICE, TOP_AS, TOP_PREFIX, TOP_NEIGHBOUR, TOP_LEVELS };

#define TOP_SORT_CHOICES "queries|median|iqr|rate"
enum top_sort { SORT_QUERIES, SORT_MEDIAN, SORT_IQR, SORT_RATE };

/* Starts zeroed. */
struct top_rows {
	struct buffer batch; /* the rows point into it */
	json_t *neighbours;  /* the daemon's senders and advice, if they were asked for */
	json_t *service_rates;
	struct top_history *history; /* of a live screen, or NULL */
	struct top_row *items;
	size_t count;
	size_t capacity;
};

/* Asks the daemon for its busiest `limit` ASes and prefixes, or for all with 0. */
int top_rows_ask(struct top_rows *rows, const char *state_dir, size_t limit, enum top_sort sort,
                 struct error *error);
/* Then, for the rows of senders. */
int top_rows_ask_senders(struct top_rows *rows, const char *state_dir, struct error *error);
void top_rows_free(struct top_rows *rows);

size_t top_rows_count(const struct top_rows *rows, enum top_level level);

/* A table for each level, with bars on one scale. `limits` gives the most rows for each. */
int top_rows_draw(const struct top_rows *rows, const size_t limits[], FILE *out,
                  struct error *error);
/* One list for programs, with every column. */
int top_rows_list(const struct top_rows *rows, const size_t limits[], enum format format,
                  struct error *error);
