/* A HyperLogLog sketch of client addresses: 4,096 registers, kept as a list while few are set.
 * The hash and the registers are part of the stored formats: sketches of any age must merge. */
#pragma once

#include "base/address.h"

#include <stddef.h>

enum {
	SKETCH_INDEX_BITS = 12,
	SKETCH_REGISTERS = 1 << SKETCH_INDEX_BITS,
	SKETCH_MAX_RANK = 31,
	/* Up to this many set registers, their number alone gives the best estimate. */
	SKETCH_FEW = 1024,
	/* Beside a rank: the register has changed since sketch_mark_sent(). */
	SKETCH_FRESH = 0x80,
};

/* A register's index above a byte for its rank. */
typedef uint32_t hll_register_t;

/* Starts zeroed. */
struct sketch {
	union {
		hll_register_t *list; /* ascending */
		uint8_t *registers;
	};
	uint16_t length;
	uint16_t capacity;
	bool is_dense;
	bool is_lost; /* it found no memory, so its count is unknown */
};

static inline uint32_t register_index(hll_register_t value)
{
	return value >> 8;
}

static inline uint8_t register_rank(hll_register_t value)
{
	return value & SKETCH_MAX_RANK;
}

static inline uint64_t sketch_scramble(uint64_t value)
{
	value = (value ^ value >> 30) * 0xbf58476d1ce4e5b9ULL;
	value = (value ^ value >> 27) * 0x94d049bb133111ebULL;
	return value ^ value >> 31;
}

static inline hll_register_t register_of(const struct address *client)
{
	uint64_t hash = sketch_scramble(sketch_scramble(be64toh(client->halves[0]) + 1) ^
	                                be64toh(client->halves[1]));
	uint32_t rank = __builtin_ctzll(hash | 1ULL << (SKETCH_MAX_RANK - 1)) + 1;

	return (uint32_t)(hash >> (64 - SKETCH_INDEX_BITS)) << 8 | rank;
}

/* Registers are spread evenly, so in a list too a register lies about here. */
static inline size_t sketch_guess(const struct sketch *sketch, hll_register_t value)
{
	return register_index(value) * (sketch->is_dense ? SKETCH_REGISTERS : sketch->length) >>
	       SKETCH_INDEX_BITS;
}

/* For prefetching. */
static inline const void *sketch_likely_place(const struct sketch *sketch, hll_register_t value)
{
	return (const void *)((uintptr_t)sketch->list +
	                      sketch_guess(sketch, value) *
	                              (sketch->is_dense ? 1 : sizeof(hll_register_t)));
}

bool sketch_add_to_list(struct sketch *sketch, hll_register_t value, size_t *bytes_left);

/* Returns false if the sketch covers that value already. Growth is taken from `*bytes_left`; when
 * that is too little the sketch is lost. */
static inline bool sketch_add(struct sketch *sketch, hll_register_t value, size_t *bytes_left)
{
	if (!sketch->is_dense)
		return sketch_add_to_list(sketch, value, bytes_left);
	if (register_rank(sketch->registers[register_index(value)]) >= register_rank(value))
		return false;
	sketch->registers[register_index(value)] = register_rank(value) | SKETCH_FRESH;
	return true;
}

/* Writes the set registers, or only the fresh ones, in ascending order. Returns their number. */
size_t sketch_registers(const struct sketch *sketch, bool only_fresh,
                        hll_register_t registers[SKETCH_REGISTERS]);
void sketch_mark_sent(struct sketch *sketch);
void sketch_give_up(struct sketch *sketch);
void sketch_free(struct sketch *sketch);

/* The number of distinct addresses behind a sketch's registers. */
uint64_t registers_estimate(const hll_register_t *registers, size_t count);
