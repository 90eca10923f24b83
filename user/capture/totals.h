/* Adds all the files of a run to windows that never close. */
#pragma once

#include "capture/pass.h"

void totals_count(struct reading *reading, struct windows *windows, struct windows_traits traits);
