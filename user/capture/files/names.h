/* Takes a capture's server and site from a folder called SERVER_SITE, as ENTRADA does. */
#pragma once

#include "capture/files/capture.h"

/* `path` is the file or its archive, NULL for a pipe, and lies `depth` below the folder that the
 * user named. `member` is its path within that archive, or NULL. Returns 1 if it found a site, 0 if
 * only a server, or -1. */
int names_take(struct capture *capture, const char *path, int depth, const char *member,
               struct error *error);
