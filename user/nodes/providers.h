/* Groups targets by the pattern of their identities, which stands for their provider. */
#pragma once

#include "nodes/conclusion.h"

/* Returns each target's pattern, or NULL where its identities show none. The caller frees the
 * texts and the array. */
char **providers_find(const struct conclusions *conclusions);
