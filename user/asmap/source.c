#include "asmap/source.h"

#include "input/text.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/param.h>
#include <unistd.h>

enum {
	BINARY_LIMIT_MIB = 512,
	COPY_SIZE = 64 << 10,
	TAR_BLOCK = 512,
	TAR_NAME_SIZE = 100,
	TAR_LENGTH_OFFSET = 124,
	TAR_TYPE_OFFSET = 156,
	TAR_MEMBER_LIMIT = 32,
};

#define TO_THE_END UINT64_MAX

void *source_new(size_t size, const struct source_kind *kind, const char *name)
{
	struct source *source = xcalloc(1, size);

	source->kind = kind;
	source->name = xstrdup(name);
	names_init(&source->names);
	return source;
}

void source_close(struct source *source)
{
	if (!source)
		return;
	source->kind->release(source);
	names_free(&source->names);
	free(source->name);
	free(source);
}

void country_set(char country[3], const char *code, size_t length)
{
	if (length != 2)
		return;

	char upper[3] = {(char)(code[0] & ~0x20), (char)(code[1] & ~0x20), '\0'};

	if (upper[0] >= 'A' && upper[0] <= 'Z' && upper[1] >= 'A' && upper[1] <= 'Z' &&
	    strcmp(upper, "ZZ") != 0 && strcmp(upper, "XX") != 0)
		memcpy(country, upper, sizeof(upper));
}

/* Takes `length` bytes off the input, and writes them to `fd` unless that is -1. */
static int copy(struct input *input, int fd, uint64_t length, struct error *error)
{
	const char *name = input_name(input);
	uint8_t chunk[COPY_SIZE];

	for (uint64_t done = 0; done < length;) {
		ssize_t got = input_read(input, chunk, MIN(length - done, COPY_SIZE), error);

		if (got < 0)
			return -1;
		if (got == 0 && (length != TO_THE_END || input_was_cut(input)))
			return fail(error, "%s: the file is cut off", name);
		if (got == 0)
			break;
		done += got;
		if (done > (uint64_t)BINARY_LIMIT_MIB << 20)
			return fail(error,
			            "%s: is larger than %d MiB, the limit for a binary table", name,
			            BINARY_LIMIT_MIB);
		if (fd >= 0 && write(fd, chunk, got) != got)
			return fail(error, "%s: no memory for a copy of it", name);
	}
	return 0;
}

/* MaxMind packs its database with a licence and a notice. */
static int copy_from_tar(struct input *input, int fd, struct error *error)
{
	for (int i = 0; i < TAR_MEMBER_LIMIT && input_is_tar(input); i++) {
		char header[TAR_BLOCK + 1] = "";

		if (input_read_all(input, header, TAR_BLOCK, error) < 0)
			return -1;

		uint64_t length = strtoull(header + TAR_LENGTH_OFFSET, NULL, 8);
		bool is_file = header[TAR_TYPE_OFFSET] == '0';

		header[TAR_NAME_SIZE] = '\0';

		const char *suffix = strrchr(header, '.');

		if (is_file && suffix && strcmp(suffix, ".mmdb") == 0) {
			if (copy(input, fd, length, error) < 0)
				return -1;
			return copy(input, -1, TO_THE_END, error); /* reaches the checksum */
		}
		if (copy(input, -1, roundup(length, TAR_BLOCK), error) < 0)
			return -1;
	}
	return fail(error, "%s: is a tar archive without an .mmdb file; unpack it first (tar xf)",
	            input_name(input));
}

static bool is_libloc(int fd)
{
	char magic[sizeof(LIBLOC_MAGIC)] = "";

	return pread(fd, magic, sizeof(magic) - 1, 0) > 0 && strcmp(magic, LIBLOC_MAGIC) == 0;
}

/* A mapped file that is overwritten kills its reader with SIGBUS, so a copy is mapped. */
static struct source *load_binary(struct input *input, struct error *error)
{
	const char *name = input_name(input);
	struct source *source = NULL;
	int fd = memfd_create("asn-table", MFD_CLOEXEC);

	if (fd < 0) {
		error_set(error, "%s: cannot make a copy in memory: %s", name, strerror(errno));
		return NULL;
	}

	int result = input_is_tar(input) ? copy_from_tar(input, fd, error)
	                                 : copy(input, fd, TO_THE_END, error);

	if (result == 0)
		source = is_libloc(fd) ? libloc_load(fd, name, error) : mmdb_load(fd, name, error);
	close(fd);
	return source;
}

/* RFC 6396: a time, and a type that is 12 or 13 for a table, and 16 or 17 for updates. */
static int refuse_mrt(struct input *input, struct error *error)
{
	uint8_t head[12];

	if (input_peek(input, head, sizeof(head), error) != sizeof(head) || head[0] < 0x30 ||
	    head[4] != 0 || head[6] != 0 || head[8] != 0)
		return 0;
	if (head[5] == 16 || head[5] == 17)
		return fail(
			error,
			"%s: is an MRT file of BGP updates, which make no table; take a 'rib' or 'bview' file, and convert it with bgpdump -m",
			input_name(input));
	if (head[5] == 12 || head[5] == 13)
		return fail(error,
		            "%s: is an MRT file; convert it first: bgpdump -m FILE > table.txt",
		            input_name(input));
	return 0;
}

struct source *source_open(const char *path, const char *name, struct error *error)
{
	struct input *input = input_open_archive(path, name, error);

	if (!input)
		return NULL;

	struct source *source = NULL;

	if (!text_is_binary(input))
		source = text_table_load(input, error);
	else if (refuse_mrt(input, error) == 0)
		source = load_binary(input, error);
	input_close(input);
	return source;
}

struct source *source_open_in_place(const char *path, struct error *error)
{
	int fd = open(path, O_RDONLY | O_CLOEXEC);

	if (fd < 0) {
		error_set(error, "%s: %s", path, strerror(errno));
		return NULL;
	}

	struct source *source =
		is_libloc(fd) ? libloc_load(fd, path, error) : source_open(path, path, error);

	close(fd);
	return source;
}
