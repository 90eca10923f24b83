/* Keeps the AS tables current. New ones load on a thread, so the measuring has no gap. */
#pragma once

#include "asmap/asmap.h"

#include <pthread.h>

struct as_tables {
	struct asmap *current;
	uint64_t fingerprint; /* of the files that were last loaded, or last failed to */
	uint64_t last_seen;
	int reviews_to_skip;

	bool is_loading;
	pthread_t loader;
	struct string_list loading_paths;
	struct asmap *loaded;
	struct error failure;
};

/* Loads them at once. */
int as_tables_open(struct as_tables *tables, const struct string_list *paths, struct error *error);
void as_tables_log(const struct as_tables *tables);

/* To be called about once a second. When `current` has changed it returns the old map, which the
 * caller closes once nothing uses it. */
struct asmap *as_tables_review(struct as_tables *tables, const struct string_list *paths);

/* Makes the next review load the tables, changed or not. */
void as_tables_invalidate(struct as_tables *tables);
