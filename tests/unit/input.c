/* Compressed and plain inputs, packed by the libraries' own encoders. */
#include "input/input.h"
#include "base/buffer.h"
#include "base/memory.h"

#include <bzlib.h>
#include <lz4frame.h>
#include <lzma.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>
#include <zlib.h>
#include <zstd.h>

#undef fail
#include <cmocka.h>

enum { SIZE = 400000, ROOM = 2 * SIZE };
enum packing { GZIP, XZ, BZIP2, ZSTD, LZ4, PACKINGS };

static uint8_t original[SIZE];

static int make_original(void **state)
{
	uint32_t seed = 1;

	(void)state;
	for (size_t i = 0; i < SIZE; i++) {
		seed = seed * 1664525 + 1013904223;
		original[i] = 'a' + (seed >> 28);
	}
	return 0;
}

static size_t pack_gzip(uint8_t *out, size_t length)
{
	z_stream stream = {
		.next_in = original, .avail_in = length, .next_out = out, .avail_out = ROOM};

	deflateInit2(&stream, 1, Z_DEFLATED, 16 + MAX_WBITS, 8, Z_DEFAULT_STRATEGY);
	deflate(&stream, Z_FINISH);
	deflateEnd(&stream);
	return stream.total_out;
}

static void add_packed(struct buffer *file, enum packing packing, size_t length)
{
	static uint8_t out[ROOM];
	size_t size = 0;

	if (packing == GZIP) {
		size = pack_gzip(out, length);
	} else if (packing == XZ) {
		assert_int_equal(lzma_easy_buffer_encode(0, LZMA_CHECK_CRC64, NULL, original,
		                                         length, out, &size, ROOM),
		                 LZMA_OK);
	} else if (packing == BZIP2) {
		unsigned room = ROOM;

		BZ2_bzBuffToBuffCompress((char *)out, &room, (char *)original, length, 1, 0, 0);
		size = room;
	} else if (packing == LZ4) {
		LZ4F_preferences_t preferences = {.frameInfo.contentChecksumFlag = 1};

		size = LZ4F_compressFrame(out, ROOM, original, length, &preferences);
	} else {
		ZSTD_CCtx *context = ZSTD_createCCtx();

		ZSTD_CCtx_setParameter(context, ZSTD_c_checksumFlag, 1);
		size = ZSTD_compress2(context, out, ROOM, original, length);
		ZSTD_freeCCtx(context);
	}
	buffer_add(file, out, size);
}

struct outcome {
	size_t length;
	bool cut;
	struct error error;
	uint8_t data[ROOM + SIZE];
};

static const struct outcome *read_file(const void *data, size_t length, size_t step)
{
	static struct outcome outcome;
	int fd = memfd_create("input", 0);
	char path[32];

	assert_int_equal(write(fd, data, length), length);
	snprintf(path, sizeof(path), "/proc/self/fd/%d", fd);
	memset(&outcome, 0, sizeof(outcome));

	struct input *input = input_open(path, &outcome.error);
	ssize_t got;

	close(fd);
	if (!input)
		return &outcome;
	while ((got = input_read(input, outcome.data + outcome.length, step, &outcome.error)) > 0)
		outcome.length += got;
	if (got == 0)
		assert_int_equal(input_position(input), length);
	outcome.cut = input_was_cut(input);
	input_close(input);
	return &outcome;
}

static void plain_file_passes_through(void **state)
{
	(void)state;
	for (size_t length = 0; length <= SIZE; length = length * 7 + 1) {
		const struct outcome *outcome = read_file(original, length, 20000);

		assert_int_equal(outcome->length, length);
		assert_memory_equal(outcome->data, original, length);
	}
}

