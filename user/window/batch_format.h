/* What the writer and the reader of batches agree on, beyond the rows. */
#pragma once

#include "base/address.h"
#include "base/buffer.h"

#define BATCH_MAGIC "anyrtt batch\n"

enum { BATCH_MAGIC_SIZE = sizeof(BATCH_MAGIC) - 1, BATCH_CHECKSUM_SIZE = 4, MARK_RANK_BITS = 5 };

/* Any other value fails the reader. */
static inline uint64_t read_bounded(struct reader *bytes, uint64_t least, uint64_t most)
{
	uint64_t value = reader_varint(bytes);

	if (value >= least && value <= most)
		return value;
	bytes->failed = true;
	return least;
}

/* A prefix is stored as the number that its own bits make. */
static inline int bits_after_prefix(int family)
{
	return 64 - (family == 4 ? PREFIX_LENGTH_V4 : PREFIX_LENGTH_V6);
}

static inline void write_prefix(struct buffer *batch, prefix_t prefix)
{
	buffer_add_varint(batch, prefix >> bits_after_prefix(prefix_family(prefix)));
}

/* A row of family 6 may hold IPv4 clients that came through NAT64. This bit registers their
 * prefixes.
 */
#define TRANSLATED_PREFIX (1ULL << PREFIX_LENGTH_V6)

static inline void write_client_prefix(struct buffer *batch, prefix_t prefix, int family)
{
	if (family == 6 && prefix_family(prefix) == 4)
		buffer_add_varint(batch, TRANSLATED_PREFIX | prefix >> bits_after_prefix(4));
	else
		write_prefix(batch, prefix);
}

static inline prefix_t read_prefix(struct reader *bytes, int family)
{
	int shift = bits_after_prefix(family);

	return read_bounded(bytes, 0, UINT64_MAX >> shift) << shift | family;
}

static inline prefix_t read_client_prefix(struct reader *bytes, int family)
{
	if (family == 4)
		return read_prefix(bytes, family);

	uint64_t bits = read_bounded(bytes, 0, TRANSLATED_PREFIX + (1 << PREFIX_LENGTH_V4) - 1);

	if (bits & TRANSLATED_PREFIX)
		return bits << bits_after_prefix(4) | 4;
	return bits << bits_after_prefix(6) | 6;
}
