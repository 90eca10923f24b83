#include "capture/files/capture.h"

#include "base/log.h"

#include <inttypes.h>
#include <stdlib.h>
#include <sys/param.h>

/* More than one, as the first timestamp may be a wild one. */
enum { SURVEY_PACKETS = 16 };
/* For the headers of a packet in a tunnel or two. */
enum { AMPLE_SNAP_LENGTH = 256 };

void capture_fail(struct capture *capture, const struct error *error)
{
	if (!capture->has_failed)
		log_error("%s", error->text);
	capture->has_failed = true;
}

struct input *capture_open_input(struct capture *capture, struct error *error)
{
	struct input *pipe_input = capture->pipe_input;
	struct file_part part = {capture->offset, capture->size};

	capture->pipe_input = NULL;
	if (pipe_input)
		return pipe_input;
	if (capture->is_member)
		return input_open_part(capture->path, &part, capture->name, error);
	return input_open_archive(capture->path, capture->name, error);
}

struct capture_file *capture_open(struct capture *capture, struct error *error)
{
	struct input *input = capture_open_input(capture, error);

	if (!input)
		return NULL;
	return capture_file_open(input, capture->name, &capture->position, error);
}

void capture_free(struct capture *capture)
{
	free(capture->name);
	free(capture->path);
	free(capture->site);
	free(capture->server);
	input_close(capture->pipe_input);
	identity_free(&capture->identity);
}

void capture_survey(struct capture *capture, struct input *input)
{
	struct error error;
	struct identity identity;
	struct frame frame;
	struct capture_file *file = capture_file_open(input, capture->name, NULL, &error);
	int result = file ? 1 : -1;

	identity_init(&identity);
	capture->first_ns = INT64_MAX;
	while (result > 0 && identity.packets < SURVEY_PACKETS &&
	       (result = capture_file_next(file, &frame, &error)) > 0) {
		identity_add(&identity, &frame);
		capture->first_ns = MIN(capture->first_ns, frame.time_ns);
	}
	capture->head = identity.checkpoints[0];
	capture->is_skipped = identity.packets == 0;
	if (capture->is_skipped && result < 0)
		capture_fail(capture, &error);
	else if (capture->is_skipped)
		log_warning("%s: %s", capture->name,
		            capture_file_was_cut(file) ? "is cut off in its first packet"
		                                       : "holds no packets");
	identity_free(&identity);
	capture_file_close(file);
}

/* Returns the next count of packets that a probe asks for. */
static uint64_t answer_probes(const struct identity *identity, struct probe *probes, size_t count)
{
	uint64_t next = UINT64_MAX;

	for (size_t i = 0; i < count; i++) {
		if (probes[i].packets == identity->packets)
			probes[i].digest = identity->digest;
		else if (probes[i].packets > identity->packets)
			next = MIN(next, probes[i].packets);
	}
	return next;
}

bool capture_scan(struct capture *capture, struct probe *probes, size_t probe_count,
                  struct capture_scan *scan)
{
	struct error error;
	struct frame frame;
	struct capture_file *file = capture_open(capture, &error);
	int result = file ? 1 : -1;
	uint64_t next_probe = 1;

	*scan = (struct capture_scan){.earliest_ns = INT64_MAX};
	identity_init(&scan->identity);
	while (result > 0 && (result = capture_file_next(file, &frame, &error)) > 0) {
		identity_add(&scan->identity, &frame);
		scan->earliest_ns = MIN(scan->earliest_ns, MAX(frame.time_ns, 0));
		scan->latest_ns = MAX(scan->latest_ns, frame.time_ns);
		if (scan->identity.packets == next_probe)
			next_probe = answer_probes(&scan->identity, probes, probe_count);
	}
	capture_file_close(file);
	capture->position = 0;
	return result == 0;
}

static void report_proxied(const struct capture *capture)
{
	char balancer[ADDRESS_TEXT_SIZE];

	if (capture->counts.proxied == 0)
		return;
	log_warning(
		"%s: %" PRIu64
		" packets start with a PROXY header, so the clients are behind a proxy "
		"at %s; its UDP queries count without a client, and its handshakes time only the way to it; "
		"capture on the proxy's outer side",
		capture->name, capture->counts.proxied,
		address_format(&capture->counts.balancer, balancer));
}

void capture_report(struct capture *capture)
{
	const struct frame_counts *counts = &capture->counts;
	uint64_t packets = capture->identity.packets;
	struct error error;

	if (capture->was_reported)
		return;
	capture->was_reported = true;
	if (capture->was_cut)
		log_warning("%s: is cut off after packet %" PRIu64 "; what it has is counted",
		            capture->name, packets);
	if (counts->truncated)
		log_warning("%s: %" PRIu64 " of %" PRIu64 " packets end within their headers and "
		            "are not counted; capture with a snap length of %" PRIu32 " or more",
		            capture->name, counts->truncated, packets,
		            MAX(2 * counts->longest_truncated, AMPLE_SNAP_LENGTH));
	closed_report(&counts->closed, capture->name, packets);
	report_proxied(capture);
	answer_source_report(&counts->answer_source, capture->name);
	if (capture->impossible_times)
		log_warning("%s: %" PRIu64 " of %" PRIu64 " packets have no time from 1970 to 2199 "
		            "and are not counted",
		            capture->name, capture->impossible_times, packets);
	if (counts->unknown_link == 0)
		return;
	link_failure(capture->name, counts->unknown_link_type, &error);
	if (counts->unknown_link == packets)
		capture_fail(capture, &error);
	else
		log_warning("%s (%" PRIu64 " of %" PRIu64 " packets)", error.text,
		            counts->unknown_link, packets);
}
