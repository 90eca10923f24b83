/* Any file through the reader of rows, and then through the loader. */
#include "asmap/row.h"

#include <assert.h>

static enum sheet_guess guess(struct sheet *sheet, void *context, struct error *error)
{
	(void)context;
	return row_guess_places(sheet, sheet->rows % 2, error);
}

static int check_row(struct sheet *sheet, void *context, struct error *error)
{
	struct route route = {0};

	(void)context;
	if (row_read_origin(sheet, &route.asn, error) < 0 ||
	    row_read_route(sheet, &route, error) < 0)
		return -1;
	assert(route.span.first <= route.span.last);
	assert(route.span.last <= host_mask(route.bits, 0));
	assert(strlen(route.country) != 1);
	return 0;
}

static bool go_on(void *context, const struct error *error)
{
	(void)context;
	return error->text[0] != '\0';
}

static void read_rows(const uint8_t *data, size_t size)
{
	static const struct sheet_format format = {
		.columns = row_columns,
		.take_row = check_row,
		.row_limit = TABLE_ROWS,
		.guess_places = guess,
		.skip_row = go_on,
		.is_typed = true,
	};
	struct error error;
	struct input *input = input_open_memory("fuzz", data, size, &error);

	if (input && !input_is_compressed(input))
		sheet_read(input, &format, NULL, &error);
	input_close(input);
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
	read_rows(data, size);
	/* Building the index costs a hundred times as much as parsing. */
	if (size % 8 == 0)
		load(data, size);
	return 0;
}
