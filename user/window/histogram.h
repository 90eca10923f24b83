/* A sparse histogram of RTTs. Below 128 microseconds each value has its own bucket; from there on
 * each doubling has 64, so a bucket's middle is within 0.8% of all that it holds.
 * The buckets are part of the stored formats, and schema/ has the same arithmetic. */
#pragma once

#include <stddef.h>
#include <stdint.h>

enum { HISTOGRAM_BUCKETS = 1728, HISTOGRAM_COUNT_BITS = 48 };

/* NULL is the empty histogram. */
struct histogram {
	uint32_t length;
	uint32_t capacity;
	uint64_t entries[]; /* ascending; each a bucket above a count */
};

static inline uint32_t entry_bucket(uint64_t entry)
{
	return entry >> HISTOGRAM_COUNT_BITS;
}

static inline uint64_t entry_count(uint64_t entry)
{
	return entry & ((1ULL << HISTOGRAM_COUNT_BITS) - 1);
}

static inline uint32_t histogram_length(const struct histogram *histogram)
{
	return histogram ? histogram->length : 0;
}

uint32_t histogram_bucket(uint32_t rtt_us);
double bucket_middle_us(uint32_t bucket);

/* Both return the bytes by which the histogram grew. */
size_t histogram_add(struct histogram **histogram, uint32_t bucket, uint64_t count);
size_t histogram_merge(struct histogram **into, const struct histogram *from);

/* Empties it and keeps its memory. */
void histogram_reset(struct histogram *histogram);

uint64_t histogram_samples(const struct histogram *histogram);

/* In milliseconds; NAN without samples. */
double histogram_mean(const struct histogram *histogram);

/* In milliseconds, interpolated as percentile_cont does; NAN without samples. */
double histogram_quantile(const struct histogram *histogram, double fraction);
