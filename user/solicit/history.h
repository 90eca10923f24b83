/* Keeps the limits of each prefix across restarts, in a file beside the spool's batches. The map
 * goes from prefix_t to struct solicit_record. Trouble is logged, and is never fatal. */
#pragma once

#include "base/map.h"

void history_load(int folder, struct map *records, size_t most);
void history_save(int folder, const struct map *records, int64_t now_s);
