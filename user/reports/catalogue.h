/* The reports that share one set of options. NAME is the function anyrtt.report_NAME. */
#pragma once

#include "reports/report_table.h"

#include <stdbool.h>

/* What a report takes beyond a span, a service, a site and a family. */
enum {
	TAKES_AS = 1 << 0,
	TAKES_COUNTRY = 1 << 1,
	TAKES_LIMIT = 1 << 2,
	TAKES_EARLIER_SPAN = 1 << 3,
	TAKES_LENGTHS = 1 << 4,
	TAKES_RESOLVERS = 1 << 5, /* it can be told not to count them */
	TAKES_NEIGHBOUR = 1 << 6,
	TAKES_SORT_BY_CHANGE = 1 << 7, /* there is an anyrtt.report_NAME_by_change */
};

struct report {
	const char *name;
	unsigned takes;
	const char *default_sort;           /* NULL: it has one order only */
	const struct shown_column *columns; /* of a table; NULL for the findings */
	bool is_long;
};

/* NULL if there is none. */
const struct report *report_named(const char *name);
