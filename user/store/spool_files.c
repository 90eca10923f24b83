#include "store/spool_files.h"

#include "base/clock.h"
#include "base/file.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/param.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <time.h>
#include <unistd.h>

#define UNFINISHED_NAME "unfinished"

enum { LARGEST_BATCH = 1 << 30, MOST_LEFT_FREE = 256 << 20 };

struct file_name {
	char text[SPOOL_NAME_SIZE + 8];
};

static struct file_name file_name(const char *name, const char *suffix)
{
	struct file_name file;

	snprintf(file.text, sizeof(file.text), "%s%s", name, suffix);
	return file;
}

/* By the window's last minute, so that batches go in the order in which they closed. */
void spool_name(const struct batch_header *header, char name[SPOOL_NAME_SIZE])
{
	uint32_t sequence = header->sequence;
	char hour[16], part[PART_ID_TEXT_SIZE];
	time_t hour_s = header->hour_s;
	struct tm fields = {0};
	uint32_t minute = sequence - SEQUENCE_FIRST_MINUTE;
	const char *window = "1min";

	if (sequence == SEQUENCE_HOUR) {
		minute = 59;
		window = "hour";
	} else if (sequence == SEQUENCE_CATCHMENT) {
		minute = 59;
		window = "replies";
	} else if (sequence >= SEQUENCE_FIRST_PERIOD) {
		minute = (sequence - SEQUENCE_FIRST_PERIOD) * 5 + 4;
		window = "5min";
	}
	gmtime_r(&hour_s, &fields);
	strftime(hour, sizeof(hour), "%Y%m%dT%H", &fields);
	snprintf(name, SPOOL_NAME_SIZE, "%s%02u-%s-%s", hour, minute, window,
	         part_id_format(header->part, part));
}

static bool has_room(int folder, size_t length)
{
	struct statvfs disk;

	if (fstatvfs(folder, &disk) < 0 || disk.f_blocks == 0)
		return true;

	uint64_t left_free = MIN((uint64_t)disk.f_blocks * disk.f_frsize / 50, MOST_LEFT_FREE);

	return (uint64_t)disk.f_bavail * disk.f_frsize >= length + left_free;
}

int spool_file_write(int folder, const char *name, const struct buffer *batch, bool is_checkpoint)
{
	struct file_name checkpoint = file_name(name, CHECKPOINT_SUFFIX);

	if (!has_room(folder, batch->length)) {
		errno = ENOSPC;
		return -1;
	}
	/* A batch passes through its checkpoint's name, so that the two never exist together. */
	if (file_replace(folder, UNFINISHED_NAME, checkpoint.text, batch, FILE_SYNCED) < 0)
		return -1;
	if (is_checkpoint)
		return 0;
	return file_rename(folder, checkpoint.text, file_name(name, BATCH_SUFFIX).text);
}

static int read_whole(int fd, struct buffer *batch)
{
	struct stat status;

	if (fstat(fd, &status) < 0)
		return -1;
	if (!S_ISREG(status.st_mode) || status.st_size > LARGEST_BATCH) {
		errno = S_ISREG(status.st_mode) ? EFBIG : EINVAL;
		return -1;
	}

	uint8_t *data = buffer_extend(batch, status.st_size);
	ssize_t result = 1;

	for (batch->length = 0; result > 0 && batch->length < (size_t)status.st_size;
	     batch->length += result) {
		result = read(fd, data + batch->length, status.st_size - batch->length);
		if (result < 0)
			return -1;
	}
	return 0;
}

int spool_file_read(int folder, const char *name, struct buffer *batch)
{
	int fd = openat(folder, file_name(name, BATCH_SUFFIX).text,
	                O_RDONLY | O_NONBLOCK | O_CLOEXEC);

	if (fd < 0)
		return -1;

	int result = read_whole(fd, batch);
	int cause = errno;

	close(fd);
	errno = cause;
	return result;
}

/* From the length, not the blocks, which some file systems report late. */
int64_t spool_file_size(int folder, const char *name)
{
	struct stat status;

	if (fstatat(folder, file_name(name, BATCH_SUFFIX).text, &status, AT_SYMLINK_NOFOLLOW) < 0)
		return 0;
	return spool_space_for(status.st_size);
}

int64_t spool_file_remove(int folder, const char *name)
{
	int64_t size = spool_file_size(folder, name);

	unlinkat(folder, file_name(name, CHECKPOINT_SUFFIX).text, 0);
	return unlinkat(folder, file_name(name, BATCH_SUFFIX).text, 0) == 0 ? size : 0;
}

int64_t spool_file_move(int folder, const char *name, int to_folder)
{
	struct file_name file = file_name(name, BATCH_SUFFIX);
	int64_t size = spool_file_size(folder, name);

	return renameat(folder, file.text, to_folder, file.text) == 0 ? size : 0;
}

static int by_name(const struct dirent **a, const struct dirent **b)
{
	return strcmp((*a)->d_name, (*b)->d_name);
}

int spool_file_names(int folder, const char *suffix, struct string_list *names)
{
	struct dirent **entries;
	int count = scandirat(folder, ".", &entries, NULL, by_name);

	*names = (struct string_list){0};
	if (count < 0)
		return -1;
	names->items = xcalloc(count, sizeof(*names->items));
	for (int i = 0; i < count; i++) {
		char *dot = strrchr(entries[i]->d_name, '.');

		if (dot && strcmp(dot, suffix) == 0) {
			*dot = '\0';
			names->items[names->count++] = xstrdup(entries[i]->d_name);
		}
		free(entries[i]);
	}
	free(entries);
	return 0;
}

size_t spool_files_recover(int folder)
{
	struct string_list names;
	size_t recovered = 0;

	spool_file_names(folder, CHECKPOINT_SUFFIX, &names);
	unlinkat(folder, UNFINISHED_NAME, 0);
	for (size_t i = 0; i < names.count; i++) {
		struct file_name checkpoint = file_name(names.items[i], CHECKPOINT_SUFFIX);

		if (spool_file_size(folder, names.items[i]) > 0)
			unlinkat(folder, checkpoint.text, 0);
		else if (renameat(folder, checkpoint.text, folder,
		                  file_name(names.items[i], BATCH_SUFFIX).text) == 0)
			recovered++;
	}
	string_list_free(&names);
	return recovered;
}
