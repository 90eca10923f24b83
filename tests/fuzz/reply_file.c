/* Any file through the import, as far as the database. */
#include "catchment/import.h"

#include <assert.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static struct asmap *no_table;
	struct error error;

	if (!no_table)
		no_table = asmap_open(&(struct string_list){(char *[]){"none"}, 1}, &error);

	struct import import = {.asmap = no_table};
	struct reply_file file = {
		.take = import_take, .context = &import, .skips_bad_rows = size % 2};
	struct input *input = input_open_memory("fuzz", data, size, &error);

	import_init(&import);
	if (input && !input_is_compressed(input))
		reply_file_read(&file, input, &error);
	assert(import.site_count <= import.blocks.count);
	assert(import.earliest_s >= 0 && import.earliest_s <= UINT32_MAX);
	import_free(&import);
	input_close(input);
	return 0;
}
