/* Replaces a file whole or not at all, by way of a temporary file beside it. Names are relative to
 * `folder`, which may be AT_FDCWD. Failures set errno. */
#pragma once

#include "base/buffer.h"

enum durability {
	FILE_SYNCED,   /* on disk when the call returns; a failed fsync is a failure */
	FILE_UNSYNCED, /* for threads that must not wait: a power cut may lose the file */
};

int file_replace(int folder, const char *temporary, const char *name, const struct buffer *contents,
                 enum durability durability);

/* The last steps of a synced replacement, for a file that the caller has written. */
int file_commit(int fd, int folder, const char *temporary, const char *name);
int file_rename(int folder, const char *old, const char *name);
