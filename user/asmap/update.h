/* Replaces a table with a download that has been checked. */
#pragma once

#include "http/http.h"

#include <stddef.h>

enum { UPDATE_MIN_ROUTES = 1000 };

struct update {
	struct http_request download;
	const char *output;
	int64_t min_routes; /* 0: UPDATE_MIN_ROUTES, and half as many as the old table */
};

struct update_result {
	size_t size;
	const char *unit;
};

/* Returns 1 with a new table in place, 0 if the old one is current, or -1 with it untouched. */
int update_table(const struct update *update, struct update_result *result, struct error *error);
