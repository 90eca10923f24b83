/* Knows a capture by its packets, whatever its name, format and compression. Each packet's time
 * and bytes are chained into a digest, so a file that was cut off is a prefix of the whole.
 * Digests and places are stored in the database: their arithmetic must never change. */
#pragma once

#include "base/map.h"
#include "capture/packets/frame.h"

enum { MAX_CHECKPOINTS = 56 };

struct identity {
	uint64_t packets;
	uint64_t digest;
	uint64_t checkpoints[MAX_CHECKPOINTS]; /* the digests at packet 1, 2, 4, 8 and so on */
	struct map hours;                      /* from hour_key() to the number of packets */
};

static inline uint64_t hour_key(int64_t hour_s)
{
	return hour_s + 1;
}

/* How many checkpoints so many packets have. */
static inline size_t checkpoint_count(uint64_t packets)
{
	return packets ? 64 - __builtin_clzll(packets) : 0;
}

void identity_init(struct identity *identity);
/* Returns the packet's place among those of its hour. */
uint64_t identity_add(struct identity *identity, const struct frame *frame);
void identity_free(struct identity *identity);

/* The number of packets at the last checkpoint that both have in common, among the first `count`.
 */
uint64_t checkpoints_agree_until(const uint64_t *a, const uint64_t *b, size_t count);
