/* Any file as a matrix, on to the comparison; as a site list; and as a list of resolvers. */
#include "nodes/probe.h"
#include "optimal/best_sites.h"

#include <assert.h>
#include <stdlib.h>

static void analyse(const struct matrix *matrix, bool is_weighted)
{
	static const struct withdrawal nothing;
	static const struct drains no_drains;
	struct destination *destinations = forecast(matrix, &nothing, &no_drains);
	struct scenario scenario = {matrix, nothing.has_site, is_weighted, 0, destinations};
	struct comparison comparison = compare_with_best(&scenario);
	struct best_sites *search = best_sites_new(&scenario, 200);
	struct selection selection;

	for (size_t i = 0; i < comparison.count; i++)
		assert(comparison.outcomes[i].rtt_ms >= comparison.outcomes[i].best_ms);
	while (best_sites_next(search, &selection))
		distribution_free(&selection.rtts);
	best_sites_free(search);
	free(comparison.outcomes);
	free(destinations);
}

static void read_as(int kind, struct input *input, bool is_weighted)
{
	struct resolvers resolvers = {0};
	struct matrix matrix;
	struct sites sites;
	struct error error;

	sites_init(&sites);
	if (kind == 0) {
		sites_read(&sites, input, &error);
	} else if (kind == 1) {
		resolvers_read(&resolvers, input, &error);
	} else {
		matrix_init(&matrix, &sites);
		if (matrix_read_sheet(&matrix, input, &error) == 0 &&
		    matrix_finish(&matrix, &error) == 0)
			analyse(&matrix, is_weighted);
		matrix_free(&matrix);
	}
	free(resolvers.items);
	sites_free(&sites);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	for (int kind = 0; kind < 3; kind++) {
		struct error error;
		struct input *input = input_open_memory("fuzz", data, size, &error);

		if (input && !input_is_compressed(input))
			read_as(kind, input, size % 2);
		input_close(input);
	}
	return 0;
}
