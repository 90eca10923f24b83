/* Any file as a table of neighbours, or as an exchange's member list. */
#include "neighbour/names.h"

#include <assert.h>

/* Matches are told apart by their texts, which `top` also offers for naming a sender. */
static void check_text(const struct match *match)
{
	char text[MATCH_TEXT_SIZE], again[MATCH_TEXT_SIZE];
	struct match parsed;
	struct error error;

	assert(match_parse(match_format(match, text), &parsed, &error) == 0);
	assert(strcmp(match_format(&parsed, again), text) == 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct neighbour_names names = {0};
	struct naming naming = {.names = &names};
	struct error error;
	struct input *input = input_open_memory("fuzz", data, size, &error);

	name_index_init(&naming.numbers, 0, true);
	name_index_init(&naming.owners, sizeof(uint16_t), false);
	if (input && !input_is_compressed(input))
		(is_member_list(input) ? member_list_read : neighbour_table_read)(&naming, input,
		                                                                  &error);
	for (size_t i = 0; i < names.match_count; i++)
		check_text(&names.matches[i]);
	name_index_free(&naming.numbers);
	name_index_free(&naming.owners);
	neighbour_names_free(&names);
	input_close(input);
	return 0;
}
