/* Errors as text. A function that can fail returns -1 or NULL and says why in its last argument. */
#pragma once

#define PRINTF_LIKE(text, first) __attribute__((format(printf, text, first)))

enum { EXIT_USAGE = 2 };

struct error {
	char text[640];
};

/* Sets the text, whose old value may be one of the arguments. */
void error_set(struct error *error, const char *format, ...) PRINTF_LIKE(2, 3);

/* For `return fail(error, ...)`. A macro, so that the compiler sees the -1. */
#define fail(...) (error_set(__VA_ARGS__), -1)
