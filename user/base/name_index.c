#include "base/name_index.h"

#include "base/memory.h"
#include "base/random.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

void roster_init(struct roster *roster, size_t item_size, bool ignores_case)
{
	*roster = (struct roster){.item_size = item_size ? item_size : 1,
	                          .ignores_case = ignores_case,
	                          .seed = random_u64()};
	map_init(&roster->numbers, sizeof(uint32_t));
}

void roster_free(struct roster *roster)
{
	for (uint32_t i = 0; i < roster->count; i++)
		free(roster->names[i]);
	free(roster->names);
	free(roster->items);
	map_clear(&roster->numbers);
}

/* Leaves in `key` where the name is, or where it would go. */
static uint32_t search(const struct roster *roster, const char *name, uint64_t *key)
{
	uint64_t hash = roster->seed;

	for (const unsigned char *at = (const unsigned char *)name; *at; at++)
		hash = hash_mix(hash + (roster->ignores_case ? tolower(*at) : *at));
	for (*key = hash | 1;; *key += 2) {
		const uint32_t *number = map_find(&roster->numbers, *key);

		if (!number)
			return NOT_FOUND;

		const char *known = roster->names[*number];

		if ((roster->ignores_case ? strcasecmp(known, name) : strcmp(known, name)) == 0)
			return *number;
	}
}

uint32_t roster_find(const struct roster *roster, const char *name)
{
	uint64_t key;

	return search(roster, name, &key);
}

uint32_t roster_add(struct roster *roster, const char *name)
{
	uint64_t key;
	uint32_t number = search(roster, name, &key);

	if (number != NOT_FOUND)
		return number;
	number = roster->count++;
	if (number == roster->capacity) {
		roster->names = array_reserve(roster->names, &roster->capacity, roster->count,
		                              sizeof(*roster->names));
		roster->items = xreallocarray(roster->items, roster->capacity, roster->item_size);
	}
	roster->names[number] = xstrdup(name);
	memset(roster_item(roster, number), 0, roster->item_size);
	*(uint32_t *)map_add(&roster->numbers, key) = number;
	return number;
}
