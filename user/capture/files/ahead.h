/* Works ahead of its reader: a thread fills a few chunks while the last one is being used. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* So many chunks are in use at most. */
enum { AHEAD_CHUNKS = 16 };

/* Returns how much it put in the chunk; 0 ends the work. */
typedef size_t ahead_fill(void *context, void *chunk);

struct ahead;

/* Without a thread, each chunk is filled on demand. So it is when several are at work already. */
struct ahead *ahead_start(ahead_fill *fill, void *context, size_t chunk_size, bool wants_thread);
/* The chunk is the caller's until the next call. After 0, the context is the caller's again. */
size_t ahead_next(struct ahead *ahead, void **chunk);
void ahead_stop(struct ahead *ahead);
