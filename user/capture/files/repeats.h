/* Finds the files of a run that hold the same packets, such as one that is there both plain and
 * compressed, or both cut off and whole. */
#pragma once

#include "capture/files/capture.h"

/* Sets `is_skipped` or `repeated_packets` of surveyed files. It reads only those that start alike.
 */
void captures_skip_repeats(struct capture *captures, size_t count);
