/* What the prefixes with a handshake say of a minute or an hour: the busiest of them, and the
 * histogram in which each sample weighs its prefix's queries over its samples.
 *
 * The busiest are ranked by their queries apart from handshakes, which a scanner or a connection
 * flood lacks. */
#include "base/number.h"
#include "window/state.h"

#include <math.h>
#include <sys/param.h>

struct candidate {
	prefix_t prefix;
	const struct prefix_row *row;
	struct tally tally;
	uint64_t samples;
};

/* The sums while a window's prefixes are visited. */
struct survey {
	size_t limit;
	size_t count;
	struct candidate busiest[MAX_NETWORKS + 1];
	struct weights weights;
};

static uint64_t untimed_queries(const struct candidate *candidate)
{
	return candidate->tally.udp_queries + candidate->tally.further_queries;
}

static bool is_busier(const struct candidate *a, const struct candidate *b)
{
	uint64_t a_handshakes = a->samples + a->tally.retransmitted;
	uint64_t b_handshakes = b->samples + b->tally.retransmitted;

	if (untimed_queries(a) != untimed_queries(b))
		return untimed_queries(a) > untimed_queries(b);
	if (a_handshakes != b_handshakes)
		return a_handshakes > b_handshakes;
	return a->prefix < b->prefix;
}

static void rank(struct survey *survey, const struct candidate *candidate)
{
	size_t place = survey->count;

	for (; place > 0 && is_busier(candidate, &survey->busiest[place - 1]); place--)
		survey->busiest[place] = survey->busiest[place - 1];
	survey->busiest[place] = *candidate;
	if (survey->count < survey->limit)
		survey->count++;
}

void weights_add(struct weights *weights, const struct tally *tally)
{
	uint64_t samples = histogram_samples(tally->histogram);

	if (samples == 0)
		return;

	double weight = (double)tally_queries(tally) / (double)samples;

	for (uint32_t i = 0; i < histogram_length(tally->histogram); i++) {
		uint64_t entry = tally->histogram->entries[i];

		weights->of_bucket[entry_bucket(entry)] += weight * (double)entry_count(entry);
	}
}

static void visit(struct survey *survey, const struct prefix_row *row, struct tally tally)
{
	struct candidate candidate = {map_key(row), row, tally, histogram_samples(tally.histogram)};

	rank(survey, &candidate);
	weights_add(&survey->weights, &tally);
}

static uint32_t quantile_us(const struct histogram *histogram, double fraction)
{
	return (uint32_t)llround(histogram_quantile(histogram, fraction) * 1000);
}

static struct busy_prefix network_of(const struct candidate *candidate)
{
	struct busy_prefix network = {
		.prefix = candidate->prefix,
		.asn = candidate->row->asn,
		.country = {candidate->row->country[0], candidate->row->country[1]},
		.udp_queries = untimed_queries(candidate),
		.samples = MIN(candidate->samples, INT32_MAX),
		.retransmitted = MIN(candidate->tally.retransmitted, INT32_MAX),
	};

	for (int i = 0; i < QUARTILES && network.samples > 0; i++)
		network.quartiles_us[i] = quantile_us(candidate->tally.histogram, (i + 1) / 4.0);
	return network;
}

/* Rounding the running sum keeps the total, and every quantile, within half a query. */
void weights_round(const struct weights *weights, struct histogram **histogram)
{
	double sum = 0;
	uint64_t given = 0;

	histogram_reset(*histogram);
	for (uint32_t bucket = 0; bucket < HISTOGRAM_BUCKETS; bucket++) {
		if (weights->of_bucket[bucket] == 0)
			continue;
		sum += weights->of_bucket[bucket];

		uint64_t due = (uint64_t)llround(sum);

		if (due > given)
			histogram_add(histogram, bucket, due - given);
		given = due;
	}
}

static void conclude(const struct survey *survey, struct networks *networks)
{
	networks->count = survey->count;
	for (size_t i = 0; i < survey->count; i++)
		networks->busiest[i] = network_of(&survey->busiest[i]);
	weights_round(&survey->weights, &networks->weighted);
}

void networks_of_minute(const struct group *group, struct networks *networks)
{
	struct survey survey = {.limit = NETWORKS_A_MINUTE};

	for (size_t i = 0; i < group->minute_prefix_count; i++) {
		const struct minute_prefix *minute = &group->minute_prefixes[i];
		const struct prefix_row *row = map_find(&group->prefixes, minute->prefix);

		visit(&survey, row,
		      (struct tally){row->minute_queries, minute->retransmitted, minute->histogram,
		                     0});
	}
	conclude(&survey, networks);
}

void networks_of_hour(const struct group *group, struct networks *networks)
{
	struct survey survey = {.limit = NETWORKS_AN_HOUR};
	const struct prefix_row *row;

	MAP_FOR_EACH (row, &group->prefixes) {
		if (has_handshake(row))
			visit(&survey, row, prefix_tally(row));
	}
	conclude(&survey, networks);
}
