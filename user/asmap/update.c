#include "asmap/update.h"

#include "asmap/asmap.h"
#include "asmap/source.h"
#include "base/file.h"
#include "input/text.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <sodium.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

enum { TABLE_MODE = 0644, FOLDER_MODE = 0755, STAMP_SIZE = 128 };

struct job {
	const struct update *update;
	char label[URL_LABEL_SIZE];
	char *folder;
	char *part_path; /* the download, until it is swapped in */
	char *note_path; /* a stamp, the ETag and Last-Modified, one a line */
	int fd;
	struct validators validators;
};

/* Ties a note to the URL and to the very file that came from it. */
static void make_stamp(const struct update *update, char stamp[STAMP_SIZE])
{
	char *output = (char *)update->output;
	const char *url = update->download.url;
	uint8_t digest[crypto_hash_sha256_BYTES];
	char hex[2 * sizeof(digest) + 1];

	crypto_hash_sha256(digest, (const uint8_t *)url, strlen(url));
	snprintf(stamp, STAMP_SIZE, "anyrtt-download 1 %s %016llx",
	         sodium_bin2hex(hex, sizeof(hex), digest, sizeof(digest)),
	         (unsigned long long)asmap_fingerprint(&(struct string_list){&output, 1}));
}

static int take_note_line(char *line, unsigned long number, void *context, struct error *error)
{
	struct job *job = context;
	char stamp[STAMP_SIZE];

	if (number == 1) {
		make_stamp(job->update, stamp);
		return strcmp(line, stamp) == 0 ? 0 : fail(error, "the note is stale");
	}
	if (number == 2)
		snprintf(job->validators.etag, VALIDATOR_SIZE, "%s", line);
	if (number == 3)
		snprintf(job->validators.modified, VALIDATOR_SIZE, "%s", line);
	return 0;
}

/* The note only saves a download, so one that is missing or stale is no error. */
static void read_note(struct job *job)
{
	struct error ignored;

	text_read_short_file(job->note_path, take_note_line, job, &ignored);
}

static void write_note(const struct job *job)
{
	char stamp[STAMP_SIZE];

	unlink(job->note_path);

	int fd = open(job->note_path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);

	if (fd < 0)
		return;
	make_stamp(job->update, stamp);
	dprintf(fd, "%s\n%s\n%s\n", stamp, job->validators.etag, job->validators.modified);
	close(fd);
}

static int cannot_write(const struct job *job, struct error *error)
{
	return fail(error, "cannot write %s: %s%s", job->update->output, strerror(errno),
	            errno == EACCES ? "; run as root, or name another file with --output" : "");
}

static int prepare_folder(const struct job *job, struct error *error)
{
	struct stat status;

	if (stat(job->update->output, &status) == 0 && !S_ISREG(status.st_mode))
		return fail(error, "%s is not a regular file; --output names the table itself",
		            job->update->output);
	if (mkdir(job->folder, FOLDER_MODE) == 0)
		chmod(job->folder, FOLDER_MODE);
	else if (errno != EEXIST)
		return cannot_write(job, error);
	return 0;
}

/* The lock keeps two updates apart, and a part that a killed one left is used again. */
static int open_part(struct job *job, struct error *error)
{
	int fd = open(job->part_path, O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0600);
	struct stat opened, named;

	if (fd < 0)
		return cannot_write(job, error);
	if (flock(fd, LOCK_EX | LOCK_NB) < 0 || fstat(fd, &opened) < 0 ||
	    lstat(job->part_path, &named) < 0 || opened.st_ino != named.st_ino) {
		close(fd);
		return fail(error, "another update of %s is running", job->update->output);
	}
	job->fd = fd;
	if (!S_ISREG(opened.st_mode) || opened.st_nlink != 1 || opened.st_uid != geteuid())
		return fail(error, "%s was in the way and is now removed; run the update again",
		            job->part_path);
	return ftruncate(fd, 0) < 0 ? cannot_write(job, error) : 0;
}

/* A server's error page may repeat the token that it was sent. */
static void hide_quotation(struct error *error)
{
	const char *first = strchr(error->text, '\''), *last = strrchr(error->text, '\'');

	if (first)
		error_set(error, "%.*sa field%s", (int)(first - error->text), error->text,
		          last + 1);
}

/* Sizes of different formats do not compare, and a table that does not load has none. */
static size_t old_size(const char *path, const struct source_kind *kind)
{
	struct error ignored;
	struct source *old = source_open(path, path, &ignored);
	size_t size = old && old->kind == kind ? old->size : 0;

	source_close(old);
	return size;
}

static int check(const struct job *job, struct update_result *result, struct error *error)
{
	const struct update *update = job->update;
	struct source *source = source_open(job->part_path, job->label, error);

	if (!source) {
		hide_quotation(error);
		return fail(error, "the download is no usable table: %s", error->text);
	}

	const struct source_kind *kind = source->kind;
	size_t least = update->min_routes ? update->min_routes : UPDATE_MIN_ROUTES;

	*result = (struct update_result){source->size, kind->unit};
	source_close(source);
	if (result->size < least)
		return fail(error,
		            "%s: the table has only %zu %s, and %zu are needed (--min-routes)",
		            job->label, result->size, kind->unit, least);

	size_t before = update->min_routes ? 0 : old_size(update->output, kind);

	if (result->size < before / 2)
		return fail(error,
		            "%s: the table has only %zu %s, where the old one has %zu "
		            "(--min-routes accepts it)",
		            job->label, result->size, kind->unit, before);
	return 0;
}

static int swap_in(const struct job *job, struct error *error)
{
	if (fchmod(job->fd, TABLE_MODE) < 0 ||
	    file_commit(job->fd, AT_FDCWD, job->part_path, job->update->output) < 0)
		return cannot_write(job, error);
	write_note(job);
	return 0;
}

static int run(struct job *job, struct update_result *result, struct error *error)
{
	const struct http_request *download = &job->update->download;

	http_label(download->url, job->label);
	if (prepare_folder(job, error) < 0 || open_part(job, error) < 0)
		return -1;
	read_note(job);

	int fetched = http_download(download, job->fd, &job->validators, error);

	if (fetched <= 0)
		return fetched;
	if (check(job, result, error) < 0 || swap_in(job, error) < 0)
		return -1;
	return 1;
}

int update_table(const struct update *update, struct update_result *result, struct error *error)
{
	char *path = xstrdup(update->output);
	struct job job = {
		.update = update,
		.folder = dirname(path),
		.part_path = xasprintf("%s.part", update->output),
		.note_path = xasprintf("%s.download", update->output),
		.fd = -1,
	};
	int outcome = run(&job, result, error);

	if (job.fd >= 0 && outcome <= 0)
		unlink(job.part_path);
	if (job.fd >= 0)
		close(job.fd);
	free(job.part_path);
	free(job.note_path);
	free(path);
	return outcome;
}
