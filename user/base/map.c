#include "base/map.h"

#include "base/memory.h"
#include "base/random.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { FIRST_CAPACITY = 16, PAGE = 4096, HUGE_PAGE = 2 << 20 };

/* A large table is read all over, so huge pages save it most page faults and TLB misses. */
static uint8_t *new_slots(size_t capacity, size_t slot_size)
{
	uint8_t *slots = xcalloc(capacity, slot_size);
	size_t unaligned = -(uintptr_t)slots % HUGE_PAGE;

	if (capacity * slot_size >= unaligned + HUGE_PAGE)
		madvise(slots + unaligned,
		        (capacity * slot_size - unaligned) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
	/* A search reads before it writes, which would take two faults for a new page. */
	for (size_t at = 0; at < capacity * slot_size; at += PAGE)
		*(volatile uint8_t *)&slots[at] = 0;
	return slots;
}

void map_init(struct map *map, size_t value_size)
{
	*map = (struct map){.slot_size = sizeof(uint64_t) + (value_size + 7) / 8 * 8};
}

void map_clear(struct map *map)
{
	free(map->slots);
	*map = (struct map){.slot_size = map->slot_size};
}

static uint64_t *free_slot(const struct map *map, uint64_t key)
{
	size_t index = map_home(map, key);

	while (*map_slot(map, index) != 0)
		index++;
	return map_slot(map, index);
}

static void grow(struct map *map)
{
	struct map old = *map;
	void *value;

	if (old.capacity == 0)
		map->seed = random_u64();
	map->capacity = old.capacity ? old.capacity * 2 : FIRST_CAPACITY;
	map->slots = new_slots(map->capacity, map->slot_size);
	MAP_FOR_EACH (value, &old)
		memcpy(free_slot(map, map_key(value)), (uint64_t *)value - 1, map->slot_size);
	free(old.slots);
}

void *map_add(struct map *map, uint64_t key)
{
	if (map->count >= map->capacity / 4 * 3)
		grow(map);

	uint64_t *slot = free_slot(map, key);

	*slot = key;
	map->count++;
	return slot + 1;
}

void *map_get(struct map *map, uint64_t key)
{
	void *value = map_find(map, key);

	return value ? value : map_add(map, key);
}

/* Later keys of the same run move up into the hole, so that no search stops short of them. */
void map_remove(struct map *map, void *value)
{
	size_t mask = map->capacity - 1;
	size_t hole = ((uint8_t *)value - map->slots) / map->slot_size;

	for (size_t index = hole + 1; *map_slot(map, index) != 0; index++) {
		size_t home = map_home(map, *map_slot(map, index));

		if (((index - home) & mask) >= ((index - hole) & mask)) {
			memcpy(map_slot(map, hole), map_slot(map, index), map->slot_size);
			hole = index;
		}
	}
	memset(map_slot(map, hole), 0, map->slot_size);
	map->count--;
}

void *map_next(const struct map *map, size_t *position)
{
	while (*position < map->capacity) {
		uint64_t *slot = map_slot(map, (*position)++);

		if (*slot != 0)
			return slot + 1;
	}
	return NULL;
}
