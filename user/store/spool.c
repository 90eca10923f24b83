#include "store/spool.h"

#include "base/clock.h"
#include "base/log.h"
#include "base/thread.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/param.h>

enum { MOST_BYTES_IN_MEMORY = 32 << 20, MOST_SET_ASIDE = 100 };

struct unwritten {
	struct unwritten *next;
	char name[SPOOL_NAME_SIZE];
	struct buffer batch;
	bool is_checkpoint;
	bool is_unwanted; /* replaced or delivered; only the spool's thread frees an entry */
};

struct spool {
	int folder;
	int damaged_folder;

	struct monitor monitor; /* guards all below */
	struct unwritten *queue;
	bool has_news;
	bool is_busy;
	int64_t max_bytes;
	struct spool_status status;
	int list_errno; /* of the last listing */
	void (*wake)(void *context);
	void *wake_context;
};

static struct unwritten *find_unwritten(const struct spool *spool, const char *name)
{
	struct unwritten *entry = spool->queue;

	while (entry && (entry->is_unwanted || strcmp(entry->name, name) != 0))
		entry = entry->next;
	return entry;
}

/* Inside the monitor. */
static void mark_unwanted(struct spool *spool, struct unwritten *entry)
{
	spool->status.in_memory -= !entry->is_unwanted;
	entry->is_unwanted = true;
}

void spool_put(void *context, const struct batch_header *header, struct buffer *batch,
               bool is_checkpoint)
{
	struct spool *spool = context;
	struct unwritten *entry = xcalloc(1, sizeof(*entry));
	struct unwritten **end = &spool->queue;

	*entry = (struct unwritten){.batch = *batch, .is_checkpoint = is_checkpoint};
	spool_name(header, entry->name);
	monitor_enter(&spool->monitor);
	for (; *end; end = &(*end)->next) {
		if (strcmp((*end)->name, entry->name) == 0)
			mark_unwanted(spool, *end);
	}
	*end = entry;
	spool->status.in_memory++;
	spool->has_news = true;
	monitor_wake_all(&spool->monitor);
	monitor_leave(&spool->monitor);
}

static void count_added(struct spool *spool, uint64_t bytes)
{
	monitor_enter(&spool->monitor);
	spool->status.bytes += bytes;
	spool->status.batches++;
	monitor_leave(&spool->monitor);
}

static void count_removed(struct spool *spool, uint64_t bytes, uint64_t *also_count)
{
	struct spool_status *status = &spool->status;

	if (bytes == 0)
		return;
	monitor_enter(&spool->monitor);
	/* Files that were put there by hand were never counted in. */
	status->bytes -= MIN(bytes, status->bytes);
	status->batches -= MIN(1, status->batches);
	if (also_count)
		++*also_count;
	monitor_leave(&spool->monitor);
}

static void recount(struct spool *spool, const struct string_list *names)
{
	uint64_t bytes = 0;

	for (size_t i = 0; i < names->count; i++)
		bytes += spool_file_size(spool->folder, names->items[i]);
	monitor_enter(&spool->monitor);
	spool->status.bytes = bytes;
	spool->status.batches = names->count;
	monitor_leave(&spool->monitor);
}

/* A folder that cannot be listed keeps its counts, and makes the status fail. */
static int list_files(struct spool *spool, struct string_list *names, bool wants_recount)
{
	int code = spool_file_names(spool->folder, BATCH_SUFFIX, names) < 0 ? errno : 0;

	monitor_enter(&spool->monitor);

	int before = spool->list_errno;

	spool->list_errno = code;
	monitor_leave(&spool->monitor);
	if (code && !before)
		log_error("cannot list the spool: %s", strerror(code));
	if (!code && (before || wants_recount))
		recount(spool, names);
	return code;
}

