/* Numbers texts from 0 in the order of first sight, and keeps an item for each. */
#pragma once

#include "base/map.h"

#define NOT_FOUND UINT32_MAX

struct roster {
	char **names;
	uint8_t *items;
	size_t item_size;
	uint32_t count;
	size_t capacity;
	bool ignores_case; /* the first spelling is kept */
	uint64_t seed;
	struct map numbers;
};

void roster_init(struct roster *roster, size_t item_size, bool ignores_case);
void roster_free(struct roster *roster);

uint32_t roster_find(const struct roster *roster, const char *name);
/* Returns the name's number. A new name gets a zeroed item, and may move the other items. */
uint32_t roster_add(struct roster *roster, const char *name);

static inline void *roster_item(const struct roster *roster, uint32_t number)
{
	return roster->items + number * roster->item_size;
}

/* A key for a map from two numbers. */
static inline uint64_t pair_key(uint32_t first, uint32_t second)
{
	return ((uint64_t)first << 32 | second) + 1;
}
