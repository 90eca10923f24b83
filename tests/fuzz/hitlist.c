/* Any file as a block list, and then as a hitlist under that block list. */
#include "catchment/targets.h"

#include <assert.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct targets targets = {.takes_v4 = true, .takes_v6 = true};
	struct error error;
	struct input *input = input_open_memory("fuzz", data, size, &error);

	if (!input || input_is_compressed(input)) {
		input_close(input);
		return 0;
	}
	blocklist_read(&targets.blocked, input, &error);
	input_close(input);
	for (size_t i = 0; i < targets.blocked.count; i++) {
		const struct address_range *range = &targets.blocked.entries[i].range;
		struct address last = address_of_number(range->last);

		assert(range->first <= range->last);
		assert(prefix_set_find(&targets.blocked, &last) ||
		       (address_is_v4(&last) && range->first < V4_FIRST_NUMBER));
	}
	input = input_open_memory("fuzz", data, size, &error);
	targets_read(&targets, input, &error);
	input_close(input);

	uint64_t blocks = targets_sort(&targets);

	assert(blocks <= targets.count);
	for (size_t i = 1; i < targets.count; i++)
		assert(address_number(&targets.addresses[i - 1]) <
		       address_number(&targets.addresses[i]));
	targets_free(&targets);
	return 0;
}
