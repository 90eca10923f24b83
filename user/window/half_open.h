/* Finds the unfinished handshakes, for the daemon and the capture reader alike.
 *
 * A connection waits from its SYN-ACK until its ACK. If the timeout passes first, it is reported,
 * and is then remembered as settled: a server sends the SYN-ACK again for half a minute, and the
 * attempt must count once. Both kinds are kept in order of their last SYN-ACK, so finding what is
 * due takes no search. The caller names each connection by a nonzero key. */
#pragma once

#include "base/map.h"
#include "window/observation.h"

struct half_open {
	struct map places;                        /* in `connections`, by key */
	struct half_open_connection *connections; /* the first few are the heads of the lists */
	size_t count;
	size_t capacity;
	size_t limit;
};

/* At `limit` connections the oldest settled one makes room. If all wait, a newcomer is refused. */
void half_open_init(struct half_open *table, size_t limit);
void half_open_free(struct half_open *table);

static inline bool half_open_knows(const struct half_open *table, uint64_t key)
{
	return map_find(&table->places, key);
}

/* 0 for a connection that is not known. */
uint16_t half_open_arrival(const struct half_open *table, uint64_t key);

/* Keeps the client, the server and the passage of `ends`. Returns false if there was no room. */
bool half_open_synack(struct half_open *table, uint64_t key, const struct observation *ends,
                      int64_t time_ns);
void half_open_ack(struct half_open *table, uint64_t key);
/* The same for an ACK that may be handed over before its SYN-ACK. */
void half_open_settle(struct half_open *table, uint64_t key, int64_t time_ns);
/* For when ACKs may have been missed: none of those that wait is reported. */
void half_open_forget_waiting(struct half_open *table);

/* Takes a connection whose last SYN-ACK was sent before that time, if there is one. */
bool half_open_take(struct half_open *table, int64_t before_ns, struct observation *unfinished);
