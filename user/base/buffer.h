/* Bytes that grow as they are written, and a bounded cursor to read them back. */
#pragma once

#include "base/error.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Starts zeroed. */
struct buffer {
	uint8_t *data;
	size_t length;
	size_t capacity;
};

/* Lengthens the buffer and returns the new bytes, for the caller to fill. */
uint8_t *buffer_extend(struct buffer *buffer, size_t length);
void buffer_add(struct buffer *buffer, const void *data, size_t length);
void buffer_add_byte(struct buffer *buffer, uint8_t byte);
/* Seven bits a byte, the lowest first. */
void buffer_add_varint(struct buffer *buffer, uint64_t value);
/* The length as a varint, then the characters and their terminator. */
void buffer_add_string(struct buffer *buffer, const char *text);
void buffer_printf(struct buffer *buffer, const char *format, ...) PRINTF_LIKE(2, 3);
/* The contents as a C string, valid until the next change. */
char *buffer_text(struct buffer *buffer);
void buffer_free(struct buffer *buffer);

/* The first error sticks and later reads give zeros, so a run of reads needs one check. */
struct reader {
	const uint8_t *next;
	const uint8_t *end;
	bool failed;
};

struct reader reader_of(const void *data, size_t length);
/* Returns the skipped bytes, or NULL if there are too few. */
const uint8_t *reader_take(struct reader *reader, size_t length);
void reader_copy(struct reader *reader, void *out, size_t length);
uint64_t reader_varint(struct reader *reader);
/* Points into the data. */
const char *reader_string(struct reader *reader);
