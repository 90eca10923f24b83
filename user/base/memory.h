/* Allocation that cannot fail: without memory the program ends with a message. */
#pragma once

#include "base/error.h"

#include <stdbool.h>
#include <stddef.h>

#define ARRAY_LENGTH(array) (sizeof(array) / sizeof((array)[0]))
#define MUST_FREE __attribute__((returns_nonnull, warn_unused_result))

void *xcalloc(size_t count, size_t size) MUST_FREE;
void *xreallocarray(void *old, size_t count, size_t size) MUST_FREE;
char *xstrdup(const char *text) MUST_FREE;
char *xasprintf(const char *format, ...) PRINTF_LIKE(1, 2) MUST_FREE;

/* Returns the array with room for at least `needed` items, doubling its capacity as required. */
void *array_reserve(void *items, size_t *capacity, size_t needed, size_t size) MUST_FREE;

/* Starts zeroed, and owns copies of its items. */
struct string_list {
	char **items;
	size_t count;
};

void string_list_add(struct string_list *list, const char *text);
bool string_list_has(const struct string_list *list, const char *text);
void string_list_free(struct string_list *list);
