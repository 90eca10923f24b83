/* The decompressors behind input.h, each as one step from bytes in to bytes out. */
#pragma once

#include <stddef.h>
#include <stdint.h>

enum { CODEC_MAGIC_SIZE = 4, CODEC_MEMORY_MIB = 256 };

enum codec_status { CODEC_GOING, CODEC_STREAM_END, CODEC_DAMAGED, CODEC_TOO_LARGE };

/* A step lowers each length by the bytes that it used. Both must fit in 32 bits. */
struct codec_io {
	const uint8_t *in;
	size_t in_length;
	uint8_t *out;
	size_t out_length;
};

struct codec {
	const char *name;
	/* The state for one stream, or NULL without memory. */
	void *(*start)(void);
	enum codec_status (*step)(void *state, struct codec_io *io);
	void (*end)(void *state);
};

/* The codec whose streams start with these bytes, or NULL. */
const struct codec *codec_find(const uint8_t *start, size_t length);
