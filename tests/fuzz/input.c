/* Any bytes through the decompressors and the line reader. */
#include "input/text.h"

#include <assert.h>
#include <string.h>

enum { OUTPUT_LIMIT = 1 << 18 };

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct error error;
	struct input *input = input_open_memory("fuzz", data, size, &error);
	size_t output = 0;
	char *line;

	if (!input)
		return 0;

	struct text *text = text_open(input);

	while (output < OUTPUT_LIMIT && text_next_line(text, &line, &error) > 0) {
		size_t length = strlen(line);

		assert(length <= TEXT_LINE_LIMIT && !strpbrk(line, "\r\n"));
		assert(length == 0 || (line[0] != ' ' && line[length - 1] != ' '));
		output += length + 16;
	}
	assert(input_position(input) <= size);
	text_close(text);
	input_close(input);
	return 0;
}
