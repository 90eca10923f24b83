/* Spaces packets evenly. Time lost to a short stall is made up at twice the rate at most, and time
 * lost to a long one is not, so no more than 10 ms' worth of packets ever go out back to back. */
#pragma once

#include <stddef.h>
#include <stdint.h>

enum { LARGEST_BURST = 32 };

struct pacer {
	size_t burst; /* packets that go out together: one, but at high rates */
	double gap_ns;
	double due_ns;
	double earliest_ns;
};

struct pacer pacer_start(int64_t per_second, int64_t now_ns);
/* When the next burst may go. */
int64_t pacer_next_ns(const struct pacer *pacer);
void pacer_note_burst(struct pacer *pacer, int64_t now_ns);
