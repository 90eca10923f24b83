/* One line on stderr for each message, safe to call from any thread. Outside text may be passed
 * as it is: control characters never reach the log. */
#pragma once

#include "base/error.h"

#include <stdbool.h>

/* A daemon's lines carry the time, or the priority when they go to the journal. */
void log_init(const char *program, bool is_daemon);

void log_error(const char *format, ...) PRINTF_LIKE(1, 2);
void log_warning(const char *format, ...) PRINTF_LIKE(1, 2);
void log_info(const char *format, ...) PRINTF_LIKE(1, 2);
