#include "capture/merge.h"

#include <stdlib.h>
#include <sys/param.h>

/* A file's first packets need not be its earliest. */
#define OPEN_EARLY_NS NS_PER_S

struct open_file {
	struct event_reader *reader;
	struct event_run rest; /* of its chunk */
};

struct merge {
	struct capture_stream waiting; /* in order of their first packets */
	struct event_options options;
	struct open_file *open; /* in the same order */
	size_t open_count;
	size_t last_used;
};

struct merge *merge_open(const struct capture_stream *stream, const struct event_options *options)
{
	struct merge *merge = xcalloc(1, sizeof(*merge));

	merge->waiting = *stream;
	merge->options = *options;
	merge->open = xcalloc(stream->count, sizeof(*merge->open));
	return merge;
}

static void refill(struct merge *merge, size_t index)
{
	struct open_file *file = &merge->open[index];

	if (file->rest.count == 0)
		file->rest.count = event_reader_next(file->reader, &file->rest.events);
	if (file->rest.count > 0)
		return;
	event_reader_close(file->reader);
	memmove(file, file + 1, (--merge->open_count - index) * sizeof(*file));
}

static void open_next(struct merge *merge)
{
	struct capture *capture = merge->waiting.captures++;

	merge->waiting.count--;
	if (capture->is_skipped)
		return;
	merge->open[merge->open_count++] = (struct open_file){
		event_reader_open(capture, &merge->options), {.capture = capture}};
	refill(merge, merge->open_count - 1);
}

/* The file with the earliest event, and until when no other open file has one. */
static struct open_file *find_earliest(const struct merge *merge, int64_t *until_ns)
{
	struct open_file *earliest = NULL;
	int64_t earliest_ns = INT64_MAX;

	*until_ns = INT64_MAX;
	for (size_t i = 0; i < merge->open_count; i++) {
		int64_t time_ns = merge->open[i].rest.events->time_ns;

		*until_ns = MIN(*until_ns, MAX(time_ns, earliest_ns));
		if (time_ns < earliest_ns) {
			earliest = &merge->open[i];
			earliest_ns = time_ns;
		}
	}
	return earliest;
}

bool merge_next(struct merge *merge, struct event_run *run)
{
	struct open_file *file;
	int64_t until_ns;

	if (merge->open_count > 0)
		refill(merge, merge->last_used);
	for (;; open_next(merge)) {
		file = find_earliest(merge, &until_ns);
		if (merge->waiting.count == 0)
			break;
		until_ns = MIN(until_ns, merge->waiting.captures->first_ns - OPEN_EARLY_NS);
		if (file && file->rest.events->time_ns <= until_ns)
			break;
	}
	if (!file)
		return false;

	size_t most = MIN(file->rest.count, RUN_EVENTS);

	*run = (struct event_run){file->rest.capture, file->rest.events, 1};
	while (run->count < most && run->events[run->count].time_ns < until_ns)
		run->count++;
	file->rest.events += run->count;
	file->rest.count -= run->count;
	merge->last_used = file - merge->open;
	return true;
}

void merge_close(struct merge *merge)
{
	for (size_t i = 0; i < merge->open_count; i++)
		event_reader_close(merge->open[i].reader);
	free(merge->open);
	free(merge);
}
