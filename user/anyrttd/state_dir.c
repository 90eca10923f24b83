#include "anyrttd/state_dir.h"

#include "base/memory.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

static int open_or_make(const char *path, const struct account *account)
{
	char *parents = xstrdup(path);

	for (char *slash = strchr(parents + (parents[0] == '/'), '/'); slash && slash[1];
	     slash = strchr(slash + 1, '/')) {
		*slash = '\0';
		mkdir(parents, 0755);
		*slash = '/';
	}
	free(parents);
	if (mkdir(path, 0755) == 0 ? lchown(path, account->uid, account->gid) < 0 : errno != EEXIST)
		return -1;
	return open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
}

/* What a run under another user has left must stay readable. */
static int hand_over(int folder, const struct account *account)
{
	struct stat status;

	if (fstat(folder, &status) < 0)
		return -1;
	if (status.st_uid == account->uid)
		return 0;

	int copy = openat(folder, ".", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	DIR *listing = copy < 0 ? NULL : fdopendir(copy);
	int result = listing ? 0 : -1;

	for (struct dirent *entry; result == 0 && (entry = readdir(listing));) {
		if (strcmp(entry->d_name, "..") != 0)
			result = fchownat(folder, entry->d_name, account->uid, account->gid,
			                  AT_SYMLINK_NOFOLLOW);
	}
	if (listing)
		closedir(listing);
	return result;
}

static int open_inside(int parent, const char *name, const struct account *account)
{
	if (mkdirat(parent, name, 0750) < 0 && errno != EEXIST)
		return -1;

	int folder = openat(parent, name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);

	return folder < 0 || hand_over(folder, account) < 0 ? -1 : folder;
}

int state_dir_open(struct state_dir *state, const char *path, const struct account *account,
                   struct error *error)
{
	state->folder = open_or_make(path, account);
	state->spool = state->folder < 0
	                       ? -1
	                       : openat(state->folder, "spool", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	/* The lock is on the spool, which other users cannot open, and it is tried before any
	 * change. */
	if (state->spool >= 0) {
		bool is_taken = flock(state->spool, LOCK_EX | LOCK_NB) < 0;

		close(state->spool);
		if (is_taken)
			return fail(
				error,
				"another anyrttd is using the state folder %s; stop it, or give this one its own --state-dir",
				path);
	}
	if (state->folder < 0 ||
	    (state->spool = open_inside(state->folder, "spool", account)) < 0 ||
	    (state->damaged = open_inside(state->folder, "damaged", account)) < 0 ||
	    flock(state->spool, LOCK_EX | LOCK_NB) < 0)
		return fail(
			error,
			"cannot use the state folder %s (%s); mend that, or give another --state-dir",
			path, strerror(errno));
	return 0;
}
