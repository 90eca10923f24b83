/* What a set of identities looks like, to tell an operator's new name from a stranger's. */
#pragma once

#include "base/name_index.h"

enum { SHAPE_SIZE = 256 };

enum likeness {
	LIKE_CLOSELY, /* in the same domain, or the same but for digits */
	LIKE_IN_FORM, /* also built the same way, or with the same constant first or last word */
	LIKE_SEVERAL, /* the same, but like several names, so that one name is not like itself */
};

struct shapes {
	struct name_index traits;
	struct name_index variants;
};

void shapes_init(struct shapes *shapes);
void shapes_free(struct shapes *shapes);
void shapes_add(struct shapes *shapes, const char *identity, uint32_t weight);

/* The weight of the largest group of added names that the identity is like; 0 if there is none. */
uint64_t shapes_support(const struct shapes *shapes, const char *identity, enum likeness likeness);

/* In lower case and without a final dot. */
void identity_canonical(const char *identity, char canonical[SHAPE_SIZE]);
/* Writes '#' for each number, in place. */
void identity_mask_numbers(char *canonical);
/* The domain that someone registered, within a canonical identity; NULL if it is no host name. */
const char *identity_domain(const char *canonical);
