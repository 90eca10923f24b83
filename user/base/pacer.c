#include "base/pacer.h"

#include "base/clock.h"

#include <math.h>

enum { MOST_BURSTS_A_SECOND = 6000, LONGEST_ARREARS_MS = 100 };

/* A busy machine wakes us this late; with one packet for each waking we would never catch up. */
enum { LATE_WAKING_MS = 5 };

struct pacer pacer_start(int64_t per_second, int64_t now_ns)
{
	double burst = fmin(ceil((double)per_second / MOST_BURSTS_A_SECOND), LARGEST_BURST);

	return (struct pacer){
		.burst = (size_t)burst,
		.gap_ns = burst * NS_PER_S / (double)per_second,
		.due_ns = (double)now_ns,
	};
}

int64_t pacer_next_ns(const struct pacer *pacer)
{
	return (int64_t)fmax(pacer->due_ns, pacer->earliest_ns);
}

void pacer_note_burst(struct pacer *pacer, int64_t now_ns)
{
	pacer->due_ns = fmax(pacer->due_ns, (double)(now_ns - LONGEST_ARREARS_MS * NS_PER_MS)) +
	                pacer->gap_ns;
	pacer->earliest_ns =
		fmax(pacer->earliest_ns, (double)(now_ns - LATE_WAKING_MS * NS_PER_MS)) +
		pacer->gap_ns / 2;
}
