/* Networks that are not to be probed. */
#pragma once

#include "base/prefix_set.h"
#include "input/input.h"

/* Adds a file with one address, prefix or range a line. It is understood whole, or refused. */
int blocklist_read(struct prefix_set *list, struct input *input, struct error *error);