static void joined_and_padded_streams_read_as_one(void **state)
{
	(void)state;
	for (int packing = 0; packing < PACKINGS; packing++) {
		struct buffer file = {0};

		add_packed(&file, packing, SIZE);
		add_packed(&file, packing, 0);
		add_packed(&file, packing, 1000);
		buffer_add(&file, "\0\0\0", 4);
		for (size_t step = 7; step < SIZE; step *= 100) {
			const struct outcome *outcome = read_file(file.data, file.length, step);

			assert_string_equal(outcome->error.text, "");
			assert_false(outcome->cut);
			assert_int_equal(outcome->length, SIZE + 1000);
			assert_memory_equal(outcome->data, original, SIZE);
			assert_memory_equal(outcome->data + SIZE, original, 1000);
		}
		buffer_free(&file);
	}
}

static void cut_stream_gives_what_it_has(void **state)
{
	(void)state;
	for (int packing = 0; packing < PACKINGS; packing++) {
		struct buffer file = {0};

		add_packed(&file, packing, SIZE);

		const struct outcome *outcome = read_file(file.data, file.length * 3 / 4, 65536);

		assert_string_equal(outcome->error.text, "");
		assert_true(outcome->cut);
		assert_in_range(outcome->length, SIZE * 49 / 100, SIZE - 1);
		assert_memory_equal(outcome->data, original, outcome->length);
		outcome = read_file(file.data, file.length - 1, 65536);
		assert_true(outcome->cut);
		assert_int_equal(outcome->length, SIZE);
		buffer_free(&file);
	}
}

static void wrong_checksum_is_an_error_after_the_bytes(void **state)
{
	(void)state;
	for (int packing = 0; packing < PACKINGS; packing++) {
		struct buffer file = {0};

		add_packed(&file, packing, SIZE);
		file.data[file.length - (packing == GZIP ? 6 : 3)] ^= 0x10;

		const struct outcome *outcome = read_file(file.data, file.length, SIZE);

		assert_non_null(strstr(outcome->error.text, "is damaged"));
		assert_int_equal(outcome->length, SIZE);
		buffer_free(&file);
	}
}

static void peeking_takes_nothing(void **state)
{
	static uint8_t skipped[SIZE];
	struct error error;
	struct input *input = input_open_memory("m", original, 65540, &error);
	uint8_t shown[16];

	(void)state;
	assert_int_equal(input_read_all(input, skipped, 65530, &error), 65530);
	assert_int_equal(input_peek(input, shown, sizeof(shown), &error), 10);
	assert_memory_equal(shown, original + 65530, 10);
	assert_int_equal(input_read_all(input, skipped, SIZE, &error), 10);
	input_close(input);
}

static void what_cannot_be_read_is_named(void **state)
{
	static const char huge_window[] = "\x28\xb5\x2f\xfd\x00\xa0\x01\x00\x00";
	char tar[512] = {[257] = 'u', 's', 't', 'a', 'r'};
	struct error error;

	(void)state;
	assert_non_null(strstr(read_file("PK\3\4", 4, 1)->error.text, "zip"));
	assert_non_null(strstr(read_file("\x02\x21\x4c\x18", 4, 1)->error.text, "lz4 -d"));
	assert_non_null(strstr(read_file(tar, sizeof(tar), 1)->error.text, "tar archive"));
	assert_non_null(strstr(read_file(huge_window, 9, 1)->error.text, "more than 256 MiB"));
	assert_null(input_open("/", &error));
	assert_string_equal(error.text, "/: is a folder, not a file");
	assert_null(input_open("/no/such", &error));
	assert_string_equal(error.text, "/no/such: No such file or directory");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(plain_file_passes_through),
		cmocka_unit_test(joined_and_padded_streams_read_as_one),
		cmocka_unit_test(cut_stream_gives_what_it_has),
		cmocka_unit_test(wrong_checksum_is_an_error_after_the_bytes),
		cmocka_unit_test(peeking_takes_nothing),
		cmocka_unit_test(what_cannot_be_read_is_named),
	};

	return cmocka_run_group_tests(tests, make_original, NULL);
}
