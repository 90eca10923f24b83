/* What the commands of this folder share: their filters, and the way that they end. */
#pragma once

#include "base/clock.h"
#include "store/database.h"
#include "window/services.h"

/* For option tables. An AS number may begin with "AS". */
int as_check(const char *text, struct error *error);
int family_check(const char *text, struct error *error);
/* NAME, or SITE/NAME. */
int neighbour_check(const char *text, struct error *error);

/* Rows for option tables, given the struct of values and, in it, a field of the same name. */
#define FROM_OPTION(values)                                                    \
	{                                                                      \
		"from", OPTION_TIME, offsetof(values, from), "TIME",           \
			.help = "the start (default: 24 hours before the end)" \
	}
#define TO_OPTION(values)                                                           \
	{                                                                           \
		"to", OPTION_TIME, offsetof(values, to), "TIME", .help = "the end", \
								 .fallback = "now"  \
	}
#define SERVICE_OPTION(values)                                             \
	{                                                                  \
		"service", OPTION_TEXT, offsetof(values, service), "NAME", \
			.help = "only this service", .check = name_check   \
	}
#define SITE_OPTION(values)                                                                     \
	{                                                                                       \
		"site", OPTION_LIST, offsetof(values, sites), "NAME", .help = "only this site", \
								      .check = name_check       \
	}
#define NEIGHBOUR_OPTION(values)                                                                  \
	{                                                                                         \
		"neighbour", OPTION_TEXT, offsetof(values, neighbour), "[SITE/]NAME",             \
			.help = "only what comes by this BGP neighbour", .check = neighbour_check \
	}
#define FAMILY_OPTION(values)                                                    \
	{                                                                        \
		"family", OPTION_TEXT, offsetof(values, family), "4|6",          \
			.help = "only IPv4, or only IPv6", .check = family_check \
	}
#define AS_OPTION(values)                                                    \
	{                                                                    \
		"as", OPTION_LIST, offsetof(values, ases), "NUMBER",         \
			.help = "only clients in this AS", .check = as_check \
	}

/* A list as an array for SQL, or NULL if it is empty. The caller frees it. */
char *names_as_array(const struct string_list *names);
char *ases_as_array(const struct string_list *ases);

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