/* Drops the oldest, and a twentieth more than it must, so that this is rare. */
static void enforce_size(struct spool *spool, uint64_t max_bytes)
{
	if (spool_status(spool).bytes <= max_bytes)
		return;

	struct string_list names;
	size_t dropped = 0;

	list_files(spool, &names, true);
	for (; dropped + 1 < names.count && spool_status(spool).bytes > max_bytes - max_bytes / 20;
	     dropped++)
		count_removed(spool, spool_file_remove(spool->folder, names.items[dropped]),
		              &spool->status.dropped);
	if (dropped > 0)
		log_warning(
			"the spool is full, so its %zu oldest batches, up to %.13s, are lost; deliver them sooner, or raise spool-size",
			dropped, names.items[dropped - 1]);
	string_list_free(&names);
}

/* Inside the monitor. Frees what is unwanted and, if the disk fails, the oldest past the limit. */
static void tidy_queue(struct spool *spool)
{
	size_t bytes = 0;

	for (const struct unwritten *entry = spool->queue; entry; entry = entry->next) {
		if (!entry->is_unwanted && !entry->is_checkpoint)
			bytes += entry->batch.capacity + sizeof(*entry);
	}
	for (struct unwritten **place = &spool->queue, *entry; (entry = *place);) {
		bool is_batch = !entry->is_unwanted && !entry->is_checkpoint;

		if (is_batch && spool->status.trouble.text[0] && bytes > MOST_BYTES_IN_MEMORY &&
		    entry->next) {
			bytes -= entry->batch.capacity + sizeof(*entry);
			spool->status.dropped++;
			mark_unwanted(spool, entry);
		}
		if (!entry->is_unwanted) {
			place = &entry->next;
			continue;
		}
		*place = entry->next;
		buffer_free(&entry->batch);
		free(entry);
	}
}

/* Inside the monitor. */
static void note_disk(struct spool *spool, int code)
{
	struct error *trouble = &spool->status.trouble;

	if (code != 0 && !trouble->text[0])
		log_error(
			"cannot write to the spool: %s; batches wait in memory (up to %d MB) until the state folder's disk takes them",
			strerror(code), MOST_BYTES_IN_MEMORY >> 20);
	if (code == 0 && trouble->text[0])
		log_info("the spool can be written again");
	error_set(trouble, "%s", code ? strerror(code) : "");
}

/* Returns an errno, or 0. A batch is counted first, as it may be delivered and counted out as soon
 * as its file has a name. */
static int write_entry(struct spool *spool, const struct unwritten *entry)
{
	uint64_t bytes = entry->is_checkpoint ? 0 : spool_space_for((int64_t)entry->batch.length);

	if (bytes > 0)
		count_added(spool, bytes);
	if (spool_file_write(spool->folder, entry->name, &entry->batch, entry->is_checkpoint) == 0)
		return 0;

	int code = errno;

	count_removed(spool, bytes, NULL);
	return code;
}

/* Inside the monitor, which it leaves for each write. Returns the errno that stopped it, or 0. */
static int write_queue(struct spool *spool)
{
	for (struct unwritten *entry = spool->queue; entry; entry = entry->next) {
		if (entry->is_unwanted)
			continue;
		monitor_leave(&spool->monitor);

		int code = write_entry(spool, entry);

		monitor_enter(&spool->monitor);
		note_disk(spool, code);
		if (code != 0)
			return code;
		mark_unwanted(spool, entry);
	}
	return 0;
}

static void *run_writer(void *context)
{
	struct spool *spool = context;

	monitor_enter(&spool->monitor);
	for (;;) {
		int64_t retry_ns = spool->queue ? clock_monotonic_ns() + NS_PER_S : INT64_MAX;

		while (!spool->has_news && monitor_wait(&spool->monitor, retry_ns))
			continue;

		bool had_news = spool->has_news;
		int64_t max_bytes = spool->max_bytes;

		spool->has_news = false;
		spool->is_busy = true;
		write_queue(spool);
		tidy_queue(spool);
		monitor_leave(&spool->monitor);
		enforce_size(spool, max_bytes);
		if (had_news && spool->wake)
			spool->wake(spool->wake_context);
		monitor_enter(&spool->monitor);
		spool->is_busy = false;
		monitor_wake_all(&spool->monitor);
	}
	return NULL;
}

