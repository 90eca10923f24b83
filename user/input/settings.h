/* The settings file: "key = value" lines, whose keys are a command's long options. */
#pragma once

#include "base/options.h"

/* Sets the options that no flag has set. An error names the file and the line, and never quotes
 * a line that it does not understand, as that might hold a password. */
int settings_read(struct options *options, const char *path, struct error *error);
