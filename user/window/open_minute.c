#include "window/open_minute.h"

#include "window/state.h"

void windows_visit_open_minute(const struct windows *windows,
                               void (*visit)(void *context, const struct batch_row *row),
                               void *context)
{
	for (size_t i = 0; i < windows->group_count; i++) {
		const struct group *group = windows->groups[i];
		struct batch_row row = {
			.kind = ROW_SERVICE_MINUTE,
			.service = group->service,
			.family = group->family,
			.udp_queries = group->counts.recent.udp_queries,
			.retransmitted = group->counts.recent.retransmitted,
			.histogram = group->counts.recent.histogram,
			.answers = group->recent_answers,
			.counters = counters_of_service(group, false),
		};

		set_further_queries(&row.counters, group->counts.recent.further_queries);
		visit(context, &row);
	}
}
