#include "input/encoding.h"

/* Without a byte-order mark, UTF-16 shows in the zero byte of each ASCII character. */
enum encoding encoding_of(const uint8_t *head, size_t length)
{
	size_t zeros[2] = {0, 0};

	if (length > SNIFFED_BYTES)
		length = SNIFFED_BYTES;
	for (size_t i = 0; i + 1 < length; i += 2) {
		if (head[i] == 0 && head[i + 1] == 0)
			return ENCODING_UNKNOWN;
		zeros[0] += head[i] == 0;
		zeros[1] += head[i + 1] == 0;
	}
	if (length >= 2 && head[0] == 0xff && head[1] == 0xfe)
		return ENCODING_UTF16_LE;
	if (length >= 2 && head[0] == 0xfe && head[1] == 0xff)
		return ENCODING_UTF16_BE;
	if (zeros[0] + zeros[1] == 0)
		return ENCODING_UTF8;
	if (zeros[1] > length / 8 && zeros[1] > 4 * zeros[0])
		return ENCODING_UTF16_LE;
	if (zeros[0] > length / 8 && zeros[0] > 4 * zeros[1])
		return ENCODING_UTF16_BE;
	return ENCODING_UNKNOWN;
}
