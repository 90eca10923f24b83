/* The entries are sorted by first address, the shorter prefix first. The last one that starts at or
 * before an address then either holds it, or lies within the prefix that does. So a lookup is a
 * binary search, and a walk outwards. */
#include "base/prefix_set.h"

#include "base/memory.h"

#include <stdio.h>
#include <stdlib.h>

enum { V4_MAPPED_BITS = 96, ADDRESS_BITS = 128 };

int prefix_range_parse(const char *text, struct address_range *range, struct error *error)
{
	char written[ADDRESS_TEXT_SIZE], meant[ADDRESS_TEXT_SIZE];
	struct network network;
	struct address address;

	snprintf(written, sizeof(written), "%.*s", (int)strcspn(text, "/"), text);
	if (!address_parse(written, &address))
		return fail(error, "'%.60s' is not an IPv4 or IPv6 address, or a prefix", text);
	if (network_parse(text, &network, error) < 0)
		return -1;
	if (network.range.first != address_number(&address))
		return fail(error, "'%.60s' has bits set past its length; write %s or %s", text,
		            written, prefix_range_format(&network.range, meant));
	*range = network.range;
	return 0;
}

struct address_range prefix_range_of(const struct address *address, int length)
{
	address_number_t number = address_number(address);
	address_number_t hosts = 0;

	if (address_is_v4(address))
		length += V4_MAPPED_BITS;
	if (length < ADDRESS_BITS)
		hosts = ~(address_number_t)0 >> length;
	return (struct address_range){number & ~hosts, number | hosts};
}

int prefix_range_length(const struct address_range *range)
{
	address_number_t hosts = range->last - range->first;

	return ADDRESS_BITS - __builtin_popcountll(hosts >> 64) - __builtin_popcountll(hosts);
}

char *prefix_range_format(const struct address_range *range, char text[ADDRESS_TEXT_SIZE])
{
	struct address first = address_of_number(range->first);
	size_t used = strlen(address_format(&first, text));
	int length = prefix_range_length(range);

	if (address_is_v4(&first))
		length -= V4_MAPPED_BITS;
	if (range->first != range->last)
		snprintf(text + used, ADDRESS_TEXT_SIZE - used, "/%d", length);
	return text;
}

void prefix_set_add(struct prefix_set *set, struct address_range range, uint32_t value)
{
	set->entries =
		array_reserve(set->entries, &set->capacity, set->count + 1, sizeof(*set->entries));
	set->entries[set->count++] = (struct prefix_entry){.range = range, .value = value};
}

static int compare_entries(const void *first, const void *second)
{
	const struct prefix_entry *a = first, *b = second;

	if (a->range.first != b->range.first)
		return a->range.first < b->range.first ? -1 : 1;
	if (a->range.last != b->range.last)
		return a->range.last > b->range.last ? -1 : 1;
	return (a->value > b->value) - (a->value < b->value);
}

/* Takes and returns a place plus 1. */
static size_t walk_outwards(const struct prefix_set *set, size_t place, address_number_t number)
{
	while (place > 0 && set->entries[place - 1].range.last < number)
		place = set->entries[place - 1].enclosing;
	return place;
}

void prefix_set_finish(struct prefix_set *set)
{
	size_t kept = 0;

	if (set->count > 0)
		qsort(set->entries, set->count, sizeof(*set->entries), compare_entries);
	for (size_t i = 0; i < set->count; i++) {
		struct prefix_entry entry = set->entries[i];

		if (kept > 0 && compare_entries(&entry, &set->entries[kept - 1]) == 0)
			continue;
		entry.enclosing = walk_outwards(set, kept, entry.range.first);
		set->entries[kept++] = entry;
	}
	set->count = kept;
}

void prefix_set_free(struct prefix_set *set)
{
	free(set->entries);
	*set = (struct prefix_set){0};
}

static size_t count_starting_by(const struct prefix_set *set, address_number_t number)
{
	size_t low = 0, high = set->count;

	while (low < high) {
		size_t middle = (low + high) / 2;

		if (set->entries[middle].range.first <= number)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

const struct prefix_entry *prefix_set_find(const struct prefix_set *set,
                                           const struct address *address)
{
	address_number_t number = address_number(address);
	size_t place = walk_outwards(set, count_starting_by(set, number), number);

	if (place == 0)
		return NULL;

	const struct prefix_entry *entry = &set->entries[place - 1];

	if (address_is_v4(address) && entry->range.first < V4_FIRST_NUMBER)
		return NULL;
	return entry;
}

bool prefix_set_overlaps(const struct prefix_set *set, const struct address_range *range)
{
	struct address first = address_of_number(range->first);

	return prefix_set_find(set, &first) ||
	       count_starting_by(set, range->last) > count_starting_by(set, range->first);
}
