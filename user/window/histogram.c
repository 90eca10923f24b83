#include "window/histogram.h"

#include "base/memory.h"

#include <math.h>
#include <string.h>

enum { STEP_BITS = 6, STEPS = 1 << STEP_BITS, FIRST_CAPACITY = 2 };

uint32_t histogram_bucket(uint32_t rtt_us)
{
	if (rtt_us < 2 * STEPS)
		return rtt_us;

	uint32_t shift = 31 - __builtin_clz(rtt_us) - STEP_BITS;

	return shift * STEPS + (rtt_us >> shift);
}

double bucket_middle_us(uint32_t bucket)
{
	if (bucket < 2 * STEPS)
		return bucket;

	uint64_t width = 1ULL << (bucket / STEPS - 1);

	return (double)((bucket % STEPS + STEPS) * width) + (double)(width - 1) / 2;
}

static size_t make_room(struct histogram **place)
{
	struct histogram *old = *place;
	uint32_t length = histogram_length(old);

	if (old && length < old->capacity)
		return 0;

	uint32_t capacity = old ? length * 2 : FIRST_CAPACITY;
	size_t added = (capacity - length) * sizeof(uint64_t) + (old ? 0 : 2 * sizeof(*old));

	*place = xreallocarray(old, 1, sizeof(*old) + capacity * sizeof(uint64_t));
	(*place)->length = length;
	(*place)->capacity = capacity;
	return added;
}

size_t histogram_add(struct histogram **place, uint32_t bucket, uint64_t count)
{
	uint32_t length = histogram_length(*place);
	uint32_t low = 0;

	for (uint32_t high = length; low < high;) {
		uint32_t middle = (low + high) / 2;

		if (entry_bucket((*place)->entries[middle]) < bucket)
			low = middle + 1;
		else
			high = middle;
	}
	if (low < length && entry_bucket((*place)->entries[low]) == bucket) {
		(*place)->entries[low] += count;
		return 0;
	}

	size_t added = make_room(place);
	uint64_t *entry = &(*place)->entries[low];

	memmove(entry + 1, entry, (length - low) * sizeof(*entry));
	*entry = (uint64_t)bucket << HISTOGRAM_COUNT_BITS | count;
	(*place)->length++;
	return added;
}

size_t histogram_merge(struct histogram **into, const struct histogram *from)
{
	size_t added = 0;

	for (uint32_t i = 0; i < histogram_length(from); i++)
		added += histogram_add(into, entry_bucket(from->entries[i]),
		                       entry_count(from->entries[i]));
	return added;
}

void histogram_reset(struct histogram *histogram)
{
	if (histogram)
		histogram->length = 0;
}

uint64_t histogram_samples(const struct histogram *histogram)
{
	uint64_t samples = 0;

	for (uint32_t i = 0; i < histogram_length(histogram); i++)
		samples += entry_count(histogram->entries[i]);
	return samples;
}

double histogram_mean(const struct histogram *histogram)
{
	double sum_us = 0;

	if (histogram_length(histogram) == 0)
		return NAN;
	for (uint32_t i = 0; i < histogram->length; i++) {
		uint64_t entry = histogram->entries[i];

		sum_us += bucket_middle_us(entry_bucket(entry)) * (double)entry_count(entry);
	}
	return sum_us / (double)histogram_samples(histogram) / 1000;
}

/* The sample with `rank` smaller ones before it. */
static double sample_at(const struct histogram *histogram, uint64_t rank)
{
	uint32_t i = 0;

	for (; i + 1 < histogram->length && rank >= entry_count(histogram->entries[i]); i++)
		rank -= entry_count(histogram->entries[i]);
	return bucket_middle_us(entry_bucket(histogram->entries[i]));
}

double histogram_quantile(const struct histogram *histogram, double fraction)
{
	uint64_t samples = histogram_samples(histogram);

	if (samples == 0)
		return NAN;

	double position = fraction * (double)(samples - 1);
	double below = sample_at(histogram, (uint64_t)floor(position));
	double above = sample_at(histogram, (uint64_t)ceil(position));

	/* To the microsecond, and a half always upwards, so that SQL gives the very same. */
	return floor(below + (above - below) * (position - floor(position)) + 0.500001) / 1000;
}
