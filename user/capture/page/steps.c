#include "capture/page/steps.h"

#include "base/address_text.h"
#include "base/clock.h"
#include "window/histogram.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_STEPS = 100, FEWEST_STEPS = 6, SAMPLES_A_STEP = 20 };
enum { MOST_SERVERS = 4096, SERIES_NAME_SIZE = MAX_NAME_LENGTH + 16 };

struct step {
	uint32_t series;
	int64_t start_s;
	uint64_t queries;
	struct histogram *histogram;
};

void steps_init(struct steps *steps, const struct windows_config *config)
{
	*steps = (struct steps){
		.config = config, .step_s = 1, .first_s = INT64_MAX, .last_s = INT64_MIN};
	name_index_init(&steps->series, 0, false);
	map_init(&steps->series_of_server, sizeof(uint32_t));
	map_init(&steps->counts, sizeof(struct step));
}

static char *series_name(const char *service, int family, char name[SERIES_NAME_SIZE])
{
	snprintf(name, SERIES_NAME_SIZE, "%d %s", family, service);
	return name;
}

static uint32_t series_of(struct steps *steps, const struct address *server)
{
	uint64_t key = address_hash(server, steps->series.seed) | 1;
	const uint32_t *known = map_find(&steps->series_of_server, key);
	char address[ADDRESS_TEXT_SIZE], name[SERIES_NAME_SIZE];

	if (known)
		return *known;

	const char *service = services_find(steps->config->services, server);
	bool has_room = steps->series_of_server.count < MOST_SERVERS;

	if (!service && !has_room)
		return NOT_FOUND;
	if (!service)
		service = address_format(server, address);

	uint32_t series =
		name_index_add(&steps->series, series_name(service, address_family(server), name));

	if (has_room)
		*(uint32_t *)map_add(&steps->series_of_server, key) = series;
	return series;
}

static uint64_t step_key(const struct steps *steps, uint32_t series, int64_t time_s)
{
	return pair_key(series, (uint32_t)(time_s / steps->step_s));
}

static struct step *step_at(struct steps *steps, uint32_t series, int64_t time_s)
{
	struct step *step = map_get(&steps->counts, step_key(steps, series, time_s));

	step->series = series;
	step->start_s = time_s - time_s % steps->step_s;
	return step;
}

/* Each length is a multiple of the one before, so that no step has to be split. */
static int64_t next_length(int64_t step_s)
{
	static const int64_t lengths[] = {5,   10,   30,     60,         300,
	                                  900, 1800, HOUR_S, 3 * HOUR_S, DAY_S / 2};

	for (size_t i = 0; i < ARRAY_LENGTH(lengths); i++) {
		if (lengths[i] > step_s)
			return lengths[i];
	}
	return 2 * step_s;
}

static void lengthen_steps(struct steps *steps)
{
	struct map shorter = steps->counts;
	struct step *old;

	steps->step_s = next_length(steps->step_s);
	map_init(&steps->counts, sizeof(struct step));
	MAP_FOR_EACH (old, &shorter) {
		struct step *step = step_at(steps, old->series, old->start_s);

		step->queries += old->queries;
		histogram_merge(&step->histogram, old->histogram);
		free(old->histogram);
	}
	map_clear(&shorter);
}

void steps_add(struct steps *steps, int64_t time_s, const struct observation *observation)
{
	const struct prefix_set *ignored = steps->config->ignored_clients;

	if (!is_handshake(observation) && observation->kind != OBSERVED_QUERIES &&
	    observation->kind != OBSERVED_UNPLACED_QUERIES &&
	    observation->kind != OBSERVED_FURTHER_QUERIES)
		return;
	if (ignored && prefix_set_find(ignored, &observation->client))
		return;
	if (time_s < steps->first_s)
		steps->first_s = time_s;
	if (time_s > steps->last_s)
		steps->last_s = time_s;
	while (steps->last_s - steps->first_s > MOST_STEPS * steps->step_s)
		lengthen_steps(steps);

	uint32_t series = series_of(steps, &observation->server);

	if (series == NOT_FOUND)
		return;

	struct step *step = step_at(steps, series, time_s);

	step->queries += is_handshake(observation) ? 1 : observation->value;
	if (observation->kind == OBSERVED_SAMPLE)
		histogram_add(&step->histogram, histogram_bucket(observation->value), 1);
}

void steps_fit_samples(struct steps *steps, uint64_t samples)
{
	int64_t length_s = steps->last_s + 1 - steps->first_s;

	while (samples > 0 && length_s / next_length(steps->step_s) >= FEWEST_STEPS &&
	       samples / (length_s / steps->step_s) < SAMPLES_A_STEP)
		lengthen_steps(steps);
}

/* The capture covers only a part of its first and last step. */
static double seconds_covered(const struct steps *steps, const struct step *step)
{
	return fmin(step->start_s + steps->step_s, steps->last_s + 1) -
	       fmax(step->start_s, steps->first_s);
}

void steps_fill_trend(const struct steps *steps, const char *service, int family,
                      struct trend *trend)
{
	char name[SERIES_NAME_SIZE];
	uint32_t series = name_index_find(&steps->series, series_name(service, family, name));

	trend->axis = (struct time_axis){steps->first_s, steps->last_s + 1};
	trend->step_s = steps->step_s;
	if (series == NOT_FOUND)
		return;
	for (int64_t time_s = steps->first_s - steps->first_s % steps->step_s;
	     time_s <= steps->last_s; time_s += steps->step_s) {
		const struct step *step = map_find(&steps->counts, step_key(steps, series, time_s));

		if (!step)
			continue;
		trend_add(trend,
		          (struct trend_point){
				  .time_s = time_s,
				  .p25_ms = histogram_quantile(step->histogram, 0.25),
				  .median_ms = histogram_quantile(step->histogram, 0.5),
				  .mean_ms = histogram_mean(step->histogram),
				  .p75_ms = histogram_quantile(step->histogram, 0.75),
				  .queries_per_s = step->queries / seconds_covered(steps, step),
			  });
	}
}

void steps_free(struct steps *steps)
{
	struct step *step;

	MAP_FOR_EACH (step, &steps->counts)
		free(step->histogram);
	map_clear(&steps->counts);
	map_clear(&steps->series_of_server);
	name_index_free(&steps->series);
}
