/* AS names by number. */
#pragma once

#include "base/buffer.h"
#include "base/map.h"

enum { AS_NAME_LIMIT = 200, NAMES_LIMIT = 500000 };

struct names {
	struct map offsets;
	struct buffer text;
};

void names_init(struct names *names);
void names_free(struct names *names);

/* The first name of an AS stays, and names past the limit are left out. */
void names_add(struct names *names, uint32_t asn, const char *name, size_t length);
const char *names_find(const struct names *names, uint32_t asn);

/* Makes a printable name, shortened between characters if need be. Returns `out`. */
char *name_clean(char out[AS_NAME_LIMIT + 1], const char *name, size_t length);
