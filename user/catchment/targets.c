#include "catchment/targets.h"

#include "base/map.h"
#include "base/memory.h"
#include "base/random.h"
#include "catchment/hitlist.h"

#include <stdlib.h>

/* qsort() takes a second copy of what it sorts, so it gets no more than this at once. */
enum { LONGEST_SORTED_RUN = 1 << 16 };

static int take(void *context, const struct address *address, struct error *error)
{
	struct targets *targets = context;

	if (!address) {
		targets->skipped.no_candidate++;
	} else if (!address_is_host(address) || prefix_set_find(&targets->special, address)) {
		targets->skipped.special++;
	} else if (prefix_set_find(&targets->blocked, address)) {
		targets->skipped.blocked++;
	} else if (!(address_is_v4(address) ? targets->takes_v4 : targets->takes_v6)) {
		targets->skipped.no_source++;
	} else if (targets->count == MOST_TARGETS) {
		return fail(error, "a round may have %d targets", MOST_TARGETS);
	} else {
		targets->addresses = array_reserve(targets->addresses, &targets->capacity,
		                                   targets->count + 1, sizeof(*address));
		targets->addresses[targets->count++] = *address;
	}
	return 0;
}

int targets_read(struct targets *targets, struct input *hitlist, struct error *error)
{
	return hitlist_read(hitlist, (struct hitlist_taker){take, targets}, error);
}

static void swap(struct address *a, struct address *b)
{
	struct address held = *a;

	*a = *b;
	*b = held;
}

static int compare_addresses(const void *a, const void *b)
{
	address_number_t left = address_number(a), right = address_number(b);

	return (left > right) - (left < right);
}

/* Returns a place before which nothing is greater than anything from there on. */
static size_t partition(struct address *addresses, size_t count)
{
	address_number_t pivot = address_number(&addresses[random_u64() % (count - 1)]);

	for (size_t low = 0, high = count - 1;; low++, high--) {
		while (address_number(&addresses[low]) < pivot)
			low++;
		while (address_number(&addresses[high]) > pivot)
			high--;
		if (low >= high)
			return high + 1;
		swap(&addresses[low], &addresses[high]);
	}
}

static void sort(struct address *addresses, size_t count) // NOLINT(misc-no-recursion)
{
	while (count > LONGEST_SORTED_RUN) {
		size_t middle = partition(addresses, count);

		sort(addresses + middle, count - middle);
		count = middle;
	}
	qsort(addresses, count, sizeof(*addresses), compare_addresses);
}

uint64_t targets_sort(struct targets *targets)
{
	struct address *addresses = targets->addresses;
	uint64_t blocks = 1;
	size_t kept = 1;

	if (targets->count == 0)
		return 0;
	sort(addresses, targets->count);
	for (size_t i = 1; i < targets->count; i++) {
		if (address_equal(&addresses[i], &addresses[kept - 1]))
			continue;
		blocks += prefix_of(&addresses[i]) != prefix_of(&addresses[kept - 1]);
		addresses[kept++] = addresses[i];
	}
	targets->skipped.repeated += targets->count - kept;
	targets->count = kept;
	return blocks;
}

void targets_shuffle(struct targets *targets)
{
	uint64_t seed = random_u64();

	for (size_t left = targets->count; left > 1; left--)
		swap(&targets->addresses[left - 1],
		     &targets->addresses[hash_mix(seed + left) % left]);
}

void targets_free(struct targets *targets)
{
	prefix_set_free(&targets->special);
	prefix_set_free(&targets->blocked);
	free(targets->addresses);
}
