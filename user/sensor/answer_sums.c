#include "sensor/answer_sums.h"

#include "base/address_text.h"
#include "sensor/overflows.h"

void answer_sums_allow_until(struct programs *programs, int64_t until_ns)
{
	uint64_t kernel_ns = until_ns > 0 ? until_ns + programs->clock_shift_ns : 0;

	for (unsigned cpu = 0; cpu < programs->cpu_count; cpu++)
		__atomic_store_n(&programs_ring(programs, cpu)->sums_until_ns, kernel_ns,
		                 __ATOMIC_RELAXED);
}

/* The programs may read half of the address. That matches no server, and costs one record. */
void answer_sums_offer(struct programs *programs, unsigned cpu, const struct address *server)
{
	struct answer_places *places = &programs->answer_places[cpu];
	uint32_t place = answer_sum_place(server->words);

	if (places->taken & 1U << place || address_number(server) == 0)
		return;
	places->taken |= 1U << place;
	places->used |= 1U << place;
	places->of[place].server = *server;
	memcpy(programs_ring(programs, cpu)->answer_sums[place].server, server, sizeof(*server));
}

void answer_sums_drain(struct programs *programs, unsigned cpu, struct observer observer)
{
	struct answer_places *places = &programs->answer_places[cpu];

	for (uint32_t left = places->taken; left != 0; left &= left - 1) {
		int place = __builtin_ctz(left);
		const volatile struct answer_sum *shared =
			&programs_ring(programs, cpu)->answer_sums[place];
		struct answer_tally total = shared->tally;

		if (hand_over_answers(observer, &places->of[place].server, &total,
		                      &places->of[place].handed_over))
			places->used |= 1U << place;
	}
	places->taken &= ~places->released;
	places->released = 0;
}

/* A place stays taken for one more drain, as an answer may be on its way into it. */
void answer_sums_release_idle(struct programs *programs)
{
	for (unsigned cpu = 0; cpu < programs->cpu_count; cpu++) {
		struct answer_places *places = &programs->answer_places[cpu];

		places->released = places->taken & ~places->used;
		places->used = 0;
		for (uint32_t left = places->released; left != 0; left &= left - 1)
			memset(programs_ring(programs, cpu)
			               ->answer_sums[__builtin_ctz(left)]
			               .server,
			       0xff, sizeof(struct address));
	}
}
