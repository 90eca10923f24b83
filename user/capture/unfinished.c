#include "capture/unfinished.h"

#include "base/memory.h"

#include <stdlib.h>

/* A longer silence means that the capture had stopped, or that a timestamp is wild. */
#define LONGEST_SILENCE_NS (HOUR_S * NS_PER_S)

void unfinished_init(struct unfinished *unfinished, int64_t timeout_ns)
{
	*unfinished = (struct unfinished){.timeout_ns = timeout_ns};
	unfinished->syns = xcalloc(RECENT_SYNS, sizeof(*unfinished->syns));
	half_open_init(&unfinished->half_open, INT32_MAX);
}

void unfinished_free(struct unfinished *unfinished)
{
	half_open_free(&unfinished->half_open);
	free(unfinished->syns);
	free(unfinished->found);
	free(unfinished->origins);
}

/* A rotation loses no packet, so its silence is like any other. One that is longer than all those
 * in the file before may hide a restart, or a file that is missing. */
static bool follows_hole(struct unfinished *unfinished, int64_t time_ns, uint32_t file)
{
	int64_t silence_ns = time_ns - unfinished->last_ns;
	bool is_hole = silence_ns < 0 || silence_ns > LONGEST_SILENCE_NS;

	if (file > unfinished->newest_file) {
		is_hole |= silence_ns > unfinished->longest_silence_ns;
		unfinished->newest_file = file;
		unfinished->longest_silence_ns = 0;
	} else if (!is_hole && silence_ns > unfinished->longest_silence_ns) {
		unfinished->longest_silence_ns = silence_ns;
	}
	unfinished->last_ns = time_ns;
	return is_hole;
}

static void add_found(struct unfinished *unfinished, const struct observation *observation,
                      uint32_t origin)
{
	size_t index = unfinished->count++;

	unfinished->found = array_reserve(unfinished->found, &unfinished->found_capacity,
	                                  unfinished->count, sizeof(*unfinished->found));
	unfinished->origins = array_reserve(unfinished->origins, &unfinished->origin_capacity,
	                                    unfinished->count, sizeof(*unfinished->origins));
	unfinished->found[index] = *observation;
	unfinished->origins[index] = origin;
}

void unfinished_pass_time(struct unfinished *unfinished, int64_t time_ns, uint32_t file,
                          uint32_t origin)
{
	struct observation observation;

	if (follows_hole(unfinished, time_ns, file))
		half_open_forget_waiting(&unfinished->half_open);
	while (half_open_take(&unfinished->half_open, time_ns - unfinished->timeout_ns,
	                      &observation))
		add_found(unfinished, &observation, origin);
}

static struct recent_syn *syn_place(const struct unfinished *unfinished, const struct event *event)
{
	return &unfinished->syns[(event->key >> 32) % RECENT_SYNS];
}

/* The client's number tells an attempt from the next on the same ports. The server's does not: with
 * SYN cookies it may change within one attempt. */
static uint64_t attempt_key(const struct event *event, uint16_t client_number)
{
	return event->key ^ (uint64_t)client_number << 1;
}

void unfinished_syn(struct unfinished *unfinished, const struct event *syn, uint16_t arrival)
{
	*syn_place(unfinished, syn) =
		(struct recent_syn){syn->key, arrival, syn->client_number, syn->queries > 0};
}

static bool has_seen_syn(const struct unfinished *unfinished, const struct event *synack)
{
	return syn_place(unfinished, synack)->key == (uint32_t)synack->key;
}

uint16_t unfinished_arrival(const struct unfinished *unfinished, const struct event *synack)
{
	if (has_seen_syn(unfinished, synack))
		return syn_place(unfinished, synack)->arrival;
	return half_open_arrival(&unfinished->half_open,
	                         attempt_key(synack, synack->client_number));
}

bool unfinished_takes_query(const struct unfinished *unfinished, const struct event *synack)
{
	const struct recent_syn *syn = syn_place(unfinished, synack);

	return has_seen_syn(unfinished, synack) && syn->has_query &&
	       syn->query_end == synack->client_number;
}

void unfinished_synack(struct unfinished *unfinished, const struct event *synack,
                       struct passage passage)
{
	uint64_t key = attempt_key(synack, synack->client_number);
	struct observation ends = {
		.client = synack->client, .server = synack->server, .passage = passage};

	if (has_seen_syn(unfinished, synack) || half_open_knows(&unfinished->half_open, key))
		half_open_synack(&unfinished->half_open, key, &ends, synack->time_ns);
}

void unfinished_ack(struct unfinished *unfinished, const struct event *ack, uint16_t client_number)
{
	half_open_ack(&unfinished->half_open, attempt_key(ack, client_number));
}
