/* Writes values in the binary format of PostgreSQL's COPY. */
#pragma once

#include "base/address.h"
#include "base/buffer.h"

void copy_begin(struct buffer *out);
void copy_end(struct buffer *out);
void copy_row(struct buffer *out, int columns);

void copy_null(struct buffer *out);
/* `size` is the column's: 2, 4 or 8 bytes. */
void copy_integer(struct buffer *out, int64_t value, int size);
void copy_real(struct buffer *out, float value);
/* NULL for a null pointer. */
void copy_text(struct buffer *out, const char *text);
void copy_prefix(struct buffer *out, prefix_t prefix);

/* Starts an array of 4- or 8-byte integers; a copy_integer() follows for each element. */
void copy_array(struct buffer *out, size_t count, int size);
enum copy_type { COPY_INT8 = 20, COPY_INT4 = 23, COPY_TEXT = 25, COPY_REAL = 700 };

/* For an array whose elements differ in size or may be NULL: start, copy each, and end with what
 * the start returned. */
size_t copy_array_start(struct buffer *out, size_t count, enum copy_type type);
void copy_array_end(struct buffer *out, size_t start);
/* Starts a bit string, and returns its zeroed bytes for the caller to set. */
uint8_t *copy_bits(struct buffer *out, size_t bits);
