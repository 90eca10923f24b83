/* Counts a server's UDP answers.
 *
 * A sensor that sees no answer cannot tell a dead server from answers that pass it by, as in a
 * capture of one direction. So a group's answers are unknown until one has been seen, and from then
 * on their absence counts as zero. */
#include "bpf/answers.h"
#include "window/state.h"

/* Past it, an address is forgotten when its hour ends. */
enum { MAX_ANSWERING_ADDRESSES = 4096 };

/* A daemon may drain an answer from one CPU before it drains the query from another. */
static bool is_own_server(const struct windows *windows, const struct address *server)
{
	const struct windows_config *config = &windows->config;

	if (!config->traits.is_live)
		return false;
	if (config->services->count > 0)
		return true;
	return config->own_addresses && prefix_set_find(config->own_addresses, server);
}

/* An answer makes no service of an address that nobody has asked: it may be backscatter. */
static bool is_known_server(struct windows *windows, const struct address *server)
{
	uint64_t key = groups_key(windows, server);

	if (key == 0)
		return false;
	if (map_find(&windows->answering, key))
		return true;
	if (!map_find(&windows->servers, key) && !is_own_server(windows, server))
		return false;
	if (windows->answering.count < MAX_ANSWERING_ADDRESSES)
		map_add(&windows->answering, key);
	return true;
}

/* NULL if the answer does not count. */
static struct group *answering_group(struct windows *windows, const struct address *server)
{
	const struct server_entry *recent = recent_server(windows, server);

	if (recent->group && recent->group->has_answered && address_equal(&recent->address, server))
		return recent->group;
	if (!is_known_server(windows, server)) {
		groups_confirm(windows, server);
		return NULL;
	}

	struct group *group = confirmed_group_of(windows, server);

	/* The rest of the addresses share one group, and only some of their answers are counted. */
	if (!group || strcmp(group->service, OTHER_SERVICE) == 0)
		return NULL;
	group->has_answered = true;
	return group;
}

void answers_add(struct windows *windows, const struct observation *answers)
{
	/* The sensor had no room for their address, which may be that of an unnamed service. */
	if (address_number(&answers->server) == 0 && windows->config.services->count == 0)
		windows_miss_answers(windows);

	struct group *group = answering_group(windows, &answers->server);

	if (!group)
		return;

	uint64_t *counts = group->recent_answers.of;
	unsigned rcode = answers->answer_code & ANSWER_RCODE_MASK;

	group->recent_answers.are_counted = !windows->misses_answers;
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

/* It does not show that the name server's own answers can be seen. */
void answers_add_solicited(struct group *group)
{
	group->recent_answers.of[ANSWERS_ALL]++;
	group->recent_answers.of[ANSWERS_TRUNCATED]++;
}

void windows_miss_answers(struct windows *windows)
{
	if (windows->misses_answers)
		return;
	windows->misses_answers = true;
	for (size_t i = 0; i < windows->group_count; i++) {
		windows->groups[i]->recent_answers.are_counted = false;
		windows->groups[i]->has_answered = false;
	}
	map_clear(&windows->answering);
}

void windows_inherit_answering(struct windows *windows, const struct windows *old)
{
	for (size_t i = 0; i < old->group_count; i++) {
		const struct address *server = &old->groups[i]->server;
		uint64_t old_key = groups_key(old, server);
		uint64_t key = groups_key(windows, server);

		if (key != 0 && old_key != 0 && map_find(&old->answering, old_key))
			map_get(&windows->answering, key);
	}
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
