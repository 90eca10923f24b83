/* Lists the files in a tar archive that is not compressed, so that each can be read in place. */
#pragma once

#include "input/input.h"

struct tar_member {
	const char *path; /* within the archive, with no leading "./" or "/" */
	struct file_part part;
	bool is_sparse; /* so its bytes do not lie in one piece */
};

typedef void tar_visit(void *context, const struct tar_member *member);

/* Visits the regular files, also those before any damage. Messages call the archive `name`. */
int tar_list(const char *path, const char *name, tar_visit *visit, void *context,
             struct error *error);
