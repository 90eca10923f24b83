/* The addresses that a round will probe, at 16 bytes each. */
#pragma once

#include "catchment/blocklist.h"

enum { MOST_TARGETS = 100000000 };

/* Entries of the hitlists that are not probed. */
struct skipped_entries {
	uint64_t no_candidate;
	uint64_t special;
	uint64_t blocked;
	uint64_t no_source;
	uint64_t repeated;
};

/* Starts zeroed. The caller fills the first group before it reads. */
struct targets {
	struct prefix_set special;
	struct prefix_set blocked;
	bool takes_v4;
	bool takes_v6;

	struct address *addresses;
	size_t count;
	size_t capacity;
	struct skipped_entries skipped;
};

int targets_read(struct targets *targets, struct input *hitlist, struct error *error);

/* Sorts the targets and drops repeats. Returns the number of their /24s and /56s. */
uint64_t targets_sort(struct targets *targets);
void targets_shuffle(struct targets *targets);
void targets_free(struct targets *targets);
