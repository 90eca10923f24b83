/* Tells UTF-16 from UTF-8, for every reader of text. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A legacy code page passes for UTF-8. What is unknown is no text that we read. */
enum encoding { ENCODING_UNKNOWN, ENCODING_UTF8, ENCODING_UTF16_LE, ENCODING_UTF16_BE };

/* More would only take longer. */
enum { SNIFFED_BYTES = 256 };

/* By a file's first bytes. */
enum encoding encoding_of(const uint8_t *head, size_t length);

static inline bool is_utf16(enum encoding encoding)
{
	return encoding == ENCODING_UTF16_LE || encoding == ENCODING_UTF16_BE;
}

static inline unsigned utf16_unit(enum encoding encoding, const uint8_t bytes[2])
{
	return encoding == ENCODING_UTF16_LE ? bytes[1] << 8 | bytes[0] : bytes[0] << 8 | bytes[1];
}
