/* The bytes of a capture file, in chunks. Whoever reads them gets them in place where it can. */
#pragma once

#include "base/buffer.h"
#include "input/input.h"

#include <stdatomic.h>

enum { BYTES_CHUNK_SIZE = 128 << 10 };

struct bytes {
	const uint8_t *unread;
	size_t unread_length;

	struct input *input;
	atomic_uint_least64_t *position;
	struct ahead *ahead;
	struct buffer joined; /* what lay in several chunks */

	/* Known once fewer bytes have come than were asked for: */
	bool has_failed;
	struct error failure;

	uint8_t chunk[BYTES_CHUNK_SIZE];
};

/* `bytes` is zeroed, and takes over the input. With `position`, the whole file is going to be read:
 * it is decompressed ahead, and the number of bytes taken from it is kept there. */
void bytes_open(struct bytes *bytes, struct input *input, atomic_uint_least64_t *position);
void bytes_close(struct bytes *bytes);

/* Copies some bytes, and none only at the end. */
size_t bytes_read(struct bytes *bytes, void *out, size_t length);

const uint8_t *bytes_join(struct bytes *bytes, size_t length);

/* The next bytes, valid until the next call. If the file ends before them this gives NULL, and
 * `joined` holds what there was. */
static inline const uint8_t *bytes_take(struct bytes *bytes, size_t length)
{
	const uint8_t *taken = bytes->unread;

	if (length > bytes->unread_length)
		return bytes_join(bytes, length);
	bytes->unread += length;
	bytes->unread_length -= length;
	return taken;
}
