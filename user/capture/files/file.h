/* The frames of one pcap or pcapng file, compressed or not, in the order of the file. */
#pragma once

#include "capture/packets/frame.h"
#include "input/input.h"

#include <stdatomic.h>

struct capture_file;

/* Takes over the input, also on failure. Messages call the file `name`. With `position`, the whole
 * file is going to be read: it is decompressed ahead, and the bytes taken are kept there. */
struct capture_file *capture_file_open(struct input *input, const char *name,
                                       atomic_uint_least64_t *position, struct error *error);
void capture_file_close(struct capture_file *file);

/* Returns 1 with a frame that is valid until the next call, 0 at the end, or -1. Its time is
 * negative if it has none from 1970 to 2199. */
int capture_file_next(struct capture_file *file, struct frame *frame, struct error *error);
/* After the end: whether it came in mid-packet, or in the middle of the compression. */
bool capture_file_was_cut(const struct capture_file *file);

/* Says that the link type cannot be read, and what to do. Returns -1. */
int link_failure(const char *name, int link_type, struct error *error);
