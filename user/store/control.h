/* How the CLI asks a running daemon: one line to a socket in the state folder, and the answer
 * until the daemon closes it. "status" gives JSON; "top N" gives a batch of the open hour. */
#pragma once

#include "base/buffer.h"

#include <sys/un.h>

#define DEFAULT_STATE_DIR "/var/lib/anyrtt"
#define CONTROL_SOCKET "control"

/* Goes through the open folder, as its path may be longer than an address can be. */
struct sockaddr_un control_address(int state_folder);

int control_ask(const char *state_dir, const char *request, struct buffer *answer,
                struct error *error);
