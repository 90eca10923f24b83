/* Turns the options of a ranking into calls of the SQL functions. */
#pragma once

#include "base/clock.h"
#include "base/memory.h"
#include "reports/catalogue.h"
#include "store/database.h"

struct ranking_values {
	int64_t from, to, before_from, before_to;
	char *service;
	struct string_list sites;
	char *neighbour;
	char *family;
	struct string_list ases;
	char *country;
	char *sort;
	int64_t limit;
	struct string_list lengths;
	int format;
	char *db;
};

/* A report's arguments as SQL wants them. */
struct ranking_request {
	const struct report *report;
	const struct ranking_values *values;
	char times[4][TIME_TEXT_SIZE];
	const char *from, *to, *before_from, *before_to;
	char *sites, *ases; /* arrays */
	const char *ipv4_length, *ipv6_length;
	bool is_by_change;
};

/* `rows` is 0 for all. */
PGresult *ranking_fetch(struct database *database, const struct ranking_request *request,
                        int64_t rows, struct error *error);

/* On stderr: the time that the rows cover, and why there may be none. */
void ranking_explain(struct database *database, const struct ranking_request *request,
                     bool is_empty);
