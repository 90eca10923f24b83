#include "capture/pass.h"

#include "base/log.h"

#include <inttypes.h>
#include <stdlib.h>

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

void pass_start(struct pass *pass, struct reading *reading, const struct capture_stream *stream,
                bool identifies)
{
	pass->reading = reading;
	pass->stream = stream;
	pass->merge = merge_open(stream, &reading->filter, identifies);
	matcher_init(&pass->matcher, reading->timeout_ns);
}

bool pass_next(struct pass *pass)
{
	if (!merge_next(pass->merge, &pass->run))
		return false;
	pass->count = matcher_run(&pass->matcher, pass->run.events, pass->run.count,
	                          pass->observations, pass->origins);
	progress_show(pass->reading, "reading");
	return true;
}

static const char *why_no_sample(const struct frame_counts *counts, const struct matcher *matcher)
{
	if (counts->tcp_to_server > 0 && counts->tcp_from_server == 0)
		return "the capture has one direction only, from the clients, and an RTT needs the "
		       "server's SYN-ACK too; capture both, or give both files in one run";
	if (counts->tcp_to_server == 0 && counts->other_address > 0 && matcher->udp_queries == 0)
		return "the traffic on the watched ports is for other addresses than --service names";
	if (counts->tcp_to_server == 0 && counts->tcp_from_server > 0 &&
	    (matcher->synacks > 0 || counts->other_address == 0))
		return "the capture has one direction only, from the server, and an RTT needs the "
		       "client's ACK too; capture both, or give both files in one run";
	if (counts->tcp_to_server == 0 && matcher->udp_queries > 0)
		return "the capture has UDP queries but no TCP on the watched ports";
	if (counts->tcp_to_server == 0)
		return "the capture has no queries and no TCP on the watched ports; --port names others";
	if (matcher->synacks == 0)
		return "the capture has no SYN-ACK: its connections began before it did";
	return "no SYN-ACK was acknowledged in time";
}

static void explain_no_sample(const struct pass *pass)
{
	struct frame_counts sum = {0};
	const struct capture *first = NULL;
	size_t others = 0;

	for (size_t i = 0; i < pass->stream->count; i++) {
		const struct capture *capture = &pass->stream->captures[i];

		if (capture->is_skipped || capture->has_failed)
			continue;
		others += first != NULL;
		first = first ?: capture;
		sum.tcp_to_server += capture->counts.tcp_to_server;
		sum.tcp_from_server += capture->counts.tcp_from_server;
		sum.other_address += capture->counts.other_address;
		sum.tunnelled += capture->counts.tunnelled;
	}
	if (first && others > 0)
		log_warning("%s and %zu more: no samples: %s", first->name, others,
		            why_no_sample(&sum, &pass->matcher));
	else if (first)
		log_warning("%s: no samples: %s", first->name, why_no_sample(&sum, &pass->matcher));
	if (sum.tunnelled > 0)
		log_warning("%" PRIu64
		            " packets are in a tunnel (GRE, IP in IP or VXLAN), which is "
		            "not opened; capture on the tunnel's own interface",
		            sum.tunnelled);
}

void pass_end(struct pass *pass, bool explains)
{
	merge_close(pass->merge);
	progress_clear(pass->reading);
	if (explains && pass->matcher.completed == 0)
		explain_no_sample(pass);
	matcher_free(&pass->matcher);
}
