#include "input/input.h"

#include "base/memory.h"
#include "input/codec.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

enum {
	BUFFER_SIZE = 64 << 10,
	PEEK_LIMIT = 4096,
	DIRECT_READ = 16 << 10, /* a read of this size goes straight to the caller's memory */
	STEP_LIMIT = 1 << 30,
	TAR_MAGIC_OFFSET = 257,
	EXPANSION_LIMIT = 1000,
	FREE_EXPANSION = 64 << 20, /* bytes that any file may give */
};

struct input {
	char *name;
	int fd; /* -1 for memory */
	uint64_t bytes_fetched;
	uint64_t most_bytes;
	bool source_ended;
	const uint8_t *raw; /* fetched and not yet decoded */
	size_t raw_length;

	const struct codec *codec;
	uint64_t bytes_decoded;
	void *stream; /* NULL between streams */

	size_t ready_start; /* decoded and not yet read */
	size_t ready_length;
	bool ended;
	bool cut;
	bool failed;
	struct error failure; /* held until the bytes before it have been read */

	uint8_t raw_buffer[BUFFER_SIZE];
	uint8_t ready[BUFFER_SIZE];
};

#define STOP(input, format, ...)                  \
	((input)->ended = (input)->failed = true, \
	 error_set(&(input)->failure, "%s: " format, (input)->name, __VA_ARGS__))

static size_t fetch(struct input *input, uint8_t *out, size_t length)
{
	if (input->source_ended)
		return 0;

	length = MIN(length, input->most_bytes - input->bytes_fetched);

	ssize_t got = TEMP_FAILURE_RETRY(read(input->fd, out, length));

	if (got > 0) {
		input->bytes_fetched += got;
		return got;
	}
	if (got < 0)
		STOP(input, "%s", errno == EISDIR ? "is a folder, not a file" : strerror(errno));
	input->source_ended = true;
	return 0;
}

static void take_raw(struct input *input, size_t length)
{
	input->raw += length;
	input->raw_length -= length;
}

static size_t produce_plain(struct input *input, uint8_t *out, size_t length)
{
	if (input->raw_length == 0) {
		length = fetch(input, out, length);
		input->ended = length == 0;
		return length;
	}
	length = MIN(length, input->raw_length);
	memcpy(out, input->raw, length);
	take_raw(input, length);
	return length;
}

/* Streams may follow each other, with zeros between them and after the last. */
static void start_stream(struct input *input)
{
	while (input->raw_length > 0 && input->raw[0] == 0)
		take_raw(input, 1);
	if (input->raw_length == 0) {
		input->ended = input->source_ended;
		return;
	}
	input->stream = input->codec->start();
	if (!input->stream)
		STOP(input, "no memory to undo %s", input->codec->name);
}

static size_t step_stream(struct input *input, uint8_t *out, size_t length)
{
	size_t offered = MIN(input->raw_length, STEP_LIMIT);
	struct codec_io io = {input->raw, offered, out, length};
	enum codec_status status = input->codec->step(input->stream, &io);

	take_raw(input, offered - io.in_length);
	input->bytes_decoded += length - io.out_length;
	if (input->bytes_decoded > MAX(FREE_EXPANSION, EXPANSION_LIMIT * input_position(input))) {
		STOP(input,
		     "it expands more than %d times, past %d MiB; if that is right, decompress it first",
		     EXPANSION_LIMIT, FREE_EXPANSION >> 20);
	} else if (status == CODEC_STREAM_END) {
		input->codec->end(input->stream);
		input->stream = NULL;
	} else if (status == CODEC_DAMAGED) {
		STOP(input, "the %s data is damaged, at or before byte %llu", input->codec->name,
		     (unsigned long long)input_position(input));
	} else if (status == CODEC_TOO_LARGE) {
		STOP(input, "undoing its %s needs more than %d MiB of memory; decompress it first",
		     input->codec->name, CODEC_MEMORY_MIB);
	} else if (offered == 0 && io.out_length == length) {
		input->ended = input->cut = true;
	}
	return length - io.out_length;
}

static size_t produce_decoded(struct input *input, uint8_t *out, size_t length)
{
	if (input->raw_length == 0) {
		input->raw = input->raw_buffer;
		input->raw_length = fetch(input, input->raw_buffer, BUFFER_SIZE);
	}
	if (input->failed)
		return 0;
	if (input->stream)
		return step_stream(input, out, length);
	start_stream(input);
	return 0;
}

/* Returns 0 only once the input has ended or failed. */
static size_t produce(struct input *input, uint8_t *out, size_t length)
{
	size_t got = 0;

	length = MIN(length, STEP_LIMIT);
	while (got == 0 && !input->ended)
		got = input->codec ? produce_decoded(input, out, length)
		                   : produce_plain(input, out, length);
	return got;
}

static void make_ready(struct input *input, size_t wanted)
{
	if (input->ready_length >= wanted)
		return;
	memmove(input->ready, input->ready + input->ready_start, input->ready_length);
	input->ready_start = 0;
	while (input->ready_length < wanted && !input->ended)
		input->ready_length += produce(input, input->ready + input->ready_length,
		                               BUFFER_SIZE - input->ready_length);
}

static int report_failure(const struct input *input, struct error *error)
{
	*error = input->failure;
	return -1;
}

