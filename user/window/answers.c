/* Counts a server's UDP answers.
 *
 * A sensor that sees no answer cannot tell a dead server from answers that pass it by, as in a
 * capture of one direction. So a group's answers are unknown until one has been seen, and from then
 * on their absence counts as zero. */
#include "bpf/answers.h"
#include "window/state.h"

/* Past it, an address is forgotten when its hour ends. */
enum { MAX_ANSWERING_ADDRESSES = 4096 };

/* An answer makes no service of an address that nobody has asked: it may be backscatter. */
static bool is_known_server(struct windows *windows, const struct address *server)
{
	uint64_t key = groups_key(windows, server);

	if (key == 0)
		return false;
	if (map_find(&windows->answering, key))
		return true;
	if (!map_find(&windows->servers, key))
		return false;
	if (windows->answering.count < MAX_ANSWERING_ADDRESSES)
		map_add(&windows->answering, key);
	return true;
}

void answers_add(struct windows *windows, const struct observation *answers)
{
	if (!is_known_server(windows, &answers->server)) {
		groups_confirm(windows, &answers->server);
		return;
	}

	struct group *group = confirmed_group_of(windows, &answers->server);
	uint64_t *counts = group->recent_answers.of;
	unsigned rcode = answers->answer_code & ANSWER_RCODE_MASK;

	group->recent_answers.are_counted = true;
	counts[ANSWERS_ALL] += answers->value;
	if (rcode == RCODE_NXDOMAIN)
		counts[ANSWERS_NXDOMAIN] += answers->value;
	else if (rcode == RCODE_SERVFAIL)
		counts[ANSWERS_SERVFAIL] += answers->value;
	else if (rcode == RCODE_REFUSED)
		counts[ANSWERS_REFUSED] += answers->value;
	if (answers->answer_code & ANSWER_TRUNCATED)
		counts[ANSWERS_TRUNCATED] += answers->value;
}

/* Whether a minute had UDP queries whose answers are unknown. */
static bool has_gap(const struct group *group)
{
	if (group->has_answer_gap)
		return true;
	return !group->recent_answers.are_counted && group->counts.recent.udp_queries > 0;
}

struct answer_counts answers_of_hour(const struct group *group)
{
	struct answer_counts sum = group->earlier_answers;

	for (int kind = 0; kind < ANSWER_COUNTS; kind++)
		sum.of[kind] += group->recent_answers.of[kind];
	sum.are_counted = (sum.are_counted || group->recent_answers.are_counted) && !has_gap(group);
	return sum;
}

void answers_close_minute(struct group *group)
{
	group->earlier_answers = answers_of_hour(group);
	group->has_answer_gap = has_gap(group);
	memset(group->recent_answers.of, 0, sizeof(group->recent_answers.of));
}
