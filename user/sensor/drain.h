/* Takes what the programs have seen out of the kernel. Times are those of clock_monotonic_ns(). */
#pragma once

#include "sensor/programs.h"
#include "window/observation.h"

struct observer {
	void (*take)(void *context, const struct observation *observations, size_t count);
	void *context;
};

/* Hands over what was seen before `until_ns`. */
void drain_rings(struct programs *programs, int64_t until_ns, struct observer observer);

/* Hands over the handshakes that were unfinished by then. The rings must hold nothing earlier. */
void drain_unfinished(struct programs *programs, int64_t drained_until_ns,
                      struct observer observer);

/* Counts and closes the handshakes whose time is up. Returns whether any is still open. */
bool expire_handshakes(struct programs *programs);

/* The sums over all CPUs. */
struct counters read_counters(const struct programs *programs);
struct diagnostics read_diagnostics(const struct programs *programs);

/* Takes the example that this CPU holds, if it has one. */
bool take_example(struct programs *programs, unsigned cpu, enum example_kind kind,
                  struct example *example);
