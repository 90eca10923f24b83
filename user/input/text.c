#include "input/text.h"

#include "base/memory.h"
#include "input/encoding.h"

#include <stdlib.h>
#include <string.h>

enum { CHUNK_SIZE = 32 << 10, REPLACEMENT_CHARACTER = 0xfffd };

struct text {
	struct input *input;
	enum encoding encoding;
	unsigned long line_number;
	bool after_cr;
	bool ended;
	int half_unit;           /* UTF-16: a byte that waits for the next, or -1 */
	uint32_t high_surrogate; /* UTF-16: a unit that waits for the next, or 0 */
	size_t start;            /* the unread part of `bytes`, after which comes a zero */
	size_t end;
	char bytes[TEXT_LINE_LIMIT + 2 * CHUNK_SIZE];
};

bool text_is_binary(struct input *input)
{
	struct error later; /* reading will meet it again */
	uint8_t head[SNIFFED_BYTES];
	ssize_t length = input_peek(input, head, sizeof(head), &later);

	return length > 0 && encoding_of(head, length) == ENCODING_UNKNOWN;
}

static int find_encoding(struct text *text, struct error *error)
{
	const char *name = input_name(text->input);
	uint8_t head[SNIFFED_BYTES];
	ssize_t length = input_peek(text->input, head, sizeof(head), error);

	if (length < 0)
		return -1;
	text->encoding = encoding_of(head, length);
	if (text->encoding != ENCODING_UNKNOWN)
		return 0;
	if (length >= 4 &&
	    (memcmp(head, "\xff\xfe\0\0", 4) == 0 || memcmp(head, "\0\0\xfe\xff", 4) == 0))
		return fail(error, "%s: is in UTF-32; save it as UTF-8", name);
	return fail(error, "%s: is a binary file, not text", name);
}

static void add_character(struct text *text, uint32_t code)
{
	static const uint8_t lead[] = {0, 0xc0, 0xe0, 0xf0};
	int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);

	text->bytes[text->end++] = (char)(lead[more] | code >> 6 * more);
	while (more-- > 0)
		text->bytes[text->end++] = (char)(0x80 | (code >> 6 * more & 0x3f));
}

static void add_utf16_unit(struct text *text, uint32_t unit)
{
	uint32_t high = text->high_surrogate;
	bool is_low = (unit & 0xfc00) == 0xdc00;

	text->high_surrogate = 0;
	if (high && is_low) {
		add_character(text, 0x10000 + ((high & 0x3ff) << 10 | (unit & 0x3ff)));
		return;
	}
	if (high)
		add_character(text, REPLACEMENT_CHARACTER);
	if ((unit & 0xfc00) == 0xd800)
		text->high_surrogate = unit;
	else
		add_character(text, is_low ? REPLACEMENT_CHARACTER : unit);
}

static ssize_t read_utf16(struct text *text, struct error *error)
{
	uint8_t chunk[CHUNK_SIZE];
	ssize_t length = input_read(text->input, chunk, sizeof(chunk), error);

	for (ssize_t i = 0; i < length; i++) {
		int first = text->half_unit;

		text->half_unit = first < 0 ? chunk[i] : -1;
		if (first >= 0) {
			uint8_t bytes[] = {first, chunk[i]};

			add_utf16_unit(text, utf16_unit(text->encoding, bytes));
		}
	}
	return length;
}

static ssize_t read_utf8(struct text *text, struct error *error)
{
	ssize_t length = input_read(text->input, text->bytes + text->end, CHUNK_SIZE, error);

	if (length > 0)
		text->end += length;
	return length;
}

static int fail_in_next_line(struct text *text, struct error *error, const char *cause)
{
	return fail(error, "%s:%lu: %s", input_name(text->input), text->line_number + 1, cause);
}

static int refill(struct text *text, struct error *error)
{
	if (text->encoding == ENCODING_UNKNOWN && find_encoding(text, error) < 0)
		return -1;
	text->end -= text->start;
	memmove(text->bytes, text->bytes + text->start, text->end);
	text->start = 0;

	ssize_t length =
		text->encoding == ENCODING_UTF8 ? read_utf8(text, error) : read_utf16(text, error);

	text->bytes[text->end] = '\0';
	if (length != 0)
		return length < 0 ? -1 : 0;
	if (input_was_cut(text->input))
		return fail_in_next_line(text, error, "the compressed file is cut off here");
	if (text->half_unit >= 0 || text->high_surrogate)
		return fail_in_next_line(text, error, "the UTF-16 text ends within a character");
	text->ended = true;
	return 0;
}

