#include "anyrtt/top_history.h"

#include "base/clock.h"
#include "base/memory.h"

#include <math.h>
#include <string.h>

enum {
	RATE_SECONDS = 10,
	/* A flood may bring other rows to each screen. */
	MOST_ROWS = 100000,
};

/* At most one a second, the oldest first. */
struct notes {
	struct note {
		int64_t time_ns;
		uint64_t queries;
	} items[RATE_SECONDS + 1];
	size_t count;
};

void top_history_init(struct top_history *history)
{
	*history = (struct top_history){0};
	map_init(&history->rows, sizeof(struct notes));
}

void top_history_free(struct top_history *history)
{
	map_clear(&history->rows);
}

/* The counts start anew with each part. */
void top_history_start(struct top_history *history, const struct batch_header *header)
{
	if (memcmp(history->part, header->part, PART_ID_SIZE) != 0 ||
	    history->rows.count > MOST_ROWS)
		map_clear(&history->rows);
	memcpy(history->part, header->part, PART_ID_SIZE);
	history->now_ns = clock_monotonic_ns();
}

static uint64_t key_of(const struct batch_row *row)
{
	uint64_t key = hash_mix(row->kind * 16 + row->family * 2 + row->is_remainder);

	for (const char *letter = row->service; *letter; letter++)
		key = hash_mix(key + (unsigned char)*letter);
	if (row->kind == ROW_AS_HOUR)
		return hash_mix(key + row->asn) | 1;
	return hash_mix(key + (row->kind == ROW_PREFIX_HOUR ? row->prefix : row->neighbour)) | 1;
}

double top_history_rate(struct top_history *history, const struct batch_row *row)
{
	struct notes *notes = map_get(&history->rows, key_of(row));
	struct note *items = notes->items;
	struct note now = {history->now_ns, row_queries(row)};

	while (notes->count > 1 && now.time_ns - items[1].time_ns >= RATE_SECONDS * NS_PER_S)
		memmove(items, items + 1, --notes->count * sizeof(*items));

	double rate = NAN;

	if (notes->count > 0 && now.queries >= items[0].queries)
		rate = (double)(now.queries - items[0].queries) * NS_PER_S /
		       (double)(now.time_ns - items[0].time_ns);
	if (notes->count == 0 || (notes->count < ARRAY_LENGTH(notes->items) &&
	                          now.time_ns - items[notes->count - 1].time_ns >= NS_PER_S))
		items[notes->count++] = now;
	return rate;
}
