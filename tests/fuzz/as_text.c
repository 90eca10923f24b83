/* Any line through the row parsers, alone and under a header, and any file through the loader. */
#include "asmap/row.h"

#include <assert.h>
#include <stdlib.h>

static void check_row(const struct row *row)
{
	assert(row->route.span.first <= row->route.span.last);
	assert(row->route.span.last <= host_mask(row->route.bits, 0));
	assert(strlen(row->route.country) != 1);
}

/* Each parser gets a copy of the exact size, so that a read past its end shows. */
static void parse_lines(char *text)
{
	struct header header = {0};
	struct error error;

	for (char *line; (line = strsep(&text, "\n"));) {
		char *copies[] = {xstrdup(line), xstrdup(line), xstrdup(line), xstrdup(line)};
		struct row rows[3] = {0};

		if (row_by_shape(&rows[0], copies[0], &error) == 0)
			check_row(&rows[0]);
		if (row_from_json(&rows[1], copies[1], &error) == 0)
			check_row(&rows[1]);
		if (row_by_header(&rows[2], copies[2], &header, &error) == 0)
			check_row(&rows[2]);
		header_parse(&header, copies[3]);
		for (size_t i = 0; i < ARRAY_LENGTH(copies); i++)
			free(copies[i]);
	}
}

static void load(const uint8_t *data, size_t size)
{
	struct error error;
	struct input *input = input_open_memory("fuzz", data, size, &error);
	struct source *source =
		input && !input_is_compressed(input) ? text_table_load(input, &error) : NULL;

	for (int bits = V4_BITS; source && bits <= V6_BITS; bits += V6_BITS - V4_BITS) {
		struct match match;
		position_t position = 0;

		do {
			match = (struct match){0};
			source->kind->find(source, bits, position, &match);
			assert(match.steady.first <= position && position <= match.steady.last);
			position = match.steady.last + 1;
		} while (match.steady.last != host_mask(bits, 0));
	}
	source_close(source);
	input_close(input);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	char *text = memcpy(xcalloc(size + 1, 1), data, size);

	parse_lines(text);
	free(text);
	/* Building the index costs a hundred times as much as parsing. */
	if (size % 8 == 0)
		load(data, size);
	return 0;
}
