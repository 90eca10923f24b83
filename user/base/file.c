#include "base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <unistd.h>

/* A folder that we may not read, or whose file system cannot sync it, is no failure of the disk. */
int file_rename(int folder, const char *old, const char *name)
{
	char path[PATH_MAX];

	if (renameat(folder, old, folder, name) < 0)
		return -1;
	snprintf(path, sizeof(path), "%s", name);

	int parent = openat(folder, dirname(path), O_RDONLY | O_DIRECTORY | O_CLOEXEC);

	if (parent < 0)
		return errno == EACCES ? 0 : -1;

	bool failed = fsync(parent) < 0 && errno != EINVAL;

	close(parent);
	return failed ? -1 : 0;
}

int file_commit(int fd, int folder, const char *temporary, const char *name)
{
	if (fsync(fd) < 0)
		return -1;
	return file_rename(folder, temporary, name);
}

static int write_all(int fd, const struct buffer *contents)
{
	for (size_t done = 0; done < contents->length;) {
		ssize_t written = write(fd, contents->data + done, contents->length - done);

		if (written < 0)
			return -1;
		done += written;
	}
	return 0;
}

int file_replace(int folder, const char *temporary, const char *name, const struct buffer *contents,
                 enum durability durability)
{
	int fd = openat(folder, temporary, O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW | O_CLOEXEC,
	                0640);

	if (fd < 0)
		return -1;

	int result = write_all(fd, contents);

	if (result == 0 && durability == FILE_SYNCED)
		result = file_commit(fd, folder, temporary, name);
	else if (result == 0)
		result = renameat(folder, temporary, folder, name);

	int cause = errno;

	if (result < 0)
		unlinkat(folder, temporary, 0);
	close(fd);
	errno = cause;
	return result;
}
