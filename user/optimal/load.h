/* Where the queries go, and for how many of them the matrix holds evidence. Unlike a comparison of
 * RTTs, these count every vantage point whose site is known. */
#pragma once

#include "optimal/comparison.h"

/* In queries. */
struct evidence {
	uint64_t all;
	uint64_t timed;          /* with an RTT at their site */
	uint64_t with_a_choice;  /* and at another one */
	uint64_t moving;         /* their site or session is withdrawn */
	uint64_t moving_untimed; /* and they lack an RTT there, or where they go */
	uint64_t stranded;       /* of those, the ones that have an RTT there */
	uint64_t by_basis[BASES];
};

struct evidence load_evidence(const struct scenario *scenario);

/* The share of the queries that the answer cannot speak for: in a what-if those whose RTT
 * afterwards is unknown, and otherwise those that cannot be compared at two sites. */
double load_share_without_evidence(const struct evidence *evidence, bool is_what_if);

/* Prints each site's queries, before and after the withdrawal. */
int load_print(const struct scenario *scenario, enum format format, struct error *error);
/* Prints how many of the queries that move rest on each kind of evidence. */
int load_print_evidence(const struct evidence *evidence, enum format format, struct error *error);
