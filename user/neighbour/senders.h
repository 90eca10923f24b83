/* Numbers the routers that deliver traffic and have no name, so that they can be listed.
 *
 * Anyone on the link can forge MAC addresses. So a sender keeps its number until it falls silent,
 * and a newcomer gets one of the last numbers only if it is likely to be real. */
#pragma once

#include "base/map.h"
#include "bpf/hop.h"
#include "window/neighbour.h"

/* Up to so many places go to anyone, and up to so many to senders that have finished a handshake.
 * The rest are for those that ARP or neighbour discovery has seen. */
enum { SENDERS_OF_ANY_KIND = MAX_SENDERS / 2, SENDERS_WITH_A_HANDSHAKE = MAX_SENDERS / 4 * 3 };

struct sender {
	struct hop hop; /* of its first packet */
	uint64_t key;   /* 0 in a free place */
	bool was_heard; /* since senders_expire() */
};

struct senders {
	struct map places; /* by key */
	uint64_t seed;
	uint64_t refused; /* packets of senders that found no place */
	struct sender all[MAX_SENDERS];
};

void senders_init(struct senders *senders);
void senders_free(struct senders *senders);

/* From FIRST_SENDER up, or 0 if the hop shows nothing or there is no room. The keys of `bound_macs`
 * are MAC addresses that ARP or neighbour discovery has seen. */
uint16_t senders_number(struct senders *senders, const struct hop *hop, bool has_finished,
                        const struct map *bound_macs);
/* Frees the places of those that have been silent since the last call. */
void senders_expire(struct senders *senders);
