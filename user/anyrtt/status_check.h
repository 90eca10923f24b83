/* anyrtt status --check: the daemon's health, as a Nagios plugin tells it. */
#pragma once

#include "cli/cli.h"

enum check_status status_check(const char *state_dir);
