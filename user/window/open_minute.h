/* The counts of the minute that is still open, for those who cannot wait for its batch. */
#pragma once

#include "window/windows.h"

/* Visits a ROW_SERVICE_MINUTE for each service and family, with its counts, histogram and answers.
 */
void windows_visit_open_minute(const struct windows *windows,
                               void (*visit)(void *context, const struct batch_row *row),
                               void *context);
