/* Any file as results, on to the nodes and their score, and as a probe archive. */
#include "nodes/providers.h"
#include "nodes/score.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>

static void take(const struct result *result, void *survey)
{
	assert(isnan(result->rtt_ms) || result->rtt_ms >= 0);
	for (size_t i = 0; i < result->ping_count; i++)
		assert(result->pings_ms[i] >= 0);
	survey_add(result, survey);
}

static void check_scores(const struct survey *survey)
{
	struct conclusions conclusions = conclusions_draw(survey);
	char **providers = providers_find(&conclusions);

	for (uint32_t i = 0; i < survey->services.count; i++) {
		const struct conclusion *conclusion = &conclusions.items[i];
		struct score score = score_service(conclusion, survey->sites);

		assert(score.sites <= conclusion->nodes.count);
		free(score.vantages_by_site);
		free(providers[i]);
	}
	free(providers);
	conclusions_free(&conclusions);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct record_tally tally = {0};
	struct places places;
	struct survey survey;
	struct sites sites;
	struct error error;

	sites_init(&sites);
	places_init(&places);
	survey_init(&survey, &sites, &places);
	if (size % 2)
		sites_set_pattern(&sites, "^([a-z]+)[0-9]$");
	for (int pass = 0; pass < 2; pass++) {
		struct input *input = input_open_memory("fuzz", data, size, &error);

		if (input && !input_is_compressed(input) && pass == 0)
			places_read(&places, input, &tally, &error);
		else if (input && !input_is_compressed(input))
			results_read(input, take, &survey, &tally, &error);
		input_close(input);
	}
	check_scores(&survey);
	survey_free(&survey);
	places_free(&places);
	sites_free(&sites);
	return 0;
}
