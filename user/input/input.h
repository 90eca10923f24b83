/* Reads a file or standard input, and undoes gzip, xz, bzip2, zstd or lz4, told by content. */
#pragma once

#include "base/error.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

struct input;

struct file_part {
	uint64_t offset;
	uint64_t length;
};

/* "-" is standard input. Every error of this module starts with the file's name. */
struct input *input_open(const char *path, struct error *error);
/* The same, but a tar archive is not refused, and messages call the file `name`. */
struct input *input_open_archive(const char *path, const char *name, struct error *error);
/* Reads a part of a file as if it were a file of that name. */
struct input *input_open_part(const char *path, const struct file_part *part, const char *name,
                              struct error *error);
/* Reads bytes that the caller keeps until input_close(). */
struct input *input_open_memory(const char *name, const void *data, size_t length,
                                struct error *error);
void input_close(struct input *input);

const char *input_name(const struct input *input);

/* Returns some bytes, 0 at the end, or -1. A compressed stream that is cut off gives all that it
 * has and then ends: input_was_cut() tells. Damage is an error, after the bytes before it. */
ssize_t input_read(struct input *input, void *out, size_t length, struct error *error);
/* The same, but with fewer bytes than asked only at the end. */
ssize_t input_read_all(struct input *input, void *out, size_t length, struct error *error);
/* Shows the next bytes, at most 4096, and fewer than asked only at the end. */
ssize_t input_peek(struct input *input, void *out, size_t length, struct error *error);
bool input_was_cut(const struct input *input);
bool input_is_compressed(const struct input *input);
/* Whether the next bytes are the header of a tar archive's member. */
bool input_is_tar(struct input *input);

/* Bytes taken from the file so far, before decompression. */
uint64_t input_position(const struct input *input);
