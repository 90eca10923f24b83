#include "store/copy.h"

enum { INET_FAMILY_V4 = 2, INET_FAMILY_V6 = 3 };

static void add_big_endian(struct buffer *out, int64_t value, int size)
{
	uint64_t bytes = htobe64(value);

	buffer_add(out, (uint8_t *)&bytes + sizeof(bytes) - size, size);
}

static void add_length(struct buffer *out, int64_t length)
{
	add_big_endian(out, length, 4);
}

void copy_begin(struct buffer *out)
{
	static const char signature[] = "PGCOPY\n\377\r\n";

	buffer_add(out, signature, sizeof(signature));
	add_big_endian(out, 0, 8); /* no flags, no header extension */
}

void copy_end(struct buffer *out)
{
	copy_row(out, -1);
}

void copy_row(struct buffer *out, int columns)
{
	add_big_endian(out, columns, 2);
}

void copy_null(struct buffer *out)
{
	add_length(out, -1);
}

void copy_integer(struct buffer *out, int64_t value, int size)
{
	add_length(out, size);
	add_big_endian(out, value, size);
}

void copy_real(struct buffer *out, float value)
{
	uint32_t bits;

	memcpy(&bits, &value, sizeof(bits));
	copy_integer(out, bits, sizeof(bits));
}

void copy_text(struct buffer *out, const char *text)
{
	add_length(out, text ? (int64_t)strlen(text) : -1);
	if (text)
		buffer_add(out, text, strlen(text));
}

void copy_prefix(struct buffer *out, prefix_t prefix)
{
	struct address first = prefix_first_address(prefix);
	bool is_v4 = prefix_family(prefix) == 4;
	uint8_t size = is_v4 ? 4 : 16;
	uint8_t head[] = {is_v4 ? INET_FAMILY_V4 : INET_FAMILY_V6,
	                  is_v4 ? PREFIX_LENGTH_V4 : PREFIX_LENGTH_V6, true, size};

	add_length(out, (int64_t)sizeof(head) + size);
	buffer_add(out, head, sizeof(head));
	buffer_add(out, first.bytes + sizeof(first.bytes) - size, size);
}

static void add_array_header(struct buffer *out, size_t count, enum copy_type type)
{
	int dimensions = count > 0;

	add_big_endian(out, dimensions, 4);
	add_big_endian(out, 0, 4); /* the server finds the NULLs itself */
	add_big_endian(out, type, 4);
	if (dimensions) {
		add_big_endian(out, (int64_t)count, 4);
		add_big_endian(out, 1, 4); /* the first subscript */
	}
}

void copy_array(struct buffer *out, size_t count, int size)
{
	int dimensions = count > 0;

	add_length(out, 12 + dimensions * 8 + (int64_t)count * (4 + size));
	add_array_header(out, count, size == 4 ? COPY_INT4 : COPY_INT8);
}

size_t copy_array_start(struct buffer *out, size_t count, enum copy_type type)
{
	size_t start = out->length;

	add_length(out, 0);
	add_array_header(out, count, type);
	return start;
}

void copy_array_end(struct buffer *out, size_t start)
{
	uint32_t length = htobe32(out->length - start - sizeof(length));

	memcpy(out->data + start, &length, sizeof(length));
}

uint8_t *copy_bits(struct buffer *out, size_t bits)
{
	size_t bytes = (bits + 7) / 8;

	add_length(out, 4 + (int64_t)bytes);
	add_big_endian(out, (int64_t)bits, 4);
	return memset(buffer_extend(out, bytes), 0, bytes);
}
