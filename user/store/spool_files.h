/* The files of the spool. A batch is NAME.batch; a checkpoint of an open window is NAME.open,
 * with the name that its batch will have. Names sort by time. Failures set errno. */
#pragma once

#include "base/memory.h"
#include "window/batch.h"

#define BATCH_SUFFIX ".batch"
#define CHECKPOINT_SUFFIX ".open"

enum { SPOOL_NAME_SIZE = 256 };

void spool_name(const struct batch_header *header, char name[SPOOL_NAME_SIZE]);

/* On disk when it returns, whole or not at all, and in place of any checkpoint of that name.
 * Fails with ENOSPC before the disk is quite full: the name server may need it too. */
int spool_file_write(int folder, const char *name, const struct buffer *batch, bool is_checkpoint);
int spool_file_read(int folder, const char *name, struct buffer *batch);

/* The disk space that so many bytes take. */
static inline int64_t spool_space_for(int64_t bytes)
{
	enum { BLOCK = 4096 };

	return (bytes / BLOCK + 1) * BLOCK;
}

/* The disk space that the batch takes, or 0 if it is not there. */
int64_t spool_file_size(int folder, const char *name);
/* Returns the space that it took, or 0 if it was not there. */
int64_t spool_file_remove(int folder, const char *name);
int64_t spool_file_move(int folder, const char *name, int to_folder);

/* The names of the files with this suffix, without it, in order. Empty after a failure. */
int spool_file_names(int folder, const char *suffix, struct string_list *names);

/* After a crash: each checkpoint becomes its window's batch. Returns how many did. */
size_t spool_files_recover(int folder);
