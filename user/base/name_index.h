/* Numbers texts from 0 in the order of first sight, and keeps an item for each. */
#pragma once

#include "base/map.h"

#define NOT_FOUND UINT32_MAX

struct name_index {
	char **names;
	uint8_t *items;
	size_t item_size;
	uint32_t count;
	size_t capacity;
	bool ignores_case; /* the first spelling is kept */
	uint64_t seed;
	struct map numbers;
};

void name_index_init(struct name_index *index, size_t item_size, bool ignores_case);
void name_index_free(struct name_index *index);

uint32_t name_index_find(const struct name_index *index, const char *name);
/* Returns the name's number. A new name gets a zeroed item, and may move the other items. */
uint32_t name_index_add(struct name_index *index, const char *name);

static inline void *name_index_item(const struct name_index *index, uint32_t number)
{
	return index->items + number * index->item_size;
}

/* A key for a map from two numbers. */
static inline uint64_t pair_key(uint32_t first, uint32_t second)
{
	return ((uint64_t)first << 32 | second) + 1;
}
