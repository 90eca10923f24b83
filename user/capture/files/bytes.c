#include "capture/files/bytes.h"

#include "capture/files/ahead.h"

#include <string.h>
#include <sys/param.h>

static size_t read_input(struct bytes *bytes, void *out, size_t length)
{
	ssize_t got = input_read(bytes->input, out, length, &bytes->failure);

	if (bytes->position)
		*bytes->position = input_position(bytes->input);
	bytes->has_failed = got < 0;
	return MAX(got, 0);
}

static size_t decompress_chunk(void *context, void *chunk)
{
	size_t length = 0, got = 1;

	for (; got > 0 && length < BYTES_CHUNK_SIZE / 2; length += got)
		got = read_input(context, (uint8_t *)chunk + length, BYTES_CHUNK_SIZE - length);
	return length;
}

void bytes_open(struct bytes *bytes, struct input *input, atomic_uint_least64_t *position)
{
	bytes->unread = bytes->chunk;
	bytes->input = input;
	bytes->position = position;
	if (position && input_is_compressed(input))
		bytes->ahead = ahead_start(decompress_chunk, bytes, BYTES_CHUNK_SIZE, true);
}

void bytes_close(struct bytes *bytes)
{
	ahead_stop(bytes->ahead);
	input_close(bytes->input);
	buffer_free(&bytes->joined);
}

/* How many of the next bytes lie in one chunk, up to `wanted`. It is 0 only at the end. */
static size_t at_hand(struct bytes *bytes, size_t wanted)
{
	void *chunk = bytes->chunk;

	if (bytes->unread_length > 0)
		return MIN(wanted, bytes->unread_length);
	if (bytes->ahead)
		bytes->unread_length = ahead_next(bytes->ahead, &chunk);
	else
		bytes->unread_length = read_input(bytes, chunk, BYTES_CHUNK_SIZE);
	bytes->unread = chunk;
	return MIN(wanted, bytes->unread_length);
}

size_t bytes_read(struct bytes *bytes, void *out, size_t length)
{
	length = at_hand(bytes, length);
	memcpy(out, bytes->unread, length);
	bytes->unread += length;
	bytes->unread_length -= length;
	return length;
}

const uint8_t *bytes_join(struct bytes *bytes, size_t length)
{
	struct buffer *joined = &bytes->joined;

	joined->length = 0;
	while (joined->length < length) {
		size_t piece = at_hand(bytes, length - joined->length);

		if (piece == 0)
			return NULL;
		bytes_read(bytes, buffer_extend(joined, piece), piece);
	}
	return joined->data;
}
