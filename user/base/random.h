/* Unpredictable values from the kernel. */
#pragma once

#include <stddef.h>
#include <stdint.h>

void random_fill(void *out, size_t length);
uint64_t random_u64(void);
