#include "base/name_index.h"

#include "base/memory.h"
#include "base/random.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

void name_index_init(struct name_index *index, size_t item_size, bool ignores_case)
{
	*index = (struct name_index){.item_size = item_size ? item_size : 1,
	                             .ignores_case = ignores_case,
	                             .seed = random_u64()};
	map_init(&index->numbers, sizeof(uint32_t));
}

void name_index_free(struct name_index *index)
{
	for (uint32_t i = 0; i < index->count; i++)
		free(index->names[i]);
	free(index->names);
	free(index->items);
	map_clear(&index->numbers);
}

/* Leaves in `key` where the name is, or where it would go. */
static uint32_t search(const struct name_index *index, const char *name, uint64_t *key)
{
	uint64_t hash = index->seed;

	for (const unsigned char *at = (const unsigned char *)name; *at; at++)
		hash = hash_mix(hash + (index->ignores_case ? tolower(*at) : *at));
	for (*key = hash | 1;; *key += 2) {
		const uint32_t *number = map_find(&index->numbers, *key);

		if (!number)
			return NOT_FOUND;

		const char *known = index->names[*number];

		if ((index->ignores_case ? strcasecmp(known, name) : strcmp(known, name)) == 0)
			return *number;
	}
}

uint32_t name_index_find(const struct name_index *index, const char *name)
{
	uint64_t key;

	return search(index, name, &key);
}

uint32_t name_index_add(struct name_index *index, const char *name)
{
	uint64_t key;
	uint32_t number = search(index, name, &key);

	if (number != NOT_FOUND)
		return number;
	number = index->count++;
	if (number == index->capacity) {
		index->names = array_reserve(index->names, &index->capacity, index->count,
		                             sizeof(*index->names));
		index->items = xreallocarray(index->items, index->capacity, index->item_size);
	}
	index->names[number] = xstrdup(name);
	memset(name_index_item(index, number), 0, index->item_size);
	*(uint32_t *)map_add(&index->numbers, key) = number;
	return number;
}
