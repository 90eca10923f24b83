/* Keeps outside text harmless in terminals, logs, JSON and the database. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Returns the length of the character at the start of a C string, or 0 if it is not valid. */
size_t utf8_decode(const char *text, uint32_t *code);

bool utf8_is_ascii(const char *text, size_t length);
bool utf8_is_valid(const char *text);

/* Whether the text is valid UTF-8 without control characters. */
bool utf8_is_printable(const char *text);

/* In place: line ends and tabs become spaces, other controls and invalid bytes become '?'. */
void utf8_make_printable(char *text);

/* Terminal cells that printable text takes. */
size_t utf8_width(const char *text);
