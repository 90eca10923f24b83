#include "capture/files/repeats.h"

#include "base/log.h"
#include "base/number.h"

#include <stdlib.h>
#include <sys/param.h>

struct candidate {
	struct capture *capture;
	struct capture_scan scan;
	bool is_sound;
};

/* Those with the same head together, the longest first. */
static int compare_candidates(const void *first, const void *second)
{
	const struct candidate *a = first, *b = second;

	return compare_u64(a->capture->head, b->capture->head)
	               ?: compare_u64(b->scan.identity.packets, a->scan.identity.packets)
	               ?: (a->capture > b->capture) - (a->capture < b->capture);
}

static uint64_t packets_in_common(const struct candidate *longer, const struct candidate *shorter)
{
	const struct identity *whole = &longer->scan.identity, *part = &shorter->scan.identity;
	uint64_t agreed = checkpoints_agree_until(whole->checkpoints, part->checkpoints,
	                                          checkpoint_count(part->packets));
	struct probe probe = {part->packets, whole->digest};
	struct capture_scan scan;

	if (agreed * 2 > part->packets && part->packets < whole->packets) {
		capture_scan(longer->capture, &probe, 1, &scan);
		identity_free(&scan.identity);
	}
	return probe.digest == part->digest ? part->packets : agreed;
}

static void compare_with_longer(const struct candidate *group, const struct candidate *shorter)
{
	struct capture *capture = shorter->capture;

	for (const struct candidate *longer = group; longer < shorter; longer++) {
		uint64_t common = packets_in_common(longer, shorter);

		capture->repeated_packets = MAX(capture->repeated_packets, common);
		if (common < shorter->scan.identity.packets)
			continue;
		log_info("%s: its packets are in %s too, and count once", capture->name,
		         longer->capture->name);
		/* A damaged file is still read, to say what is wrong with it. */
		capture->is_skipped = shorter->is_sound;
		return;
	}
}

static void compare_group(struct candidate *group, size_t count)
{
	for (size_t i = 0; i < count; i++)
		group[i].is_sound = capture_scan(group[i].capture, NULL, 0, &group[i].scan);
	qsort(group, count, sizeof(*group), compare_candidates);
	for (size_t i = 1; i < count; i++)
		compare_with_longer(group, &group[i]);
	for (size_t i = 0; i < count; i++)
		identity_free(&group[i].scan.identity);
}

void captures_skip_repeats(struct capture *captures, size_t count)
{
	struct candidate *candidates = xcalloc(count, sizeof(*candidates));
	size_t found = 0;

	for (size_t i = 0; i < count; i++) {
		if (!captures[i].is_skipped && !captures[i].is_pipe)
			candidates[found++].capture = &captures[i];
	}
	qsort(candidates, found, sizeof(*candidates), compare_candidates);
	for (size_t first = 0, end = 0; first < found; first = end) {
		while (end < found &&
		       candidates[end].capture->head == candidates[first].capture->head)
			end++;
		if (end - first > 1)
			compare_group(candidates + first, end - first);
	}
	free(candidates);
}
