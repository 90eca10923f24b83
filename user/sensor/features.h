/* What the kernel can do, found by trying it. Distributions add features to old kernels, so their
 * version says little. All but the first take the privilege to load programs. */
#pragma once

#include <stdbool.h>

/* Whether one program may interrupt another on the same CPU, as under PREEMPT_RT. */
bool kernel_preempts_programs(void);

/* These return the first missing feature, in words, or NULL. */
const char *kernel_lacks_for_tc(void);
const char *kernel_lacks_for_xdp(void);
