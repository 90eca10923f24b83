/* Any bytes through the decompressors and the line reader. */
#include "input/text.h"

#include <assert.h>
#include <string.h>

enum { OUTPUT_LIMIT = 1 << 18 };

static int check_line(char *line, unsigned long number, void *context, struct error *error)
{
	size_t *output = context;

	text_plain_blanks(line);
	line = text_trim(line);

	size_t length = strlen(line);

	assert(number > 0 && length <= TEXT_LINE_LIMIT && !strpbrk(line, "\r\n"));
	assert(length == 0 || (line[0] != ' ' && line[length - 1] != ' '));
	*output += length + 16;
	return *output < OUTPUT_LIMIT ? 0 : fail(error, "enough");
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct error error;
	struct input *input = input_open_memory("fuzz", data, size, &error);
	size_t output = 0;

	if (!input)
		return 0;
	text_read(input, check_line, &output, &error);
	assert(input_position(input) <= size);
	input_close(input);
	return 0;
}