ssize_t input_read(struct input *input, void *out, size_t length, struct error *error)
{
	if (length == 0)
		return 0;
	if (input->ready_length == 0 && length >= DIRECT_READ) {
		length = produce(input, out, length);
	} else {
		make_ready(input, 1);
		length = MIN(length, input->ready_length);
		memcpy(out, input->ready + input->ready_start, length);
		input->ready_start += length;
		input->ready_length -= length;
	}
	return length == 0 && input->failed ? report_failure(input, error) : (ssize_t)length;
}

ssize_t input_read_all(struct input *input, void *out, size_t length, struct error *error)
{
	size_t done = 0;

	while (done < length) {
		ssize_t got = input_read(input, (uint8_t *)out + done, length - done, error);

		if (got < 0)
			return -1;
		if (got == 0)
			break;
		done += got;
	}
	return (ssize_t)done;
}

ssize_t input_peek(struct input *input, void *out, size_t length, struct error *error)
{
	length = MIN(length, PEEK_LIMIT);
	make_ready(input, length);
	if (input->ready_length < length && input->failed)
		return report_failure(input, error);
	length = MIN(length, input->ready_length);
	memcpy(out, input->ready + input->ready_start, length);
	return (ssize_t)length;
}

static bool shows(const struct input *input, size_t offset, const char *magic, size_t length)
{
	return input->ready_length >= offset + length &&
	       memcmp(input->ready + input->ready_start + offset, magic, length) == 0;
}

bool input_is_tar(struct input *input)
{
	make_ready(input, TAR_MAGIC_OFFSET + 8);
	return shows(input, TAR_MAGIC_OFFSET, "ustar", 6) ||
	       shows(input, TAR_MAGIC_OFFSET, "ustar  ", 8);
}

static const char *unreadable_packing(struct input *input, bool takes_tar)
{
	if (input_is_tar(input))
		return takes_tar ? NULL : "is a tar archive; unpack it first (tar xf)";
	if (shows(input, 0, "PK\3\4", 4) || shows(input, 0, "PK\5\6", 4))
		return "is a zip archive or a spreadsheet; unpack it (unzip), or save it as CSV";
	if (shows(input, 0, "7z\xbc\xaf", 4))
		return "is a 7z archive; unpack it first (7z x)";
	if (shows(input, 0, "\x02\x21\x4c\x18", 4))
		return "is in lz4's legacy format, which is not read; decompress it first (lz4 -d)";
	if (codec_find(input->ready, input->ready_length))
		return "is compressed twice; decompress it once first";
	return NULL;
}

static struct input *recognise(struct input *input, bool takes_tar, struct error *error)
{
	while (input->raw_length < CODEC_MAGIC_SIZE && !input->source_ended)
		input->raw_length += fetch(input, input->raw_buffer + input->raw_length,
		                           BUFFER_SIZE - input->raw_length);
	input->codec = codec_find(input->raw, input->raw_length);

	const char *problem = unreadable_packing(input, takes_tar);

	if (problem)
		error_set(error, "%s: %s", input->name, problem);
	else if (input->failed && input->ready_length == 0)
		report_failure(input, error);
	else
		return input;
	input_close(input);
	return NULL;
}

static struct input *open_file(const char *path, const char *name, bool takes_tar,
                               const struct file_part *part, struct error *error)
{
	int fd = strcmp(path, "-") == 0 ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
	                                : open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);

	if (strcmp(name, "-") == 0)
		name = "standard input";
	if (fd < 0) {
		error_set(error, "%s: %s", name, strerror(errno));
		return NULL;
	}
	if (part && lseek(fd, (off_t)part->offset, SEEK_SET) < 0) {
		error_set(error, "%s: %s", name, strerror(errno));
		close(fd);
		return NULL;
	}
	posix_fadvise(fd, 0, 0, POSIX_FADV_SEQUENTIAL);

	struct input *input = xcalloc(1, sizeof(*input));

	input->name = xstrdup(name);
	input->fd = fd;
	input->most_bytes = part ? part->length : UINT64_MAX;
	input->raw = input->raw_buffer;
	return recognise(input, takes_tar, error);
}

struct input *input_open(const char *path, struct error *error)
{
	return open_file(path, path, false, NULL, error);
}

struct input *input_open_archive(const char *path, const char *name, struct error *error)
{
	return open_file(path, name, true, NULL, error);
}

struct input *input_open_part(const char *path, const struct file_part *part, const char *name,
                              struct error *error)
{
	return open_file(path, name, false, part, error);
}

struct input *input_open_memory(const char *name, const void *data, size_t length,
                                struct error *error)
{
	struct input *input = xcalloc(1, sizeof(*input));

	input->name = xstrdup(name);
	input->fd = -1;
	input->raw = data;
	input->raw_length = length;
	input->bytes_fetched = length;
	input->source_ended = true;
	return recognise(input, false, error);
}

void input_close(struct input *input)
{
	if (!input)
		return;
	if (input->stream)
		input->codec->end(input->stream);
	if (input->fd >= 0)
		close(input->fd);
	free(input->name);
	free(input);
}

const char *input_name(const struct input *input)
{
	return input->name;
}

bool input_was_cut(const struct input *input)
{
	return input->cut;
}

bool input_is_compressed(const struct input *input)
{
	return input->codec != NULL;
}

uint64_t input_position(const struct input *input)
{
	return input->bytes_fetched - input->raw_length;
}
