/* Any file as the targets of a census, and its first line as an identity. */
#include "nodes/census.h"

#include "vantage/shapes.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

static void check_shape(const uint8_t *data, size_t size)
{
	char *identity = strndup((const char *)data, size);
	struct shapes shapes;

	shapes_init(&shapes);
	shapes_add(&shapes, identity, 1);
	assert(shapes_support(&shapes, identity, LIKE_CLOSELY) == 1);
	shapes_free(&shapes);
	free(identity);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct error error;
	struct census census;
	struct input *input = input_open_memory("fuzz", data, size, &error);

	census_init(&census);
	if (input && !input_is_compressed(input) && census_read(&census, input, &error) == 0)
		assert(census.addresses.count > 0);
	input_close(input);
	census_free(&census);
	check_shape(data, size);
	return 0;
}
