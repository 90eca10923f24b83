#include "base/utf8.h"

#include <string.h>

size_t utf8_decode(const char *text, uint32_t *code)
{
	static const uint32_t smallest[] = {0, 0, 0x80, 0x800, 0x10000};
	const unsigned char *bytes = (const unsigned char *)text;

	*code = bytes[0];
	if (bytes[0] < 0x80)
		return 1;
	if (bytes[0] < 0xc0 || bytes[0] > 0xf4)
		return 0;

	size_t length = 2 + (bytes[0] >= 0xe0) + (bytes[0] >= 0xf0);

	*code &= 0xffU >> (length + 1);
	for (size_t i = 1; i < length; i++) {
		if ((bytes[i] & 0xc0) != 0x80)
			return 0;
		*code = *code << 6 | (bytes[i] & 0x3f);
	}
	if (*code < smallest[length] || *code > 0x10ffff || (*code >= 0xd800 && *code < 0xe000))
		return 0;
	return length;
}

bool utf8_is_ascii(const char *text, size_t length)
{
	uint64_t all = 0, word;

	for (; length >= sizeof(word); length -= sizeof(word)) {
		memcpy(&word, text + length - sizeof(word), sizeof(word));
		all |= word;
	}
	while (length > 0)
		all |= (uint8_t)text[--length];
	return (all & 0x8080808080808080) == 0;
}

bool utf8_is_valid(const char *text)
{
	uint32_t code;
	size_t length = 1;

	while (*text && length > 0) {
		length = utf8_decode(text, &code);
		text += length;
	}
	return length > 0;
}

static bool is_control(uint32_t code)
{
	bool changes_direction =
		(code >= 0x202a && code <= 0x202e) || (code >= 0x2066 && code <= 0x2069);

	return code < 0x20 || (code >= 0x7f && code < 0xa0) || changes_direction;
}

bool utf8_is_printable(const char *text)
{
	while (*text) {
		uint32_t code;
		size_t length = utf8_decode(text, &code);

		if (length == 0 || is_control(code))
			return false;
		text += length;
	}
	return true;
}

void utf8_make_printable(char *text)
{
	char *out = text;

	while (*text) {
		uint32_t code;
		size_t length = utf8_decode(text, &code);

		if (length > 0 && !is_control(code)) {
			memmove(out, text, length);
			out += length;
		} else {
			*out++ = strchr("\t\r\n", *text) ? ' ' : '?';
		}
		text += length ? length : 1;
	}
	*out = '\0';
}

static bool is_wide(uint32_t code)
{
	return (code >= 0x2e80 && code <= 0xa4cf) || (code >= 0xac00 && code <= 0xd7a3) ||
	       (code >= 0xff00 && code <= 0xff60) || code >= 0x1f300;
}

size_t utf8_width(const char *text)
{
	size_t width = 0;

	while (*text) {
		uint32_t code;
		size_t length = utf8_decode(text, &code);

		if (code < 0x300 || code > 0x36f)
			width += is_wide(code) ? 2 : 1;
		text += length ? length : 1;
	}
	return width;
}
