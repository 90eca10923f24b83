#include "base/buffer.h"

#include "base/memory.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { VARINT_MAX_BYTES = 10, PRINTF_FIRST_TRY = 128 };

static uint8_t *make_room(struct buffer *buffer, size_t length)
{
	if (!buffer->data || buffer->length + length > buffer->capacity)
		buffer->data =
			array_reserve(buffer->data, &buffer->capacity, buffer->length + length, 1);
	return buffer->data + buffer->length;
}

uint8_t *buffer_extend(struct buffer *buffer, size_t length)
{
	uint8_t *room = make_room(buffer, length);

	buffer->length += length;
	return room;
}

void buffer_add(struct buffer *buffer, const void *data, size_t length)
{
	if (length > 0)
		memcpy(buffer_extend(buffer, length), data, length);
}

void buffer_add_byte(struct buffer *buffer, uint8_t byte)
{
	*buffer_extend(buffer, 1) = byte;
}

void buffer_add_varint(struct buffer *buffer, uint64_t value)
{
	uint8_t *out = make_room(buffer, VARINT_MAX_BYTES);

	for (; value >= 0x80; value >>= 7)
		*out++ = (uint8_t)value | 0x80;
	*out++ = (uint8_t)value;
	buffer->length = out - buffer->data;
}

void buffer_add_string(struct buffer *buffer, const char *text)
{
	size_t length = strlen(text);

	buffer_add_varint(buffer, length);
	buffer_add(buffer, text, length + 1);
}

void buffer_printf(struct buffer *buffer, const char *format, ...)
{
	for (size_t room = PRINTF_FIRST_TRY;;) {
		va_list arguments;

		va_start(arguments, format);
		size_t length = vsnprintf((char *)make_room(buffer, room), room, format, arguments);
		va_end(arguments);
		if (length < room) {
			buffer->length += length;
			return;
		}
		room = length + 1;
	}
}

char *buffer_text(struct buffer *buffer)
{
	*make_room(buffer, 1) = '\0';
	return (char *)buffer->data;
}

void buffer_free(struct buffer *buffer)
{
	free(buffer->data);
	*buffer = (struct buffer){0};
}

struct reader reader_of(const void *data, size_t length)
{
	const uint8_t *start = length ? data : "";

	return (struct reader){.next = start, .end = start + length};
}

const uint8_t *reader_take(struct reader *reader, size_t length)
{
	const uint8_t *taken = reader->next;

	if (reader->failed || length > (size_t)(reader->end - reader->next)) {
		reader->failed = true;
		return NULL;
	}
	reader->next += length;
	return taken;
}

void reader_copy(struct reader *reader, void *out, size_t length)
{
	const uint8_t *taken = reader_take(reader, length);

	if (taken)
		memcpy(out, taken, length);
	else
		memset(out, 0, length);
}

uint64_t reader_varint(struct reader *reader)
{
	uint64_t value = 0;

	for (unsigned shift = 0; shift < 64 && !reader->failed && reader->next < reader->end;
	     shift += 7) {
		uint8_t byte = *reader->next++;

		value |= (uint64_t)(byte & 0x7f) << shift;
		if (byte < 0x80)
			return value;
	}
	reader->failed = true;
	return 0;
}

const char *reader_string(struct reader *reader)
{
	uint64_t length = reader_varint(reader);
	const uint8_t *text = reader_take(reader, length);
	const uint8_t *terminator = reader_take(reader, 1);

	if (!text || !terminator || *terminator != '\0') {
		reader->failed = true;
		return "";
	}
	return (const char *)text;
}
