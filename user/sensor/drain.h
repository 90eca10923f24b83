/* Takes what the programs have seen out of the kernel. Times are those of clock_monotonic_ns(). */
#pragma once

#include "sensor/programs.h"
#include "window/observation.h"

struct observer {
	void (*take)(void *context, const struct observation *observations, size_t count);
	void *context;
};

/* Hands over what was seen before `until_ns`. Returns how full the fullest ring was, 0 to 1. */
double drain_rings(struct programs *programs, int64_t until_ns, struct observer observer);

/* Hands over what has found no room since the last call. */
void drain_overflows(struct programs *programs, struct observer observer);

/* Keeps a place among the overflows for an address, so that a flood of others cannot take it. */
void reserve_overflow(struct programs *programs, const struct address *server);

/* Counts and closes the handshakes whose time is up. Returns whether any is still open. */
bool expire_handshakes(struct programs *programs);

/* The sums over all CPUs. */
struct counters read_counters(const struct programs *programs);
