/* One thread makes observations while the caller's adds them to the windows. The two halves take
 * about as long, and far fewer bytes pass between the cores here than between parsing and matching.
 * So parsing gets threads of its own only on a machine with cores to spare. */
#include "capture/totals.h"

#include "capture/files/ahead.h"
#include "capture/sorter.h"

#include <sched.h>

enum { CHUNK_OBSERVATIONS = 2560, ANSWER_SUMS = 16 };

struct observer {
	struct reading *reading;
	struct capture_stream stream;
	bool is_in_pass;
	struct pass pass;
	size_t unfinished_left; /* of its run */
};

/* An answer counts only after a query, so the sums of the answers go to the chunk's end. */
struct chunk {
	struct observation *observations;
	size_t count;
	struct observation answers[ANSWER_SUMS];
};

static bool next_run(struct observer *observer)
{
	while (!observer->is_in_pass || !pass_next(&observer->pass)) {
		if (observer->is_in_pass)
			pass_end(&observer->pass, true);
		observer->is_in_pass =
			catalogue_next_stream(&observer->reading->catalogue, &observer->stream);
		if (!observer->is_in_pass)
			return false;
		pass_start(&observer->pass, observer->reading, &observer->stream, false);
	}
	return true;
}

static void add_answer(struct chunk *chunk, const struct observation *answer)
{
	uint64_t hash = hash_mix(answer->server.halves[1] + answer->answer_code);
	struct observation *sum = &chunk->answers[hash % ANSWER_SUMS];

	/* A count of none is news too, and would be lost in an empty sum. */
	if (sum->value == 0 && answer->value > 0)
		*sum = *answer;
	else if (sum->value > 0 && sum->answer_code == answer->answer_code &&
	         address_equal(&sum->server, &answer->server))
		sum->value += answer->value;
	else
		chunk->observations[chunk->count++] = *answer;
}

static size_t fill_chunk(void *context, void *memory)
{
	struct observer *observer = context;
	const struct pass *pass = &observer->pass;
	struct chunk chunk = {.observations = memory};

	for (size_t taken = 0; taken + RUN_OBSERVATIONS <= CHUNK_OBSERVATIONS;) {
		if (observer->unfinished_left > 0) {
			chunk.observations[chunk.count++] =
				pass->matcher.unfinished.found[--observer->unfinished_left];
			taken++;
			continue;
		}
		if (!next_run(observer))
			break;
		observer->unfinished_left = pass->matcher.unfinished.count;
		for (size_t i = 0; i < pass->count; i++) {
			if (pass->observations[i].kind == OBSERVED_ANSWERS)
				add_answer(&chunk, &pass->observations[i]);
			else
				chunk.observations[chunk.count++] = pass->observations[i];
		}
		taken += pass->count;
	}
	for (size_t i = 0; i < ANSWER_SUMS; i++) {
		if (chunk.answers[i].value > 0)
			chunk.observations[chunk.count++] = chunk.answers[i];
	}
	return chunk.count;
}

static bool has_cores_to_spare(void)
{
	cpu_set_t cores;

	return sched_getaffinity(0, sizeof(cores), &cores) < 0 || CPU_COUNT(&cores) > 2;
}

void totals_count(struct reading *reading, struct windows *windows, struct windows_traits traits)
{
	struct observer observer = {.reading = reading};
	/* Sorting pays only where each client leads to the rows of its prefix and its AS. */
	struct sorter *sorter = traits.omits_networks ? NULL : sorter_new(windows);
	void *observations;

	reading->parses_in_turn = !has_cores_to_spare();

	struct ahead *ahead = ahead_start(fill_chunk, &observer,
	                                  CHUNK_OBSERVATIONS * sizeof(struct observation), true);

	for (size_t count; (count = ahead_next(ahead, &observations)) > 0;) {
		reading_look_for_proxy(reading, observations, count);
		if (sorter)
			sorter_add(sorter, observations, count);
		else
			windows_add(windows, observations, count);
	}
	ahead_stop(ahead);
	reading_warn_of_proxy(reading);
	if (sorter)
		sorter_finish(sorter);
}
