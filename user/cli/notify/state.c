/* The files in --state-dir: one for each job and receiver, with what that receiver was told.
 *
 * A state that is too old is worse than none. With none, an incident is sent twice; with an old
 * one, a new incident passes for one that was told. So each file is padded, which keeps room to
 * write in place on a full disk. If even that fails, the file is removed, and one that can be
 * neither written nor removed is not read. */
#include "base/clock.h"
#include "base/file.h"
#include "base/log.h"
#include "cli/notify/notification.h"

#include <errno.h>
#include <fcntl.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

enum { STATE_VERSION = 1 };
/* Room for about 50 alerts. */
enum { RESERVED_BYTES = 64 << 10 };
/* A check that works has ended by then, and the timer's unit still has time for its own. */
enum { LOCK_PATIENCE_S = 60, LOCK_POLL_US = 50000 };

void notify_digest(const char *text, char hex[DIGEST_TEXT_SIZE])
{
	uint8_t digest[crypto_hash_sha256_BYTES];

	crypto_hash_sha256(digest, (const uint8_t *)text, strlen(text));
	sodium_bin2hex(hex, DIGEST_TEXT_SIZE, digest, DIGEST_TEXT_SIZE / 2);
}

/* Named by a digest, as the target may be secret. The caller frees it. */
static char *path_of(const char *target, const struct receivers *receivers)
{
	char hex[DIGEST_TEXT_SIZE];

	notify_digest(target, hex);
	return xasprintf("%s/%s-%s-%s.json", receivers->state_dir,
	                 receivers->is_replay ? "replay" : "webhook", receivers->job, hex);
}

static bool is_locked_by_another(int fd)
{
	return flock(fd, LOCK_EX | LOCK_NB) < 0 && errno == EWOULDBLOCK;
}

/* The lock is on the folder, so it needs no room on the disk. */
void state_lock(const char *folder)
{
	int64_t deadline_ns = clock_monotonic_ns() + LOCK_PATIENCE_S * NS_PER_S;

	mkdir(folder, 0700);

	int fd = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);

	if (fd < 0 || !is_locked_by_another(fd))
		return;
	log_info("waiting for another check that uses %s", folder);
	while (is_locked_by_another(fd)) {
		if (clock_monotonic_ns() > deadline_ns) {
			log_warning("it has not ended in %d s; an incident may be sent twice",
			            LOCK_PATIENCE_S);
			return;
		}
		usleep(LOCK_POLL_US);
	}
}

json_t *state_load(const char *target, const struct receivers *receivers)
{
	if (!receivers->state_dir || eaccess(receivers->state_dir, W_OK) < 0)
		return json_object();

	char *path = path_of(target, receivers);
	json_t *state = json_load_file(path, 0, NULL);

	free(path);
	if (json_is_object(state))
		return state;
	json_decref(state);
	return json_object();
}

/* The file is never shortened, so no old text may be left after the new. */
static int write_in_place(const char *path, struct buffer *contents)
{
	int fd = open(path, O_WRONLY | O_NOFOLLOW | O_CLOEXEC);
	struct stat before;
	int result = -1;

	if (fd < 0)
		return -1;
	if (fstat(fd, &before) == 0) {
		while (contents->length < (size_t)before.st_size)
			buffer_add_byte(contents, ' ');
		if (write(fd, contents->data, contents->length) == (ssize_t)contents->length)
			result = fsync(fd);
	}
	close(fd);
	return result;
}

static int write_state(const char *path, const json_t *state, struct error *error)
{
	char *fresh = xasprintf("%s.new", path);
	char *text = json_dumps(state, 0);
	struct buffer contents = {0};

	buffer_printf(&contents, "%-*s", RESERVED_BYTES, text);

	int result = file_replace(AT_FDCWD, fresh, path, &contents, FILE_SYNCED);

	if (result < 0) {
		error_set(error, "%s cannot be written, so incidents will be sent again: %s", path,
		          strerror(errno));
		result = write_in_place(path, &contents);
	}
	if (result < 0)
		unlink(path);
	buffer_free(&contents);
	free(text);
	free(fresh);
	return result;
}

int state_save(const char *target, const struct receivers *receivers, json_t *state,
               struct error *error)
{
	if (!receivers->state_dir)
		return 0;
	json_object_set_new(state, "version", json_integer(STATE_VERSION));
	mkdir(receivers->state_dir, 0700);

	json_t *stored = state_load(target, receivers);
	char *path = path_of(target, receivers);
	int result = json_equal(stored, state) ? 0 : write_state(path, state, error);

	json_decref(stored);
	free(path);
	return result;
}
