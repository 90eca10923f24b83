#include "anyrttd/as_tables.h"

#include "base/log.h"
#include "base/thread.h"

/* Tables change about once a day, so the files need not be looked at every second. */
enum { CALM_REVIEWS_SKIPPED = 3 };

int as_tables_open(struct as_tables *tables, const struct string_list *paths, struct error *error)
{
	tables->fingerprint = asmap_fingerprint(paths);
	tables->current = asmap_open(paths, error);
	return tables->current ? 0 : -1;
}

void as_tables_log(const struct as_tables *tables)
{
	const char *description = asmap_describe(tables->current);

	if (description)
		log_info("AS data: %s", description);
	else
		log_warning(
			"no AS table, so every client is in AS 0; install libloc-database, run 'anyrtt asn update', or give --asn FILE");
}

void as_tables_invalidate(struct as_tables *tables)
{
	tables->fingerprint++;
}

static void *load(void *context)
{
	struct as_tables *tables = context;

	tables->loaded = asmap_open(&tables->loading_paths, &tables->failure);
	return NULL;
}

static struct asmap *take_loaded(struct as_tables *tables)
{
	struct asmap *old = tables->current;

	tables->is_loading = false;
	string_list_free(&tables->loading_paths);
	if (!tables->loaded) {
		log_error("keeping the AS data in use: %s", tables->failure.text);
		return NULL;
	}
	tables->current = tables->loaded;
	if (asmap_describe(old) || asmap_describe(tables->current))
		as_tables_log(tables);
	return old;
}

struct asmap *as_tables_review(struct as_tables *tables, const struct string_list *paths)
{
	if (tables->is_loading)
		return pthread_tryjoin_np(tables->loader, NULL) == 0 ? take_loaded(tables) : NULL;
	if (tables->reviews_to_skip-- > 0)
		return NULL;

	uint64_t fingerprint = asmap_fingerprint(paths);
	bool has_settled = fingerprint == tables->last_seen; /* a file may still be being written */

	tables->last_seen = fingerprint;
	tables->reviews_to_skip = fingerprint == tables->fingerprint ? CALM_REVIEWS_SKIPPED : 0;
	if (!has_settled || fingerprint == tables->fingerprint)
		return NULL;
	tables->fingerprint = fingerprint;
	for (size_t i = 0; i < paths->count; i++)
		string_list_add(&tables->loading_paths, paths->items[i]);
	tables->is_loading = true;
	tables->loader = thread_start(load, tables);
	return NULL;
}
