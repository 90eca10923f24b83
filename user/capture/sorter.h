/* Hands observations to windows in lots, roughly sorted by client. Neighbours share their path
 * through the AS table and often their AS's row, which saves many cache misses. Only for windows
 * in which order does not matter: those that never close and have no caps. */
#pragma once

#include "window/windows.h"

struct sorter;

struct sorter *sorter_new(struct windows *windows);
void sorter_add(struct sorter *sorter, const struct observation *observations, size_t count);
/* Hands over what is still held, and frees the sorter. */
void sorter_finish(struct sorter *sorter);
