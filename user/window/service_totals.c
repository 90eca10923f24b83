/* Counts for WINDOWS_SERVICE_TOTALS, where each prefix has little more than its number of queries.
 *
 * Two things take several cache misses in a row: finding the AS of a new prefix, and adding to a
 * prefix's histogram. Both wait in short queues, so that the misses of a whole queue overlap. */
#include "window/state.h"

static void look_up_ases(struct windows *windows)
{
	struct client_queue *queue = &windows->awaiting_as;

	asmap_prefetch(windows->config.asmap, queue->clients, queue->count);
	for (size_t i = 0; i < queue->count; i++) {
		struct group *group = queue->groups[i];
		struct prefix_total *total =
			map_find(&group->prefix_totals, prefix_of(&queue->clients[i]));
		struct as_answer answer;

		if (total->is_settled)
			continue;
		asmap_lookup(windows->config.asmap, &queue->clients[i], &answer);
		/* An AS gets a row only to be counted, and it stays empty. */
		as_index_of(windows, group, answer.asn, true);
		total->is_settled = answer.whole_prefix;
	}
	queue->count = 0;
}

static void add_samples(struct windows *windows)
{
	struct client_queue *queue = &windows->awaiting_histogram;

	for (size_t i = 0; i < queue->count; i++) {
		const struct prefix_row *prefix =
			map_get(&queue->groups[i]->prefixes, prefix_of(&queue->clients[i]));

		__builtin_prefetch(prefix->histogram, 1);
	}
	for (size_t i = 0; i < queue->count; i++) {
		struct group *group = queue->groups[i];
		struct prefix_row *prefix =
			map_find(&group->prefixes, prefix_of(&queue->clients[i]));
		uint32_t bucket = histogram_bucket(queue->values[i]);

		histogram_add(&group->counts.recent.histogram, bucket, 1);
		histogram_add(&prefix->histogram, bucket, 1);
	}
	queue->count = 0;
}

/* Returns whether the queue is full. */
static bool enqueue(struct client_queue *queue, struct group *group,
                    const struct observation *observation)
{
	queue->groups[queue->count] = group;
	queue->clients[queue->count] = observation->client;
	queue->values[queue->count] = observation->value;
	return ++queue->count == ASMAP_PREFETCH_LIMIT;
}

void service_totals_add(struct windows *windows, struct group *group,
                        const struct observation *observation, mark_t mark)
{
	prefix_t key = prefix_of(&observation->client);
	struct prefix_total *total = map_find(&group->prefix_totals, key);
	size_t unlimited = SIZE_MAX / 2;

	if (!total)
		total = map_add(&group->prefix_totals, key);
	if (!total->is_settled && enqueue(&windows->awaiting_as, group, observation))
		look_up_ases(windows);
	sketch_add(&group->counts.resolvers, mark, &unlimited);
	if (!is_handshake(observation)) {
		tally_add(&group->counts.recent, observation);
		total->queries += observation->value;
	} else if (observation->kind == OBSERVED_RETRANSMITTED) {
		group->counts.recent.retransmitted++;
		((struct prefix_row *)map_get(&group->prefixes, key))->retransmitted++;
	} else {
		map_prefetch(&group->prefixes, key);
		if (enqueue(&windows->awaiting_histogram, group, observation))
			add_samples(windows);
	}
}

void service_totals_finish(struct windows *windows)
{
	look_up_ases(windows);
	add_samples(windows);
}
