/* What a live screen showed in the last seconds, which gives the rates of the rows that the daemon
 * keeps none for. */
#pragma once

#include "base/map.h"
#include "window/batch.h"

struct top_history {
	struct map rows;
	uint8_t part[PART_ID_SIZE];
	int64_t now_ns;
};

void top_history_init(struct top_history *history);
void top_history_free(struct top_history *history);

/* Before the rows of each screen. */
void top_history_start(struct top_history *history, const struct batch_header *header);
/* Notes the row, and returns its queries a second; NAN if it is new. */
double top_history_rate(struct top_history *history, const struct batch_row *row);
