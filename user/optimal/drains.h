/* Where clients went when they last lost what a what-if withdraws, from anyrtt.drain_moves(). */
#pragma once

#include "optimal/withdrawal.h"

struct drain_move {
	struct session to;
	float added_ms; /* NAN if unknown */
};

/* Those who left together. What does not tell them apart is 0, "" or NOT_FOUND. */
struct drain_group {
	struct session from;
	int family;
	uint32_t asn;
	const char *country; /* NULL: all of them, where "" is the unknown one */
};

struct drains {
	struct name_index groups;
	struct drain_move *moves;
	size_t move_count;
	size_t move_capacity;
	int64_t last_drain; /* its start, or 0 */
};

void drains_init(struct drains *drains);
void drains_free(struct drains *drains);

/* Keeps only the moves to what stays. */
int drains_read(struct drains *drains, struct matrix *matrix, const struct withdrawal *withdrawal,
                const struct stored_input *input, struct error *error);

/* Returns the group's moves, the commonest first, or NULL. */
const struct drain_move *drains_find(const struct drains *drains, const struct drain_group *group,
                                     size_t *count);
