#include "asmap/ranges.h"

#include "base/number.h"

#include <stdlib.h>
#include <sys/param.h>

enum { INDEX_BITS = 16, BUCKETS = 1 << INDEX_BITS };

#define NO_ENTRY UINT32_MAX

/* 20 bytes for IPv4, 44 for IPv6. */
struct entry {
	uint32_t asn;
	union {
		uint32_t arrival; /* until sorted */
		uint32_t parent;
	};
	uint16_t seen;
	char country[2];
	uint32_t bounds[]; /* the first address, then the last */
};

static size_t entry_size(const struct ranges *ranges)
{
	return sizeof(struct entry) + 2 * ranges->bits / 8;
}

static struct entry *entry_at(const struct ranges *ranges, size_t index)
{
	return (struct entry *)(ranges->entries + index * entry_size(ranges));
}

static struct span span_of(const struct ranges *ranges, const struct entry *entry)
{
	struct span span;

	if (ranges->bits == V4_BITS)
		return (struct span){entry->bounds[0], entry->bounds[1]};
	memcpy(&span, entry->bounds, sizeof(span));
	return span;
}

static struct span span_at(const struct ranges *ranges, size_t index)
{
	return span_of(ranges, entry_at(ranges, index));
}

static size_t bucket_of(const struct ranges *ranges, position_t position)
{
	return (size_t)(position >> (ranges->bits - INDEX_BITS));
}

void ranges_add(struct ranges *ranges, const struct route *route)
{
	ranges->entries = array_reserve(ranges->entries, &ranges->capacity, ranges->count + 1,
	                                entry_size(ranges));

	struct entry *entry = entry_at(ranges, ranges->count);

	entry->asn = route->asn;
	entry->arrival = ranges->count++;
	entry->seen = route->seen;
	memcpy(entry->country, route->country, sizeof(entry->country));
	if (ranges->bits == V4_BITS) {
		entry->bounds[0] = (uint32_t)route->span.first;
		entry->bounds[1] = (uint32_t)route->span.last;
	} else {
		memcpy(entry->bounds, &route->span, sizeof(route->span));
	}
}

static void build_index(struct ranges *ranges)
{
	memset(ranges->starts, 0, (BUCKETS + 1) * sizeof(*ranges->starts));
	for (size_t i = 0; i < ranges->count; i++)
		ranges->starts[bucket_of(ranges, span_at(ranges, i).first) + 1]++;
	for (size_t bucket = 0; bucket < BUCKETS; bucket++)
		ranges->starts[bucket + 1] += ranges->starts[bucket];
}

static void swap_entries(struct ranges *ranges, size_t a, size_t b)
{
	uint8_t held[sizeof(struct entry) + sizeof(struct span)];

	memcpy(held, entry_at(ranges, a), entry_size(ranges));
	memcpy(entry_at(ranges, a), entry_at(ranges, b), entry_size(ranges));
	memcpy(entry_at(ranges, b), held, entry_size(ranges));
}

/* In place, and before the sort, as qsort() borrows as much memory as it sorts. */
static void move_into_buckets(struct ranges *ranges)
{
	uint32_t *next = xcalloc(BUCKETS, sizeof(*next));

	memcpy(next, ranges->starts, BUCKETS * sizeof(*next));
	for (size_t bucket = 0; bucket < BUCKETS; bucket++) {
		while (next[bucket] < ranges->starts[bucket + 1]) {
			size_t home = bucket_of(ranges, span_at(ranges, next[bucket]).first);

			if (home != bucket)
				swap_entries(ranges, next[bucket], next[home]);
			next[home]++;
		}
	}
	free(next);
}

static int compare_entries(const void *left, const void *right, void *ranges)
{
	const struct entry *a = left, *b = right;
	struct span span_a = span_of(ranges, a), span_b = span_of(ranges, b);

	if (span_a.first != span_b.first)
		return span_a.first < span_b.first ? -1 : 1;
	if (span_a.last != span_b.last)
		return span_a.last > span_b.last ? -1 : 1;
	if (a->seen != b->seen)
		return compare_u64(b->seen, a->seen);
	return compare_u64(a->arrival, b->arrival);
}

/* Public tables come in order. */
static bool is_sorted(struct ranges *ranges)
{
	for (size_t i = 1; i < ranges->count; i++) {
		if (compare_entries(entry_at(ranges, i - 1), entry_at(ranges, i), ranges) > 0)
			return false;
	}
	return true;
}

static void sort_entries(struct ranges *ranges)
{
	build_index(ranges);
	move_into_buckets(ranges);
	for (size_t bucket = 0; bucket < BUCKETS; bucket++) {
		size_t start = ranges->starts[bucket], count = ranges->starts[bucket + 1] - start;

		if (count > 1)
			qsort_r(entry_at(ranges, start), count, entry_size(ranges), compare_entries,
			        ranges);
	}
}

static void drop_repeats(struct ranges *ranges)
{
	size_t kept = 1;

	for (size_t i = 1; i < ranges->count; i++) {
		struct span span = span_at(ranges, i), before = span_at(ranges, kept - 1);

		if (span.first != before.first || span.last != before.last)
			memmove(entry_at(ranges, kept++), entry_at(ranges, i), entry_size(ranges));
	}
	ranges->count = ranges->capacity = kept;
	ranges->entries = xreallocarray(ranges->entries, kept, entry_size(ranges));
}

/* An entry's parent is the nearest one before it that ends later. */
static bool link_parents(struct ranges *ranges)
{
	uint32_t around[NESTING_LIMIT];
	size_t depth = 0;

	for (size_t i = 0; i < ranges->count; i++) {
		position_t last = span_at(ranges, i).last;

		while (depth > 0 && span_at(ranges, around[depth - 1]).last <= last)
			depth--;
		if (depth == NESTING_LIMIT)
			return false;
		entry_at(ranges, i)->parent = depth > 0 ? around[depth - 1] : NO_ENTRY;
		around[depth++] = i;
	}
	return true;
}

bool ranges_finish(struct ranges *ranges)
{
	if (ranges->count == 0)
		return true;
	ranges->starts = xcalloc(BUCKETS + 1, sizeof(*ranges->starts));
	if (!is_sorted(ranges))
		sort_entries(ranges);
	drop_repeats(ranges);
	build_index(ranges);
	return link_parents(ranges);
}

static size_t count_starting_by(const struct ranges *ranges, position_t position)
{
	size_t bucket = bucket_of(ranges, position);
	size_t low = ranges->starts[bucket], high = ranges->starts[bucket + 1];

	while (low < high) {
		size_t middle = (low + high) / 2;

		if (span_at(ranges, middle).first <= position)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

void ranges_find(const struct ranges *ranges, position_t position, struct match *match)
{
	size_t next = ranges->count > 0 ? count_starting_by(ranges, position) : 0;
	uint32_t index = next > 0 ? next - 1 : NO_ENTRY;

	match->steady.first = next > 0 ? span_at(ranges, index).first : 0;
	match->steady.last =
		next < ranges->count ? span_at(ranges, next).first - 1 : host_mask(ranges->bits, 0);
	while (index != NO_ENTRY) {
		const struct entry *entry = entry_at(ranges, index);
		struct span span = span_of(ranges, entry);

		if (position <= span.last) {
			match->asn = entry->asn;
			match->width = span.last - span.first;
			match->steady.last = MIN(match->steady.last, span.last);
			memcpy(match->country, entry->country, sizeof(entry->country));
			return;
		}
		match->steady.first = span.last + 1;
		index = entry->parent;
	}
}

void ranges_free(struct ranges *ranges)
{
	free(ranges->entries);
	free(ranges->starts);
}
