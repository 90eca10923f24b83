/* What the commands of this folder share: their filters, and the way that they end. */
#pragma once

#include "base/clock.h"
#include "store/database.h"

/* For option tables. An AS number may begin with "AS". */
int as_check(const char *text, struct error *error);
int family_check(const char *text, struct error *error);

/* These give a value as SQL takes it, and NULL for an option that is not given. */
const char *as_digits(const char *text);
const char *time_or_null(int64_t utc_s, char text[TIME_TEXT_SIZE]);

/* Whether the last statement failed for want of a right. */
bool was_denied(const struct database *database);

/* Runs a query that any reader may run, and says how to become one if it is denied. */
PGresult *read_rows(struct database *database, const char *sql, struct parameters parameters,
                    struct error *error);

/* Closes the database, logs the error if `outcome` is negative, and returns the exit status. An
 * argument that SQL refused is a usage error. */
int finish_command(struct database *database, int outcome, const struct error *error);
