#include "capture/ledger/booking.h"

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

static void add_ranges(struct booking *booking, const struct ledger_entry *entry,
                       uint64_t last_packet)
{
	for (size_t i = 0; i + 1 < entry->places.count; i += 2) {
		booking->ranges = array_reserve(booking->ranges, &booking->range_capacity,
		                                booking->range_count + 1, sizeof(*booking->ranges));
		booking->ranges[booking->range_count++] = (struct loaded_range){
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
static void join_ranges(struct booking *booking)
{
	struct loaded_range *last = booking->ranges;

	if (booking->range_count == 0)
		return;
	qsort(booking->ranges, booking->range_count, sizeof(*last), compare_ranges);
	for (size_t i = 1; i < booking->range_count; i++) {
		const struct loaded_range *next = &booking->ranges[i];

		if (next->hour_s == last->hour_s && next->first_place <= last->end_place &&
		    next->last_packet == last->last_packet)
			last->end_place = MAX(last->end_place, next->end_place);
		else
			*++last = *next;
	}
	booking->range_count = last - booking->ranges + 1;
}

/* Whether one range has all the places from `first` to `last`, for packets up to `packet`. */
static bool is_loaded(const struct booking *booking, int64_t hour_s, uint64_t first, uint64_t last,
                      uint64_t packet)
{
	size_t low = 0;

	for (size_t high = booking->range_count; low < high;) {
		size_t middle = (low + high) / 2;

		if (booking->ranges[middle].hour_s < hour_s)
			low = middle + 1;
		else
			high = middle;
	}
	for (; low < booking->range_count && booking->ranges[low].hour_s == hour_s; low++) {
		const struct loaded_range *range = &booking->ranges[low];

		if (range->first_place <= first && last < range->end_place &&
		    packet <= range->last_packet)
			return true;
	}
	return false;
}

static bool is_all_loaded(const struct booking *booking, const struct identity *identity)
{
	const uint64_t *packets;

	MAP_FOR_EACH (packets, &identity->hours) {
		if (!is_loaded(booking, (int64_t)(map_key(packets) - hour_key(0)), 0, *packets - 1,
		               identity->packets))
			return false;
	}
	return true;
}

void booking_open(struct booking *booking, struct capture *capture, const struct ledger *ledger)
{
	size_t count;
	const struct ledger_entry *entries = ledger_find(ledger, capture->head, &count);
	struct capture_scan scan;

	booking->latest_ns = INT64_MAX;
	if (count == 0)
		return;

	struct probe *probes = xcalloc(count, sizeof(*probes));

	for (size_t i = 0; i < count; i++)
		probes[i].packets = entries[i].packets;

	bool is_sound = capture_scan(capture, probes, count, &scan);

	for (size_t i = 0; i < count; i++) {
		uint64_t same = same_until(&entries[i], &scan.identity, probes[i].digest);

		add_ranges(booking, &entries[i], same);
		if (same < entries[i].packets)
			booking->differs_after = MAX(booking->differs_after, same);
	}
	join_ranges(booking);
	booking->is_all_loaded = is_sound && is_all_loaded(booking, &scan.identity);
	booking->earliest_ns = scan.earliest_ns;
	booking->latest_ns = scan.latest_ns;
	identity_free(&scan.identity);
	free(probes);
}

void booking_free(struct booking *booking)
{
	free(booking->ranges);
	free(booking->places.items);
}

bool booking_take(struct booking *booking, const struct event *event)
{
	if (booking->range_count > 0 && is_loaded(booking, hour_of(event->time_ns), event->place,
	                                          event->place, event->packet)) {
		booking->old_packets++;
		return false;
	}
	while (booking->places.count <= event->place / WORD_BITS)
		numbers_add(&booking->places, 0);
	booking->places.items[event->place / WORD_BITS] |= 1ULL << event->place % WORD_BITS;
	if (event->packet > booking->last_packet) {
		booking->last_packet = event->packet;
		booking->last_digest = event->digest;
	}
	booking->new_packets++;
	return true;
}

void booking_write_entry(const struct booking *booking, const struct capture *capture,
                         struct ledger_entry *entry)
{
	uint64_t carry = 0;

	*entry = (struct ledger_entry){.head = capture->head,
	                               .packets = booking->last_packet,
	                               .digest = booking->last_digest};
	/* The file's thread wrote these before it handed over the last packet. */
	for (size_t i = 0; i < checkpoint_count(entry->packets); i++)
		numbers_add(&entry->checkpoints, capture->identity.checkpoints[i]);
	/* A range starts or ends wherever a bit differs from the one before. */
	for (size_t i = 0; i <= booking->places.count; i++) {
		uint64_t word = i < booking->places.count ? booking->places.items[i] : 0;

		for (uint64_t edges = word ^ (word << 1 | carry); edges; edges &= edges - 1)
			numbers_add(&entry->places, i * WORD_BITS + __builtin_ctzll(edges));
		carry = word >> (WORD_BITS - 1);
	}
}

void booking_start_part(struct booking *booking)
{
	free(booking->places.items);
	booking->places = (struct numbers){0};
	booking->last_packet = 0;
}
