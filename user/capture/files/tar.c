#include "capture/files/tar.h"

#include "base/log.h"

#include <archive.h>
#include <archive_entry.h>
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { BLOCK_SIZE = 10240 };

static const char *without_root(const char *path)
{
	while (path[0] == '/' || strncmp(path, "./", 2) == 0 || strncmp(path, "../", 3) == 0)
		path = strchr(path, '/') + 1;
	return path;
}

static void visit_entry(struct archive *archive, struct archive_entry *entry, uint64_t start,
                        tar_visit *visit, void *context)
{
	if (archive_entry_filetype(entry) != AE_IFREG || archive_entry_hardlink(entry))
		return;

	struct tar_member member = {
		.path = without_root(archive_entry_pathname(entry) ?: "(no name)"),
		.part = {start + archive_filter_bytes(archive, 0), archive_entry_size(entry)},
		.is_sparse = archive_entry_sparse_count(entry) > 0,
	};

	visit(context, &member);
}

static bool is_at_end(struct archive *archive, int fd, uint64_t start)
{
	struct stat status;

	return fstat(fd, &status) == 0 &&
	       (int64_t)start + archive_filter_bytes(archive, 0) + BLOCK_SIZE > status.st_size;
}

static int list_members(int fd, uint64_t start, const char *name, tar_visit *visit, void *context,
                        struct error *error)
{
	struct archive *archive = archive_read_new();
	struct archive_entry *entry;
	int result = 0;

	if (!archive)
		return fail(error, "%s: no memory to read it", name);
	archive_read_support_format_tar(archive);
	archive_read_set_options(archive, "read_concatenated_archives");

	int status = archive_read_open_fd(archive, fd, BLOCK_SIZE);

	/* A warning is about such things as the letters of a name. */
	while (status == ARCHIVE_OK || status == ARCHIVE_WARN) {
		status = archive_read_next_header(archive, &entry);
		if (status == ARCHIVE_OK || status == ARCHIVE_WARN)
			visit_entry(archive, entry, start, visit, context);
	}
	if (status == ARCHIVE_FATAL && is_at_end(archive, fd, start))
		log_warning("%s: the archive is cut off; what it has is counted", name);
	else if (status != ARCHIVE_EOF)
		result = fail(error, "%s: the archive is damaged, and the rest is not read: %s",
		              name, archive_error_string(archive) ?: "no cause is known");
	archive_read_free(archive);
	return result;
}

int tar_list(const char *path, uint64_t start, const char *name, tar_visit *visit, void *context,
             struct error *error)
{
	int fd = open(path, O_RDONLY | O_CLOEXEC);
	int result;

	if (fd < 0 || lseek(fd, (off_t)start, SEEK_SET) < 0)
		result = fail(error, "%s: %s", name, strerror(errno));
	else
		result = list_members(fd, start, name, visit, context, error);
	if (fd >= 0)
		close(fd);
	return result;
}
