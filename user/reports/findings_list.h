/* The rows of anyrtt.report_findings for a person to read, under their remedies. */
#pragma once

#include "base/error.h"

#include <libpq-fe.h>
#include <stdbool.h>

/* The findings of one service that one change would mend, and what they cost now. */
struct finding_group {
	int first_row;
	double excess_ms;
	double cost_ms;
};

/* Fills zeroed groups for the first `rows` rows, the most costly first, and returns their number.
 * A group's cost includes its later rows, as the remedy mends those too. */
size_t findings_group(const PGresult *result, int rows, struct finding_group *groups);
bool finding_is_in_group(const PGresult *result, int row, const struct finding_group *group);
/* The advice, with the name of its AS. The caller frees it. */
char *finding_advice(const PGresult *result, int row);

/* The findings that are present come first, and the mended ones follow. */
int findings_present(const PGresult *result);
/* How many of the rows, which come the most costly first, carry the cost. */
int findings_worth_listing(const PGresult *result);

/* Prints the first `rows` rows, and one line for the rest. A few mended ones follow in brief. */
int findings_print(const PGresult *result, int rows, struct error *error);
