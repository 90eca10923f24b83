/* A hash table from nonzero 64-bit keys to values held in place. Its hash is seeded, so senders
 * cannot choose keys that collide. Adding or removing a key moves other values. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct map {
	uint8_t *slots;
	size_t slot_size;
	size_t capacity; /* a power of two, or 0 */
	size_t count;
	uint64_t seed;
};

void map_init(struct map *map, size_t value_size);
/* Leaves the map empty and usable. */
void map_clear(struct map *map);

/* Returns the value of a key that is not in the map yet, zeroed. */
void *map_add(struct map *map, uint64_t key);
/* Returns the key's value, which it adds if need be. */
void *map_get(struct map *map, uint64_t key);
void map_remove(struct map *map, void *value);

/* The first value from slot `*position` on, or NULL; moves the position past it. */
void *map_next(const struct map *map, size_t *position);

#define MAP_FOR_EACH(value, map) \
	for (size_t position_##value = 0; ((value) = map_next(map, &position_##value));)

/* A bijection that spreads every bit over all others. */
static inline uint64_t hash_mix(uint64_t value)
{
	value = (value ^ value >> 32) * 0xd6e8feb86659fd93ULL;
	value = (value ^ value >> 32) * 0xd6e8feb86659fd93ULL;
	return value ^ value >> 32;
}

static inline uint64_t map_key(const void *value)
{
	return ((const uint64_t *)value)[-1];
}

static inline uint64_t *map_slot(const struct map *map, size_t index)
{
	return (uint64_t *)(map->slots + (index & (map->capacity - 1)) * map->slot_size);
}

static inline size_t map_home(const struct map *map, uint64_t key)
{
	return hash_mix(key ^ map->seed);
}

static inline void *map_find(const struct map *map, uint64_t key)
{
	if (map->capacity == 0)
		return NULL;
	for (size_t index = map_home(map, key);; index++) {
		uint64_t *slot = map_slot(map, index);

		if (*slot == key)
			return slot + 1;
		if (*slot == 0)
			return NULL;
	}
}

/* GCC drops a call that it does not inline, as it takes a prefetch for having no effect. */
__attribute__((always_inline)) static inline void map_prefetch(const struct map *map, uint64_t key)
{
	const uint8_t *slot = map->capacity ? (uint8_t *)map_slot(map, map_home(map, key)) : NULL;

	/* A slot may lie in two cache lines, and a search often goes on to the next. */
	if (slot) {
		__builtin_prefetch(slot, 1);
		__builtin_prefetch(slot + map->slot_size, 1);
	}
}
