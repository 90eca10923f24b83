#include "window/sketch.h"

#include "base/memory.h"

#include <math.h>
#include <stdlib.h>

enum { FIRST_CAPACITY = 4, LONGEST_LIST = 256 };

static void make_dense(struct sketch *sketch)
{
	uint8_t *registers = xcalloc(SKETCH_REGISTERS, 1);

	for (size_t i = 0; i < sketch->length; i++)
		registers[register_index(sketch->list[i])] = (uint8_t)sketch->list[i];
	free(sketch->list);
	*sketch = (struct sketch){.registers = registers, .is_dense = true};
}

/* Returns whether it is still a list. */
static bool grow(struct sketch *sketch, size_t *bytes_left)
{
	size_t capacity = sketch->capacity ? sketch->capacity * 2 : FIRST_CAPACITY;
	size_t old_size = sketch->capacity * sizeof(hll_register_t);
	size_t size =
		capacity > LONGEST_LIST ? SKETCH_REGISTERS : capacity * sizeof(hll_register_t);

	*bytes_left += old_size;
	if (size > *bytes_left) {
		sketch_give_up(sketch);
		return false;
	}
	*bytes_left -= size;
	if (capacity > LONGEST_LIST) {
		make_dense(sketch);
		return false;
	}
	sketch->list = xreallocarray(sketch->list, capacity, sizeof(hll_register_t));
	sketch->capacity = capacity;
	return true;
}

/* The first entry that is not below the value's register; written to compile without branches. */
static size_t find_place(const struct sketch *sketch, hll_register_t value)
{
	hll_register_t lowest = register_index(value) << 8;
	size_t place = 0;
	size_t length = sketch->length;

	for (; length > 1; length -= length / 2)
		place += sketch->list[place + length / 2 - 1] < lowest ? length / 2 : 0;
	return place + (length == 1 && sketch->list[place] < lowest);
}

bool sketch_add_to_list(struct sketch *sketch, hll_register_t value, size_t *bytes_left)
{
	size_t place = find_place(sketch, value);

	if (place < sketch->length &&
	    register_index(sketch->list[place]) == register_index(value)) {
		if (register_rank(sketch->list[place]) >= register_rank(value))
			return false;
		sketch->list[place] = value | SKETCH_FRESH;
	} else if (sketch->length < sketch->capacity ||
	           (!sketch->is_lost && grow(sketch, bytes_left))) {
		memmove(sketch->list + place + 1, sketch->list + place,
		        (sketch->length++ - place) * sizeof(hll_register_t));
		sketch->list[place] = value | SKETCH_FRESH;
	} else if (sketch->is_dense) {
		sketch->registers[register_index(value)] = register_rank(value) | SKETCH_FRESH;
	}
	return true;
}

size_t sketch_registers(const struct sketch *sketch, bool only_fresh,
                        hll_register_t registers[SKETCH_REGISTERS])
{
	uint32_t wanted = only_fresh ? SKETCH_FRESH : SKETCH_MAX_RANK;
	uint32_t length = sketch->is_dense ? SKETCH_REGISTERS : sketch->length;
	size_t count = 0;

	for (uint32_t i = 0; i < length; i++) {
		hll_register_t value =
			sketch->is_dense ? i << 8 | sketch->registers[i] : sketch->list[i];

		registers[count] = value & ~(hll_register_t)SKETCH_FRESH;
		count += (value & wanted) != 0;
	}
	return count;
}

void sketch_mark_sent(struct sketch *sketch)
{
	for (size_t i = 0; i < sketch->length; i++)
		sketch->list[i] &= ~(hll_register_t)SKETCH_FRESH;
	for (size_t i = 0; sketch->is_dense && i < SKETCH_REGISTERS; i++)
		sketch->registers[i] &= SKETCH_MAX_RANK;
}

void sketch_give_up(struct sketch *sketch)
{
	sketch_free(sketch);
	sketch->is_lost = true;
}

void sketch_free(struct sketch *sketch)
{
	free(sketch->list);
	*sketch = (struct sketch){0};
}

/* Linear counting for few registers; otherwise Ertl's improved estimator (arXiv:1702.01284), whose
 * series for the empty registers removes HyperLogLog's bias in the middle range. */
uint64_t registers_estimate(const hll_register_t *registers, size_t count)
{
	double empty = 1 - (double)count / SKETCH_REGISTERS;

	if (count <= SKETCH_FEW)
		return llround(-SKETCH_REGISTERS * log(empty));

	double sum = empty * SKETCH_REGISTERS;

	for (int k = 1; empty > 1e-6; k++) {
		empty *= empty;
		sum += ldexp(empty * SKETCH_REGISTERS, k - 1);
	}
	for (size_t i = 0; i < count; i++)
		sum += ldexp(1, -register_rank(registers[i]));
	return llround((double)SKETCH_REGISTERS * SKETCH_REGISTERS / (2 * M_LN2) / sum);
}
