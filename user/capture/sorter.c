#include "capture/sorter.h"

#include <stdlib.h>

enum {
	LOT = 1 << 16,
	RUN = 256,
	BIN_BITS = 12,
	FAMILY_BINS = 1 << BIN_BITS,
	ANSWERS_BIN = 2 * FAMILY_BINS, /* the last, as an answer counts only after a query */
	BINS
};

struct sorter {
	struct windows *windows;
	size_t count;
	uint32_t starts[BINS + 1];
	uint16_t bins[LOT];
	uint16_t order[LOT];
	struct observation held[LOT];
};

struct sorter *sorter_new(struct windows *windows)
{
	struct sorter *sorter = xcalloc(1, sizeof(*sorter));

	sorter->windows = windows;
	return sorter;
}

/* An IPv4 /12. IPv6 addresses differ little in their first 12 bits, so there it is the next 12. */
static uint16_t bin_of(const struct observation *observation)
{
	const struct address *client = &observation->client;

	if (observation->kind == OBSERVED_ANSWERS)
		return ANSWERS_BIN;
	if (address_is_v4(client))
		return be32toh(client->words[3]) >> (32 - BIN_BITS);
	return FAMILY_BINS + (be32toh(client->words[0]) >> (32 - 2 * BIN_BITS)) % FAMILY_BINS;
}

static void hand_over(struct sorter *sorter)
{
	struct observation run[RUN];

	for (size_t bin = 0; bin < BINS; bin++)
		sorter->starts[bin + 1] += sorter->starts[bin];
	for (size_t i = 0; i < sorter->count; i++)
		sorter->order[sorter->starts[sorter->bins[i]]++] = i;
	for (size_t i = 0; i < sorter->count; i++) {
		run[i % RUN] = sorter->held[sorter->order[i]];
		if (i % RUN == RUN - 1 || i == sorter->count - 1)
			windows_add(sorter->windows, run, i % RUN + 1);
	}
	memset(sorter->starts, 0, sizeof(sorter->starts));
	sorter->count = 0;
}

void sorter_add(struct sorter *sorter, const struct observation *observations, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		uint16_t bin = bin_of(&observations[i]);

		sorter->starts[bin + 1]++;
		sorter->bins[sorter->count] = bin;
		sorter->held[sorter->count++] = observations[i];
		if (sorter->count == LOT)
			hand_over(sorter);
	}
}

void sorter_finish(struct sorter *sorter)
{
	hand_over(sorter);
	free(sorter);
}
