/* Lines in each encoding and with each line end. glibc's iconv writes the UTF-16. */
#include "input/text.h"
#include "base/buffer.h"
#include "base/memory.h"

#include <iconv.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#undef fail
#include <cmocka.h>

static int add_line(char *line, unsigned long number, void *seen, struct error *error)
{
	(void)number;
	(void)error;
	buffer_printf(seen, "%s|", text_trim(line));
	return 0;
}

/* Each line followed by '|', then the error if there is one. */
static void expect_lines(const void *data, size_t length, const char *expected)
{
	struct error error = {""};
	struct input *input = input_open_memory("f", data, length, &error);
	struct buffer seen = {0};

	text_read(input, add_line, &seen, &error);
	buffer_printf(&seen, "%s", error.text);
	assert_string_equal(buffer_text(&seen), expected);
	buffer_free(&seen);
	input_close(input);
}

#define EXPECT_LINES(literal, expected) expect_lines(literal, sizeof(literal) - 1, expected)

static void expect_in_each_encoding(const char *utf8, const char *expected)
{
	static const char *const encodings[] = {"UTF-8", "UTF-16LE", "UTF-16BE"};

	for (size_t i = 0; i < ARRAY_LENGTH(encodings); i++) {
		iconv_t converter = iconv_open(encodings[i], "UTF-8");
		size_t left = strlen(utf8), room = 2 * left;
		char *file = xcalloc(room, 1), *out = file, *in = (char *)utf8;

		assert_int_equal(iconv(converter, &in, &left, &out, &room), 0);
		expect_lines(file, out - file, expected);
		iconv_close(converter);
		free(file);
	}
}

static void encodings_and_line_ends_read_alike(void **state)
{
	(void)state;
	expect_in_each_encoding("", "");
	expect_in_each_encoding("\ufeff", "|");
	expect_in_each_encoding("a\nb\r\n\r\nc\rd", "a|b||c|d|");
	expect_in_each_encoding("\ufeffZürich 東京 \U0001f30d\r\n", "Zürich 東京 \U0001f30d|");
	expect_in_each_encoding(" \u00a0a b\t\u202f \n\ufeffvoilà\n", "a b|voilà|");
}

static void characters_and_line_ends_span_reads(void **state)
{
	struct buffer file = {0}, expected = {0};

	(void)state;
	for (int i = 0; i < 60000; i++) {
		buffer_printf(&file, "%d\U0001f30d\r\n", i);
		buffer_printf(&expected, "%d\U0001f30d|", i);
	}
	expect_in_each_encoding(buffer_text(&file), buffer_text(&expected));
	buffer_free(&file);
	buffer_free(&expected);
}

static void line_length_is_limited(void **state)
{
	static char file[TEXT_LINE_LIMIT + 2], expected[TEXT_LINE_LIMIT + 2];

	(void)state;
	memset(file, 'x', TEXT_LINE_LIMIT);
	memset(expected, 'x', TEXT_LINE_LIMIT);
	expected[TEXT_LINE_LIMIT] = '|';
	expect_in_each_encoding(file, expected);
	file[TEXT_LINE_LIMIT] = 'x';
	expect_in_each_encoding(file, "f:1: the line is longer than 64 KiB");
}

static void what_is_not_text_is_refused(void **state)
{
	(void)state;
	EXPECT_LINES("\177ELF\2\1\1\0\0\0", "f: is a binary file, not text");
	EXPECT_LINES("\xff\xfe\0\0x\0\0\0", "f: is in UTF-32; save it as UTF-8");
	EXPECT_LINES("\xff\xfex\0\n\0y", "x|f:2: the UTF-16 text ends within a character");
	EXPECT_LINES("\x1f\x8b\x08\0\0\0\0\0\0\3\1\x09\0\xf6\xffx\ny",
	             "x|f:2: the compressed file is cut off here");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(encodings_and_line_ends_read_alike),
		cmocka_unit_test(characters_and_line_ends_span_reads),
		cmocka_unit_test(line_length_is_limited),
		cmocka_unit_test(what_is_not_text_is_refused),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