struct spool *spool_open(int folder, int damaged_folder, int64_t max_bytes)
{
	struct spool *spool = xcalloc(1, sizeof(*spool));
	size_t recovered = spool_files_recover(folder);
	struct string_list names;

	*spool = (struct spool){
		.folder = folder, .damaged_folder = damaged_folder, .max_bytes = max_bytes};
	monitor_init(&spool->monitor);
	list_files(spool, &names, true);
	if (recovered > 0)
		log_info(
			"the last run did not stop cleanly; recovered its open windows up to its last whole minute");
	if (names.count > 0)
		log_info("%zu batches are waiting in the spool", names.count);
	string_list_free(&names);
	pthread_detach(thread_start(run_writer, spool));
	return spool;
}

void spool_set_max_bytes(struct spool *spool, int64_t max_bytes)
{
	monitor_enter(&spool->monitor);
	spool->max_bytes = max_bytes;
	monitor_leave(&spool->monitor);
}

void spool_on_batch(struct spool *spool, void (*wake)(void *context), void *context)
{
	monitor_enter(&spool->monitor);
	spool->wake = wake;
	spool->wake_context = context;
	monitor_leave(&spool->monitor);
}

void spool_flush(struct spool *spool, int64_t deadline_ns)
{
	monitor_enter(&spool->monitor);
	while ((spool->has_news || spool->is_busy) && monitor_wait(&spool->monitor, deadline_ns))
		continue;
	monitor_leave(&spool->monitor);
}

int spool_list(struct spool *spool, struct string_list *names, struct error *error)
{
	int code = list_files(spool, names, false);

	monitor_enter(&spool->monitor);
	for (const struct unwritten *entry = spool->queue; entry && spool->status.trouble.text[0];
	     entry = entry->next) {
		if (!entry->is_unwanted && !entry->is_checkpoint)
			string_list_add(names, entry->name);
	}
	monitor_leave(&spool->monitor);
	return code ? fail(error, "cannot list the spool: %s", strerror(code)) : 0;
}

int spool_read(struct spool *spool, const char *name, struct buffer *batch)
{
	monitor_enter(&spool->monitor);

	const struct unwritten *entry = find_unwritten(spool, name);
	bool is_in_memory = entry && !entry->is_checkpoint;

	if (is_in_memory)
		buffer_add(batch, entry->batch.data, entry->batch.length);
	monitor_leave(&spool->monitor);
	if (is_in_memory || spool_file_read(spool->folder, name, batch) == 0)
		return 1;
	return errno == ENOENT ? 0 : -1;
}

static void forget_unwritten(struct spool *spool, const char *name)
{
	monitor_enter(&spool->monitor);

	struct unwritten *entry = find_unwritten(spool, name);

	if (entry)
		mark_unwanted(spool, entry);
	monitor_leave(&spool->monitor);
}

void spool_remove(struct spool *spool, const char *name)
{
	forget_unwritten(spool, name);
	count_removed(spool, spool_file_remove(spool->folder, name), NULL);
}

void spool_set_aside(struct spool *spool, const char *name, const char *reason)
{
	struct string_list kept;

	spool_file_names(spool->damaged_folder, BATCH_SUFFIX, &kept);
	for (size_t i = 0; i + MOST_SET_ASIDE <= kept.count; i++)
		spool_file_remove(spool->damaged_folder, kept.items[i]);
	string_list_free(&kept);
	log_error("spool file %s" BATCH_SUFFIX " is set aside in the folder 'damaged': %s", name,
	          reason);
	forget_unwritten(spool, name);
	count_removed(spool, spool_file_move(spool->folder, name, spool->damaged_folder),
	              &spool->status.set_aside);
}

struct spool_status spool_status(struct spool *spool)
{
	monitor_enter(&spool->monitor);

	struct spool_status status = spool->status;

	if (spool->list_errno)
		error_set(&status.trouble, "cannot be listed: %s", strerror(spool->list_errno));
	monitor_leave(&spool->monitor);
	return status;
}
