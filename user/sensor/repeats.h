/* Follows the handshakes whose SYN-ACK was sent again, until they finish or their time is up.
 *
 * A client that does not hear the server repeats its SYN, and the server repeats its SYN-ACK. So
 * it is enough to follow these, which costs a sound handshake nothing in the kernel, and leaves out
 * the forged SYNs that are answered once with a cookie. */
#pragma once

#include "window/half_open.h"

struct repeats {
	struct half_open half_open;
	uint64_t seed;
	uint64_t lost_acks;
	uint64_t unfinished;
	uint64_t refused;
};

void repeats_init(struct repeats *repeats);
void repeats_free(struct repeats *repeats);

void repeats_add_synack(struct repeats *repeats, const struct observation *synack, int64_t time_ns);
void repeats_add_ack(struct repeats *repeats, const struct observation *handshake, int64_t time_ns);
/* None of the handshakes that are followed now will be reported. */
void repeats_forget_waiting(struct repeats *repeats);
/* Takes the number of ACKs so far that found no room in a ring. */
void repeats_note_lost_acks(struct repeats *repeats, uint64_t total);

/* Takes a handshake whose last SYN-ACK was sent before that time, if there is one. */
bool repeats_take_unfinished(struct repeats *repeats, int64_t before_ns,
                             struct observation *unfinished);
