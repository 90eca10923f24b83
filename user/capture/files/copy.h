/* Nameless files under $TMPDIR, for what must be read more than once and cannot be. */
#pragma once

#include "input/input.h"

struct copy {
	int fd;
	char path[32];
	uint64_t size;
};

/* The bytes of a pipe, or of "-", as they are. The caller closes the copy's descriptor. */
int copy_pipe(struct copy *copy, const char *path, const char *name, struct error *error);
/* Adds the bytes of an input, decompressed, to the end of a copy, or of a new one if its descriptor
 * is -1. The caller closes that, whatever the outcome. It returns 1, with an error, if the input is
 * damaged and the copy holds what came before the damage. */
int copy_input(struct copy *copy, struct input *input, struct error *error);
