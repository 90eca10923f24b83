/* Where batches wait for the database. A thread of its own writes them to disk, so putting one
 * never blocks. While the disk fails they wait in memory, and can be delivered from there. */
#pragma once

#include "store/spool_files.h"

struct spool_status {
	uint64_t batches;
	uint64_t bytes;
	uint64_t in_memory; /* batches and checkpoints that are not written yet */
	uint64_t dropped;
	uint64_t set_aside;
	struct error trouble; /* with the disk; empty if there is none */
};

struct spool;

/* Takes two open folders: the spool, and where damaged files go. */
struct spool *spool_open(int folder, int damaged_folder, int64_t max_bytes);
void spool_set_max_bytes(struct spool *spool, int64_t max_bytes);

/* A batch_sink of the windows, with the spool as its context. */
void spool_put(void *spool, const struct batch_header *header, struct buffer *batch,
               bool is_checkpoint);
/* Waits until all that was put has been written, or has failed to be. */
void spool_flush(struct spool *spool, int64_t deadline_ns);

/* Calls `wake`, on the spool's thread, whenever there is a new batch to take. */
void spool_on_batch(struct spool *spool, void (*wake)(void *context), void *context);

/* The names of the waiting batches, oldest first. After a failure, those in memory. */
int spool_list(struct spool *spool, struct string_list *names, struct error *error);
/* Returns 1, 0 if the batch has gone meanwhile, or -1 with errno. */
int spool_read(struct spool *spool, const char *name, struct buffer *batch);
void spool_remove(struct spool *spool, const char *name);
/* Logs the reason, and keeps the file where it blocks nothing. */
void spool_set_aside(struct spool *spool, const char *name, const char *reason);

struct spool_status spool_status(struct spool *spool);
