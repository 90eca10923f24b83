/* Tells from a file's first bytes and its name what it is, and what to do if it cannot be read. */
#pragma once

#include "input/input.h"

/* A README, a checksum or a lock file: something that lies beside captures and is none. */
bool format_is_sidecar(const char *name, struct input *input);

bool format_is_capture(struct input *input);

/* Fails with advice if the file is in a format of DNS logs that holds no handshakes. */
int format_refuse_dns_log(const char *name, struct input *input, struct error *error);
