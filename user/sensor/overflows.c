/* The kernel's sums only grow, so this remembers how much of each it has handed over. A place that
 * nobody has reserved is removed once it lies idle, so that a sweep does not hold it for good. */
#include "sensor/overflows.h"

#include "base/memory.h"

#include <bpf/bpf.h>
#include <stdlib.h>

struct place {
	struct overflow taken;
	bool is_of_a_service;
	bool is_wanted; /* until the next drain */
};

static struct place *place_of(struct programs *programs, const struct address *server)
{
	return map_get(&programs->overflow_places, address_hash(server, 0));
}

static struct place *add_place(struct programs *programs, const struct address *server)
{
	bool is_known = map_find(&programs->overflow_places, address_hash(server, 0));

	if (!is_known) {
		struct overflow *zeros = xcalloc(programs->cpu_count, sizeof(*zeros));

		/* It fails if the programs have added the address. */
		bpf_map_update_elem(programs->overflows_fd, server, zeros, BPF_NOEXIST);
		free(zeros);
	}
	return place_of(programs, server);
}

void overflows_open(struct programs *programs)
{
	map_init(&programs->overflow_places, sizeof(struct place));
	programs->settings->spare_overflows = SPARE_OVERFLOWS;
	overflows_release_services(programs);
}

void overflows_reserve_for_service(struct programs *programs, const struct address *server)
{
	add_place(programs, server)->is_of_a_service = true;
}

void overflows_release_services(struct programs *programs)
{
	struct place *place;

	MAP_FOR_EACH (place, &programs->overflow_places)
		place->is_of_a_service = false;
	overflows_reserve_for_service(programs, &(struct address){0});
}

void overflows_reserve_for_now(struct programs *programs, const struct address *server)
{
	add_place(programs, server)->is_wanted = true;
}

static void hand_over(struct observer observer, struct observation observation, __u64 total,
                      __u64 *taken)
{
	while (*taken < total) {
		observation.value = total - *taken > UINT32_MAX ? UINT32_MAX : total - *taken;
		observer.take(observer.context, &observation, 1);
		*taken += observation.value;
	}
}

bool hand_over_answers(struct observer observer, const struct address *server,
                       const struct answer_tally *total, struct answer_tally *taken)
{
	struct observation answers[SUMMED_RCODES * 2];
	size_t count = 0;

	for (int rcode = 0; rcode < SUMMED_RCODES; rcode++) {
		for (int tc = 0; tc < 2; tc++) {
			answers[count] = (struct observation){
				.server = *server,
				.kind = OBSERVED_ANSWERS,
				.value = total->of[rcode][tc] - taken->of[rcode][tc],
				.answer_code = rcode | tc * ANSWER_TRUNCATED,
			};
			count += answers[count].value > 0;
		}
	}
	*taken = *total;
	if (count > 0)
		observer.take(observer.context, answers, count);
	return count > 0;
}

static void add_overflow(struct overflow *total, const struct overflow *of_cpu)
{
	total->udp_queries += of_cpu->udp_queries;
	total->lost_samples += of_cpu->lost_samples;
	total->first_queries += of_cpu->first_queries;
	total->further_queries += of_cpu->further_queries;
	for (int rcode = 0; rcode < SUMMED_RCODES; rcode++) {
		total->answers.of[rcode][0] += of_cpu->answers.of[rcode][0];
		total->answers.of[rcode][1] += of_cpu->answers.of[rcode][1];
	}
}

/* Returns whether the place stays though nobody has reserved it. */
static bool drain_place(struct programs *programs, const struct address *server,
                        struct overflow *by_cpu, struct observer observer)
{
	struct overflow total = {0};

	if (bpf_map_lookup_elem(programs->overflows_fd, server, by_cpu) < 0)
		return false;
	for (unsigned cpu = 0; cpu < programs->cpu_count; cpu++)
		add_overflow(&total, &by_cpu[cpu]);

	struct place *place = place_of(programs, server);
	struct overflow *taken = &place->taken;
	bool is_reserved = place->is_of_a_service || place->is_wanted;

	place->is_wanted = false;
	if (!is_reserved && memcmp(&total, taken, sizeof(total)) == 0) {
		bpf_map_delete_elem(programs->overflows_fd, server);
		map_remove(&programs->overflow_places, place);
		return false;
	}
	hand_over(observer,
	          (struct observation){.server = *server, .kind = OBSERVED_UNPLACED_QUERIES},
	          total.udp_queries, &taken->udp_queries);
	hand_over(observer, (struct observation){.server = *server, .kind = OBSERVED_LOST_SAMPLES},
	          total.lost_samples, &taken->lost_samples);
	hand_over(observer, (struct observation){.server = *server, .kind = OBSERVED_FIRST_QUERIES},
	          total.first_queries, &taken->first_queries);
	hand_over(observer,
	          (struct observation){.server = *server, .kind = OBSERVED_FURTHER_QUERIES},
	          total.further_queries, &taken->further_queries);
	hand_over_answers(observer, server, &total.answers, &taken->answers);
	return !is_reserved;
}

void drain_overflows(struct programs *programs, struct observer observer)
{
	struct overflow *by_cpu = xcalloc(programs->cpu_count, sizeof(*by_cpu));
	int64_t spare = SPARE_OVERFLOWS;
	struct address next;
	int result = bpf_map_get_next_key(programs->overflows_fd, NULL, &next);

	while (result == 0) {
		struct address server = next;

		result = bpf_map_get_next_key(programs->overflows_fd, &server, &next);
		spare -= drain_place(programs, &server, by_cpu, observer);
	}
	programs->settings->spare_overflows = spare;
	free(by_cpu);
}
