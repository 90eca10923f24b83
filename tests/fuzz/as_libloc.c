/* Any bytes as a libloc database. */
#include "asmap/source.h"

#include <assert.h>
#include <sys/mman.h>
#include <unistd.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct error error;
	int fd = memfd_create("fuzz", 0);
	struct source *source =
		write(fd, data, size) == (ssize_t)size ? libloc_load(fd, "fuzz", &error) : NULL;

	for (uint64_t i = 0; source && i < 16; i++) {
		int bits = i % 2 ? V4_BITS : V6_BITS;
		position_t position = (position_t)(i / 2) << (bits - 3);
		struct match match = {0};

		source->kind->find(source, bits, position, &match);
		assert(match.steady.first <= position && position <= match.steady.last);

		const char *name = source->kind->name_of(source, match.asn);

		assert(!name || strlen(name) < size);
	}
	source_close(source);
	close(fd);
	return 0;
}
