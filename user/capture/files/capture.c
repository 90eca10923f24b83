#include "capture/files/capture.h"

#include "base/log.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/param.h>
#include <unistd.h>

/* More than one, as the first timestamp may be a wild one. */
enum { SURVEY_PACKETS = 16 };

void capture_fail(struct capture *capture, const struct error *error)
{
	if (!capture->has_failed)
		log_error("%s", error->text);
	capture->has_failed = true;
}

struct capture_file *capture_open(struct capture *capture, bool whole, struct error *error)
{
	struct input *input = input_open_archive(capture->path, capture->name, error);

	if (input && input_is_tar(input)) {
		error_set(error, "%s: is a tar archive; unpack it first (tar xf)", capture->name);
		input_close(input);
		return NULL;
	}
	return input ? capture_file_open(input, capture->name, whole ? &capture->position : NULL,
	                                 error)
	             : NULL;
}

static int copy_all(int from, int to, uint64_t *size)
{
	char bytes[64 << 10];
	ssize_t got;

	while ((got = TEMP_FAILURE_RETRY(read(from, bytes, sizeof(bytes)))) > 0) {
		for (ssize_t done = 0, put; done < got; done += put) {
			put = TEMP_FAILURE_RETRY(write(to, bytes + done, got - done));
			if (put < 0)
				return -1;
		}
		*size += got;
	}
	return (int)got;
}

int capture_keep_copy(struct capture *capture, struct error *error)
{
	const char *folder = getenv("TMPDIR") ?: "/var/tmp";
	int from = strcmp(capture->path, "-") == 0 ? dup(STDIN_FILENO)
	                                           : open(capture->path, O_RDONLY | O_CLOEXEC);

	if (from < 0)
		return fail(error, "%s: %s", capture->name, strerror(errno));

	char *path = xasprintf("%s/anyrtt-XXXXXX", folder);
	int result = 0;

	capture->copy_fd = mkostemp(path, O_CLOEXEC);
	if (capture->copy_fd < 0 || unlink(path) < 0 ||
	    copy_all(from, capture->copy_fd, &capture->size) < 0)
		result =
			fail(error, "%s: cannot keep a copy in %s: %s; TMPDIR names another folder",
		             capture->name, folder, strerror(errno));
	close(from);
	free(path);
	free(capture->path);
	capture->path = xasprintf("/proc/self/fd/%d", capture->copy_fd);
	capture->is_pipe = false;
	return result;
}

void capture_survey(struct capture *capture)
{
	struct error error;
	struct identity identity;
	struct frame frame;
	struct capture_file *file = capture_open(capture, false, &error);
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
	struct capture_file *file = capture_open(capture, true, &error);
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
		            "are not counted; capture with a snap length of 128 or more",
		            capture->name, counts->truncated, packets);
	if (capture->impossible_times)
		log_warning("%s: %" PRIu64 " of %" PRIu64 " packets have no time from 1970 to 2199 "
		            "and are not counted",
		            capture->name, capture->impossible_times, packets);
	if (counts->unknown_link == 0)
		return;
	link_failure(capture->name, capture->unknown_link_type, &error);
	if (counts->unknown_link == packets)
		capture_fail(capture, &error);
	else
		log_warning("%s (%" PRIu64 " of %" PRIu64 " packets)", error.text,
		            counts->unknown_link, packets);
}
