/* Lists the files in a tar archive that is not compressed, so that each can be read in place. */
#pragma once

#include "input/input.h"

struct tar_member {
	const char *path; /* within the archive, with no leading "./" or "/" */
	struct file_part part;
	bool is_sparse; /* so its bytes do not lie in one piece */
};

typedef void tar_visit(void *context, const struct tar_member *member);

/* Visits the regular files, also those before any damage. The archive runs from `start` to the
 * file's end, and messages call it `name`. */
int tar_list(const char *path, uint64_t start, const char *name, tar_visit *visit, void *context,
             struct error *error);
