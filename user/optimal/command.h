/* The parts of anyrtt optimal. */
#pragma once

#include "base/table.h"
#include "optimal/load.h"

#define OPTIMAL_VIEWS "total|site|country|as|policy|vantage|k|load|evidence"
enum optimal_view {
	OPTIMAL_TOTAL,
	OPTIMAL_BY_SITE,
	OPTIMAL_BY_COUNTRY,
	OPTIMAL_BY_AS,
	OPTIMAL_BY_POLICY,
	OPTIMAL_BY_VANTAGE,
	OPTIMAL_BY_K,
	OPTIMAL_BY_LOAD,
	OPTIMAL_BY_EVIDENCE,
};

struct optimal_report {
	struct scenario scenario;
	struct comparison comparison;
	bool is_what_if;
	bool is_passive;
	struct evidence evidence; /* if it is passive */
	int64_t last_drain;       /* that it learnt from, or 0 */
	struct asmap *asmap;      /* for names; may be NULL */
	enum optimal_view view;
	enum format format;
	uint32_t max_k;
};

int optimal_main(int argc, char **argv);

/* Every view but those by k, load and evidence. */
int optimal_print_rows(const struct optimal_report *report, struct error *error);
int optimal_print_best(const struct optimal_report *report, struct error *error);
/* On stderr: what was left out, and what share of the queries the answer rests on. */
void optimal_explain(const struct optimal_report *report);
/* Cumulative distributions of the actual and optimal RTT, and of the penalty. */
void optimal_plot(const struct comparison *comparison);
