/* Has the programs sum a server's answers in the kernel, so that they need no records.
 *
 * An answer is summed only if its CPU has a place for the server, and until a time that the daemon
 * sets: the end of its minute. Any other answer goes through the ring, with its time and client. So
 * a sum never holds answers of two minutes, even if the daemon stalls. */
#pragma once

#include "sensor/drain.h"

/* In the time of clock_monotonic_ns(). With 0, every answer goes through the rings. */
void answer_sums_allow_until(struct programs *programs, int64_t until_ns);
/* For an answer that came through this CPU's ring: gives its server a place, if that is free. */
void answer_sums_offer(struct programs *programs, unsigned cpu, const struct address *server);
void answer_sums_drain(struct programs *programs, unsigned cpu, struct observer observer);
/* Frees the places that have had no answer since the last call. */
void answer_sums_release_idle(struct programs *programs);
