/* The routes of one family, sorted, each with a link to the one around it. */
#pragma once

#include "asmap/source.h"

enum { NESTING_LIMIT = 128 };

struct route {
	struct span span;
	int bits;
	uint32_t asn;
	uint16_t seen; /* by how many peers, if the table says */
	char country[3];
};

/* Set `bits`, and leave the rest zero. */
struct ranges {
	int bits;
	uint8_t *entries;
	size_t count;
	size_t capacity;
	uint32_t *starts; /* the first entry for each value of the top 16 bits */
};

void ranges_add(struct ranges *ranges, const struct route *route);
/* Ends the adding. Of equal ranges the most seen stays, then the first. Returns false if ranges
 * nest deeper than the limit, which keeps lookups short. */
bool ranges_finish(struct ranges *ranges);
/* Of the ranges that hold the address, finds the one that starts last, then ends first. */
void ranges_find(const struct ranges *ranges, position_t position, struct match *match);
void ranges_free(struct ranges *ranges);
