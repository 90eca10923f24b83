/* The rows of anyrtt.report_findings for a person to read, under their remedies. */
#pragma once

#include "base/error.h"

#include <libpq-fe.h>

/* How many of the rows, which come the most costly first, carry the cost. */
int findings_worth_listing(const PGresult *result);

/* Prints the first `rows` rows, and one line for the rest. */
int findings_print(const PGresult *result, int rows, struct error *error);