/* The bytes of the blank that starts here, or 0. A byte-order mark counts as one, as it also
 * stands in mid-file where files were joined, and so does the Ctrl-Z that ends a DOS file. */
static size_t blank_length(const char *at)
{
	static const char *const wide[] = {"\u00a0", "\u2007", "\u200b",
	                                   "\u202f", "\u3000", "\ufeff"};

	if ((unsigned char)*at < 0x80)
		return *at == ' ' || *at == '\t' || *at == '\f' || *at == '\v' || *at == '\x1a';
	for (size_t i = 0; i < ARRAY_LENGTH(wide); i++) {
		if (strncmp(at, wide[i], strlen(wide[i])) == 0)
			return strlen(wide[i]);
	}
	return 0;
}

/* The same for the blank that ends here. */
static size_t last_blank_length(const char *start, size_t length)
{
	for (size_t size = 1; size <= 3 && size <= length; size++) {
		if (blank_length(start + length - size) == size)
			return size;
		if ((unsigned char)start[length - size] < 0x80)
			break;
	}
	return 0;
}

char *text_trim(char *start)
{
	size_t length = strlen(start), size;

	while ((size = last_blank_length(start, length)) > 0)
		length -= size;
	start[length] = '\0';
	while ((size = blank_length(start)) > 0)
		start += size;
	return start;
}

void text_plain_blanks(char *line)
{
	char *out = line;

	for (const char *at = line; *at;) {
		size_t size = *at == '\t' ? 0 : blank_length(at);
		bool is_at_edge = out == line || at[size] == '\0';

		if (size == strlen("\u00a0") || (size > 0 && is_at_edge)) {
			*out++ = ' ';
			at += size;
		} else {
			*out++ = *at++;
		}
	}
	*out = '\0';
}

static char *take_line(struct text *text, size_t length)
{
	char *line = text->bytes + text->start;

	text->after_cr = line[length] == '\r';
	text->start += length;
	if (line[length] != '\0')
		text->start++;
	text->line_number++;
	line[length] = '\0';
	return line;
}

/* Returns 1 with the next line, 0 at the end, or -1. */
static int next_line(struct text *text, char **line, struct error *error)
{
	for (;;) {
		if (text->after_cr && text->start < text->end) {
			text->start += text->bytes[text->start] == '\n';
			text->after_cr = false;
		}

		const char *next = text->bytes + text->start;
		size_t length = strcspn(next, "\r\n");

		if (length > TEXT_LINE_LIMIT)
			return fail_in_next_line(text, error, "the line is longer than 64 KiB");
		if (next[length] == '\0' && text->start + length < text->end)
			return fail_in_next_line(text, error, "a zero byte: this is not text");
		if (next[length] != '\0' || (text->ended && length > 0)) {
			*line = take_line(text, length);
			return 1;
		}
		if (text->ended)
			return 0;
		if (refill(text, error) < 0)
			return -1;
	}
}

static int read_lines(struct input *input, bool is_short, text_line_fn *take, void *context,
                      struct error *error)
{
	struct text *text = xcalloc(1, sizeof(*text));
	char *line = NULL;
	int result;

	text->input = input;
	text->half_unit = -1;
	while ((result = next_line(text, &line, error)) > 0) {
		if (is_short && text->line_number > SHORT_FILE_LINES)
			result = fail(error, "this kind of file has at most %d lines",
			              SHORT_FILE_LINES);
		else
			result = take(is_short ? text_trim(line) : line, text->line_number, context,
			              error);
		if (result < 0) {
			error_set(error, "%s:%lu: %s", input_name(input), text->line_number,
			          error->text);
			break;
		}
	}
	free(text);
	return result;
}

int text_read(struct input *input, text_line_fn *take, void *context, struct error *error)
{
	return read_lines(input, false, take, context, error);
}

int text_read_short_file(const char *path, text_line_fn *take, void *context, struct error *error)
{
	struct input *input = input_open(path, error);

	if (!input)
		return -1;

	int result = read_lines(input, true, take, context, error);

	input_close(input);
	return result;
}
