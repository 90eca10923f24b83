#include "capture/pass.h"

#include "capture/explain.h"

#include <inttypes.h>
#include <stdio.h>

#define PROGRESS_EVERY_NS (500 * NS_PER_MS)

/* The cursor goes back to the start of the line, so that a message overwrites it. */
void progress_show(struct reading *reading, const char *verb)
{
	int64_t now_ns = reading->shows_progress ? clock_monotonic_ns() : 0;
	uint64_t done = 0, size = 0;
	bool size_is_known = true;

	if (!reading->shows_progress || now_ns < reading->next_progress_ns)
		return;
	reading->next_progress_ns = now_ns + PROGRESS_EVERY_NS;
	for (size_t i = 0; i < reading->catalogue.count; i++) {
		const struct capture *capture = &reading->catalogue.captures[i];

		done += capture->is_skipped ? capture->size : capture->position;
		size += capture->size;
		size_is_known &= !capture->is_pipe;
	}
	if (size_is_known && done <= size && size > 0)
		fprintf(stderr, "\033[K%s: %" PRIu64 "%% of %" PRIu64 " MB\r", verb,
		        done * 100 / size, size / 1000000);
	else
		fprintf(stderr, "\033[K%s: %" PRIu64 " MB\r", verb, done / 1000000);
}

void progress_clear(struct reading *reading)
{
	if (reading->shows_progress)
		fputs("\033[K", stderr);
}

void reading_look_for_proxy(struct reading *reading, const struct observation *observations,
                            size_t count)
{
	for (size_t i = 0; i < count; i++) {
		if (observations[i].kind == OBSERVED_SAMPLE)
			syn_proxy_judge(&reading->syn_proxy, reading->windows.asmap,
			                &observations[i], 0);
	}
}

void reading_warn_of_proxy(const struct reading *reading)
{
	explain_syn_proxy(&reading->syn_proxy,
	                  "these RTTs are the proxy's, and a load leaves them out");
}

void pass_start(struct pass *pass, struct reading *reading, const struct capture_stream *stream,
                bool identifies)
{
	pass->reading = reading;
	pass->stream = stream;
	pass->tcp_only = (struct tcp_only){0};
	pass->merge =
		merge_open(stream, &(struct event_options){.filter = &reading->filter,
	                                                   .identifies = identifies,
	                                                   .has_thread = !reading->parses_in_turn});
	matcher_init(&pass->matcher, reading->timeout_ns);
	pass->matcher.finder = reading->finder;
}

bool pass_next(struct pass *pass)
{
	if (!merge_next(pass->merge, &pass->run))
		return false;

	uint32_t file = pass->run.capture - pass->stream->captures;

	pass->count = matcher_run(&pass->matcher, pass->run.events, pass->run.count, file,
	                          pass->observations, pass->origins);
	if (!pass->tcp_only.has_seen_udp)
		tcp_only_observe(&pass->tcp_only, pass->observations, pass->count);
	progress_show(pass->reading, "reading");
	return true;
}

void pass_end(struct pass *pass, bool explains)
{
	merge_close(pass->merge);
	progress_clear(pass->reading);
	explain_pass(pass->stream, &pass->matcher, explains);
	if (explains)
		tcp_only_warn(&pass->tcp_only, pass->stream->captures->name);
	matcher_free(&pass->matcher);
}
