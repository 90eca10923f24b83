/* The parts of anyrtt optimal. */
#pragma once

#include "base/table.h"
#include "optimal/comparison.h"

#define OPTIMAL_VIEWS "total|site|country|as|policy|vantage|k"
enum optimal_view {
	OPTIMAL_TOTAL,
	OPTIMAL_BY_SITE,
	OPTIMAL_BY_COUNTRY,
	OPTIMAL_BY_AS,
	OPTIMAL_BY_POLICY,
	OPTIMAL_BY_VANTAGE,
	OPTIMAL_BY_K,
};

struct optimal_report {
	struct scenario scenario;
	struct comparison comparison;
	bool is_what_if;
	struct asmap *asmap; /* for names; may be NULL */
	enum optimal_view view;
	enum format format;
	uint32_t max_k;
};

int optimal_main(int argc, char **argv);

/* Every view but the one by k. */
int optimal_print_rows(const struct optimal_report *report, struct error *error);
int optimal_print_best(const struct optimal_report *report, struct error *error);
/* Cumulative distributions of the actual and optimal RTT, and of the penalty. */
void optimal_plot(const struct comparison *comparison);
