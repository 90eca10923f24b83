/* Numbers the interfaces of captures, as a hop holds them. Linux's cooked header gives an index,
 * which is its own number. A pcapng file gives a name, which has one number in the whole run. Any
 * thread may call these. */
#pragma once

#include <stdint.h>

/* These two return 0 for one that cannot be told. Digits alone are an index. */
uint16_t link_number_of_name(const char *name);
uint16_t link_number_of_index(uint32_t index);

/* NULL for 0. The text is valid until this thread's next call. */
const char *link_number_name(uint16_t link);
