/* Reads one server's files into observations, and tells the user how that goes. */
#pragma once

#include "capture/matcher.h"
#include "capture/merge.h"
#include "capture/tcp_only.h"
#include "sensor/syn_proxy.h"
#include "window/windows.h"

/* What a run reads, and by which settings. */
struct reading {
	struct catalogue catalogue;
	struct frame_filter filter;
	int64_t timeout_ns;
	struct windows_config windows; /* its services, neighbours, AS map and caps */
	struct finder *finder;         /* NULL unless neighbours are named or listed */
	struct syn_proxy syn_proxy;
	bool parses_in_turn; /* with matching, rather than ahead on other threads */
	bool shows_progress;
	int64_t next_progress_ns;
};

/* One pass over the files of one server. */
struct pass {
	struct reading *reading;
	const struct capture_stream *stream;
	struct merge *merge;
	struct matcher matcher;
	struct tcp_only tcp_only;

	/* From pass_next(): */
	struct event_run run;
	size_t count;
	struct observation observations[RUN_OBSERVATIONS];
	uint32_t origins[RUN_OBSERVATIONS]; /* the event of each, in the run */
};

void pass_start(struct pass *pass, struct reading *reading, const struct capture_stream *stream,
                bool identifies);
bool pass_next(struct pass *pass);
/* After a whole pass, `explains` has it say why it gave no sample, if so. */
void pass_end(struct pass *pass, bool explains);
/* For what is printed: looks for a SYN proxy among the observations, and then warns of it. */
void reading_look_for_proxy(struct reading *reading, const struct observation *observations,
                            size_t count);
void reading_warn_of_proxy(const struct reading *reading);
/* On a terminal, and not too often: how far the files have been read. */
void progress_show(struct reading *reading, const char *verb);
void progress_clear(struct reading *reading);
