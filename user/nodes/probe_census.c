/* Probes many servers side by side. Each thread probes one server at a time, so a silent server
 * holds up no other, and all threads share one pacer. */
#include "nodes/probe.h"

#include "base/clock.h"
#include "base/log.h"
#include "base/random.h"
#include "base/thread.h"

#include <stdlib.h>
#include <sys/param.h>

enum { MOST_THREADS = 128 };

struct run {
	struct probe probe;
	const struct census *census;
	uint32_t *order;
	uint32_t count;

	struct monitor monitor; /* guards all below */
	uint32_t started;
	uint32_t replied;
	uint32_t unroutable;
	bool has_failed;
	struct error *error;
};

static bool take_next(struct run *run, uint32_t *number)
{
	monitor_enter(&run->monitor);

	bool has_more = run->started < run->count && !run->has_failed;

	if (has_more)
		*number = run->order[run->started++];
	monitor_leave(&run->monitor);
	return has_more;
}

static void *probe_in_turn(void *context)
{
	struct run *run = context;
	uint32_t number;

	while (take_next(run, &number)) {
		struct address server;
		struct error error;

		address_parse(run->census->addresses.names[number], &server);

		enum probe_outcome outcome = probe_server(
			&run->probe, &server, census_zones(run->census, number), &error);

		monitor_enter(&run->monitor);
		run->replied += outcome == PROBE_REPLIED;
		run->unroutable += outcome == PROBE_NO_ROUTE;
		if (outcome == PROBE_FAILED) {
			run->has_failed = true;
			*run->error = error;
		}
		monitor_leave(&run->monitor);
	}
	return NULL;
}

/* In random order, so that no network gets a burst. */
static void choose_targets(struct run *run)
{
	const struct name_index *addresses = &run->census->addresses;
	uint32_t blocked = 0, of_other_family = 0;

	run->order = xcalloc(addresses->count, sizeof(*run->order));
	for (uint32_t i = 0; i < addresses->count; i++) {
		struct address address;

		address_parse(addresses->names[i], &address);
		if (prefix_set_find(run->probe.blocked, &address)) {
			blocked++;
		} else if (run->probe.source &&
		           address_family(run->probe.source) != address_family(&address)) {
			of_other_family++;
		} else {
			uint32_t place = random_u64() % (run->count + 1);

			run->order[run->count++] = run->order[place];
			run->order[place] = i;
		}
	}
	if (blocked > 0)
		log_info("addresses left out by the block list: %u", blocked);
	if (of_other_family > 0)
		log_info("addresses left out, as --source is of the other family: %u",
		         of_other_family);
}

long probe_census(const struct probe *probe, const struct census *census, struct error *error)
{
	struct shared_pacer pacer = {PTHREAD_MUTEX_INITIALIZER,
	                             pacer_start(probe->rate, clock_monotonic_ns())};
	struct run run = {.probe = *probe, .census = census, .error = error};
	pthread_t threads[MOST_THREADS];

	run.probe.pacer = &pacer;
	run.probe.is_census = true;
	monitor_init(&run.monitor);
	choose_targets(&run);

	uint32_t thread_count = MIN(run.count, MOST_THREADS);

	for (uint32_t i = 0; i < thread_count; i++)
		threads[i] = thread_start(probe_in_turn, &run);
	for (uint32_t i = 0; i < thread_count; i++)
		pthread_join(threads[i], NULL);
	free(run.order);
	if (run.has_failed)
		return -1;
	if (run.unroutable > 0)
		log_warning("addresses that this host has no route to: %u", run.unroutable);
	log_info("%u of %u addresses replied", run.replied, run.count);
	return run.replied;
}
