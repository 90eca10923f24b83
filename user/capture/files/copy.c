#include "capture/files/copy.h"

#include "base/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <sys/statvfs.h>
#include <unistd.h>

enum { PIECE_SIZE = 64 << 10, CHECK_EVERY = 8 << 20, MOST_TO_LEAVE = 1 << 30 };

static const char *temporary_folder(void)
{
	return getenv("TMPDIR") ?: "/var/tmp";
}

static int give_up(const char *name, struct error *error)
{
	return fail(error, "%s: cannot keep a copy in %s: %s; TMPDIR names another folder", name,
	            temporary_folder(), strerror(errno));
}

static int start_copy(struct copy *copy)
{
	char *path = xasprintf("%s/anyrtt-XXXXXX", temporary_folder());

	*copy = (struct copy){.fd = mkostemp(path, O_CLOEXEC)};
	snprintf(copy->path, sizeof(copy->path), "/proc/self/fd/%d", copy->fd);

	int result = copy->fd < 0 ? -1 : unlink(path);

	free(path);
	return result;
}

/* The name server may share the disk, so a twentieth of it, up to 1 GiB, stays free. */
static bool is_nearly_full(int fd)
{
	struct statvfs disk;

	if (fstatvfs(fd, &disk) < 0)
		return false;
	return disk.f_bavail * disk.f_frsize <
	       MIN(disk.f_blocks * disk.f_frsize / 20, MOST_TO_LEAVE);
}

static int append(struct copy *copy, const char *bytes, size_t length)
{
	if (copy->size % CHECK_EVERY + length >= CHECK_EVERY && is_nearly_full(copy->fd)) {
		errno = ENOSPC;
		return -1;
	}
	for (size_t done = 0; done < length;) {
		ssize_t put = TEMP_FAILURE_RETRY(
			pwrite(copy->fd, bytes + done, length - done, (off_t)(copy->size + done)));

		if (put < 0)
			return -1;
		done += put;
	}
	copy->size += length;
	return 0;
}

static int copy_descriptor(struct copy *copy, int from)
{
	char bytes[PIECE_SIZE];
	ssize_t got;

	if (start_copy(copy) < 0)
		return -1;
	while ((got = TEMP_FAILURE_RETRY(read(from, bytes, sizeof(bytes)))) > 0) {
		if (append(copy, bytes, got) < 0)
			return -1;
	}
	return (int)got;
}

int copy_pipe(struct copy *copy, const char *path, const char *name, struct error *error)
{
	int from = strcmp(path, "-") == 0 ? dup(STDIN_FILENO) : open(path, O_RDONLY | O_CLOEXEC);
	int result = 0;

	if (from < 0)
		return fail(error, "%s: %s", name, strerror(errno));
	if (copy_descriptor(copy, from) < 0)
		result = give_up(name, error);
	if (result < 0 && copy->fd >= 0)
		close(copy->fd);
	close(from);
	return result;
}

int copy_input(struct copy *copy, struct input *input, struct error *error)
{
	char bytes[PIECE_SIZE];
	uint64_t start = copy->size;
	ssize_t got;

	if (copy->fd < 0 && start_copy(copy) < 0)
		return give_up(input_name(input), error);
	while ((got = input_read(input, bytes, sizeof(bytes), error)) > 0) {
		if (append(copy, bytes, got) == 0)
			continue;
		give_up(input_name(input), error);
		/* A smaller archive may still fit. */
		if (ftruncate(copy->fd, (off_t)start) == 0)
			copy->size = start;
		return -1;
	}
	return got < 0;
}
