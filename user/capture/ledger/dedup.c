#include "capture/ledger/dedup.h"

#include "base/number.h"

#include <stdlib.h>
#include <sys/param.h>

enum { WORD_BITS = 64 };

/* Up to which packet the file is the one that the entry was made of. A file that ends sooner and
 * agrees at all its checkpoints is taken for that file, cut off. */
static uint64_t same_until(const struct ledger_entry *entry, const struct identity *identity,
                           uint64_t digest_there)
{
	size_t count = MIN(checkpoint_count(identity->packets), entry->checkpoints.count);
	uint64_t agreed =
		checkpoints_agree_until(entry->checkpoints.items, identity->checkpoints, count);

	if (identity->packets >= entry->packets)
		return digest_there == entry->digest ? entry->packets : agreed;
	return agreed * 2 > identity->packets ? entry->packets : agreed;
}

static void add_ranges(struct dedup *dedup, const struct ledger_entry *entry, uint64_t last_packet)
{
	for (size_t i = 0; i + 1 < entry->places.count; i += 2) {
		dedup->ranges = array_reserve(dedup->ranges, &dedup->range_capacity,
		                              dedup->range_count + 1, sizeof(*dedup->ranges));
		dedup->ranges[dedup->range_count++] = (struct loaded_range){
			entry->hour_s, entry->places.items[i], entry->places.items[i + 1],
			last_packet == entry->packets ? UINT64_MAX : last_packet};
	}
}

static int compare_ranges(const void *first, const void *second)
{
	const struct loaded_range *a = first, *b = second;

	return compare_u64(a->hour_s, b->hour_s) ?: compare_u64(a->first_place, b->first_place);
}

/* Joins the ranges that touch, so that an hour mostly has one. */
static void join_ranges(struct dedup *dedup)
{
	struct loaded_range *last = dedup->ranges;

	if (dedup->range_count == 0)
		return;
	qsort(dedup->ranges, dedup->range_count, sizeof(*last), compare_ranges);
	for (size_t i = 1; i < dedup->range_count; i++) {
		const struct loaded_range *next = &dedup->ranges[i];

		if (next->hour_s == last->hour_s && next->first_place <= last->end_place &&
		    next->last_packet == last->last_packet)
			last->end_place = MAX(last->end_place, next->end_place);
		else
			*++last = *next;
	}
	dedup->range_count = last - dedup->ranges + 1;
}

/* Whether one range has all the places from `first` to `last`, for packets up to `packet`. */
static bool is_loaded(const struct dedup *dedup, int64_t hour_s, uint64_t first, uint64_t last,
                      uint64_t packet)
{
	size_t low = 0;

	for (size_t high = dedup->range_count; low < high;) {
		size_t middle = (low + high) / 2;

		if (dedup->ranges[middle].hour_s < hour_s)
			low = middle + 1;
		else
			high = middle;
	}
	for (; low < dedup->range_count && dedup->ranges[low].hour_s == hour_s; low++) {
		const struct loaded_range *range = &dedup->ranges[low];

		if (range->first_place <= first && last < range->end_place &&
		    packet <= range->last_packet)
			return true;
	}
	return false;
}

static bool is_all_loaded(const struct dedup *dedup, const struct identity *identity)
{
	const uint64_t *packets;

	MAP_FOR_EACH (packets, &identity->hours) {
		if (!is_loaded(dedup, (int64_t)(map_key(packets) - hour_key(0)), 0, *packets - 1,
		               identity->packets))
			return false;
	}
	return true;
}

void dedup_open(struct dedup *dedup, struct capture *capture, const struct ledger *ledger)
{
	size_t count;
	const struct ledger_entry *entries = ledger_find(ledger, capture->head, &count);
	struct capture_scan scan;

	dedup->latest_ns = INT64_MAX;
	if (count == 0)
		return;

	struct probe *probes = xcalloc(count, sizeof(*probes));

	for (size_t i = 0; i < count; i++)
		probes[i].packets = entries[i].packets;

	bool is_sound = capture_scan(capture, probes, count, &scan);

	for (size_t i = 0; i < count; i++) {
		uint64_t same = same_until(&entries[i], &scan.identity, probes[i].digest);

		add_ranges(dedup, &entries[i], same);
		if (same < entries[i].packets)
			dedup->differs_after = MAX(dedup->differs_after, same);
	}
	join_ranges(dedup);
	dedup->is_all_loaded = is_sound && is_all_loaded(dedup, &scan.identity);
	dedup->earliest_ns = scan.earliest_ns;
	dedup->latest_ns = scan.latest_ns;
	identity_free(&scan.identity);
	free(probes);
}

void dedup_free(struct dedup *dedup)
{
	free(dedup->ranges);
	free(dedup->places.items);
}

bool dedup_take(struct dedup *dedup, const struct event *event)
{
	if (dedup->range_count > 0 &&
	    is_loaded(dedup, hour_of(event->time_ns), event->place, event->place, event->packet)) {
		dedup->old_packets++;
		return false;
	}
	while (dedup->places.count <= event->place / WORD_BITS)
		numbers_add(&dedup->places, 0);
	dedup->places.items[event->place / WORD_BITS] |= 1ULL << event->place % WORD_BITS;
	if (event->packet > dedup->last_packet) {
		dedup->last_packet = event->packet;
		dedup->last_digest = event->digest;
	}
	dedup->new_packets++;
	return true;
}

void dedup_write_entry(const struct dedup *dedup, const struct capture *capture,
                       struct ledger_entry *entry)
{
	uint64_t carry = 0;

	*entry = (struct ledger_entry){
		.head = capture->head, .packets = dedup->last_packet, .digest = dedup->last_digest};
	/* The file's thread wrote these before it handed over the last packet. */
	for (size_t i = 0; i < checkpoint_count(entry->packets); i++)
		numbers_add(&entry->checkpoints, capture->identity.checkpoints[i]);
	/* A range starts or ends wherever a bit differs from the one before. */
	for (size_t i = 0; i <= dedup->places.count; i++) {
		uint64_t word = i < dedup->places.count ? dedup->places.items[i] : 0;

		for (uint64_t edges = word ^ (word << 1 | carry); edges; edges &= edges - 1)
			numbers_add(&entry->places, i * WORD_BITS + __builtin_ctzll(edges));
		carry = word >> (WORD_BITS - 1);
	}
}

void dedup_start_part(struct dedup *dedup)
{
	free(dedup->places.items);
	dedup->places = (struct numbers){0};
	dedup->last_packet = 0;
}
