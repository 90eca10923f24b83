/* Finds the answers that leave from another address than their query came to, as those of a server
 * that is bound to the wildcard address may. Clients drop them.
 *
 * It follows ten queries a second, one at a time, so that all other datagrams cost a comparison or
 * two. */
#pragma once

#include "capture/event.h"

/* One for each file. Starts zeroed. */
struct answer_source {
	struct address client;
	struct address server;
	uint16_t client_port; /* 0 once nothing more can be learnt of it */
	uint16_t id;
	int64_t time_ns;

	uint64_t wrong_answers; /* of those that were followed */
	struct address wrong_source;
	struct address asked;
};

void answer_source_follow(struct answer_source *source, const struct event *query, uint16_t id,
                          int64_t time_ns);
/* Returns whether the answer is to the followed query, and from another address than `asked`. */
bool answer_source_is_wrong(struct answer_source *source, const struct event *answer, uint16_t id);

/* Logs a warning, if the file had such answers. */
void answer_source_report(const struct answer_source *source, const char *name);
