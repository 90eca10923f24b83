#include "capture/matcher.h"

#include "bpf/handshake.h"

#include <stdlib.h>
#include <sys/param.h>

enum { FEWEST_TO_PRUNE = 3000, MOST_FROM_THE_FUTURE = 100000 };

struct entry {
	uint64_t state;
	uint32_t number; /* the SYN-ACK's sequence number, or the query's tap */
};

static void recent_init(struct recent_map *recent, int64_t keep_ns)
{
	*recent = (struct recent_map){.keep_ns = keep_ns, .prune_at = FEWEST_TO_PRUNE};
	map_init(&recent->map, sizeof(struct entry));
}

static bool is_near(const struct entry *entry, int64_t time_ns, int64_t within_ns)
{
	return llabs(handshake_age(entry->state, time_ns)) <= within_ns;
}

/* Two times decide what stays, so that one wild timestamp cannot empty the map. After time has
 * gone back it may return, so handshakes that are open in the future stay too. */
static void prune(struct recent_map *recent, int64_t now_ns)
{
	struct entry *entry;
	size_t from_the_future = 0;

	for (size_t position = 0; (entry = map_next(&recent->map, &position));) {
		if (is_near(entry, now_ns, recent->keep_ns) ||
		    is_near(entry, recent->last_added_ns, recent->keep_ns))
			continue;
		if ((entry->state & HANDSHAKE_OPEN) && handshake_age(entry->state, now_ns) < 0 &&
		    from_the_future++ < MOST_FROM_THE_FUTURE)
			continue;
		map_remove(&recent->map, entry);
		position--; /* another may have moved into the slot */
	}
	/* A flood leaves the map large, and so slow to walk. */
	recent->prune_at =
		MAX(MAX(recent->map.count * 2, recent->map.capacity / 4), FEWEST_TO_PRUNE);
}

static struct entry *recent_get(struct recent_map *recent, const struct event *event)
{
	if (recent->map.count >= recent->prune_at)
		prune(recent, event->time_ns);
	recent->last_added_ns = event->time_ns;
	return map_get(&recent->map, event->key);
}

void matcher_init(struct matcher *matcher, int64_t timeout_ns)
{
	*matcher = (struct matcher){.timeout_ns = timeout_ns};
	recent_init(&matcher->handshakes, MAX(REMEMBER_NS, timeout_ns));
	recent_init(&matcher->queries, COPY_WINDOW_NS);
}

void matcher_free(struct matcher *matcher)
{
	map_clear(&matcher->handshakes.map);
	map_clear(&matcher->queries.map);
}

/* The same bytes at the same tap are a new query: the client sent it twice. */
static bool is_copy(struct matcher *matcher, const struct event *query)
{
	struct entry *seen = recent_get(&matcher->queries, query);

	if (seen->state && is_near(seen, query->time_ns, COPY_WINDOW_NS) &&
	    (query->tap != seen->number || query->tap == UNKNOWN_TAP))
		return true;
	*seen = (struct entry){handshake_state(query->time_ns, HANDSHAKE_DONE), query->tap};
	return false;
}

static void on_synack(struct matcher *matcher, const struct event *event)
{
	struct entry *entry = recent_get(&matcher->handshakes, event);
	uint32_t flags = HANDSHAKE_OPEN | HANDSHAKE_SENT_DATA;

	/* The capture's clock has gone back, so what is known lies in its future. */
	if (handshake_age(entry->state, event->time_ns) < -COPY_WINDOW_NS)
		entry->state = 0;

	enum synack_verdict verdict =
		judge_synack(entry->state, entry->number, event->sequence, event->time_ns);

	matcher->synacks++;
	if (verdict == SYNACK_REPEAT)
		flags |= HANDSHAKE_RETRANSMITTED;
	if (verdict == SYNACK_FIRST || verdict == SYNACK_REPEAT)
		*entry = (struct entry){handshake_state(event->time_ns, flags), event->sequence};
}

static void on_syn(struct matcher *matcher, const struct event *event)
{
	struct entry *entry = map_find(&matcher->handshakes.map, event->key);

	if (entry && syn_starts_anew(entry->state, event->time_ns))
		map_remove(&matcher->handshakes.map, entry);
}

static bool on_ack(struct matcher *matcher, const struct event *event,
                   struct observation *observation)
{
	struct entry *entry = map_find(&matcher->handshakes.map, event->key);

	if (!entry)
		return false;

	enum ack_verdict verdict = judge_ack(entry->state, entry->number, event->acknowledged,
	                                     event->time_ns, matcher->timeout_ns);

	if (verdict == ACK_WRONG)
		return false;
	/* After an ACK from before its SYN-ACK, the client's next segment must not pass for it. */
	if (verdict == ACK_LATE || verdict == ACK_UNRELATED) {
		entry->state &= ~(uint64_t)HANDSHAKE_OPEN;
		return false;
	}
	observation->kind = verdict == ACK_SAMPLE ? OBSERVED_SAMPLE : OBSERVED_RETRANSMITTED;
	observation->value =
		verdict == ACK_SAMPLE ? handshake_rtt_us(entry->state, event->time_ns) : 0;
	entry->state = handshake_finished(entry->state);
	matcher->completed++;
	return true;
}

static bool observe(struct matcher *matcher, const struct event *event,
                    struct observation *observation)
{
	if (event->role == ROLE_QUERY || event->role == ROLE_ANSWER) {
		if (event->key && is_copy(matcher, event))
			return false;
		observation->kind = event->role == ROLE_QUERY ? OBSERVED_QUERIES : OBSERVED_ANSWERS;
		observation->value = 1;
		matcher->udp_queries += event->role == ROLE_QUERY;
		return true;
	}
	if (event->role == ROLE_SYNACK)
		on_synack(matcher, event);
	else if (event->role == ROLE_SYN)
		on_syn(matcher, event);
	return event->role == ROLE_ACK && on_ack(matcher, event, observation);
}

size_t matcher_run(struct matcher *matcher, const struct event *events, size_t count,
                   struct observation *observations, uint32_t *origins)
{
	size_t found = 0;

	for (size_t i = 0; i < count; i++) {
		if (events[i].role >= ROLE_SYN)
			map_prefetch(&matcher->handshakes.map, events[i].key);
	}
	for (size_t i = 0; i < count; i++) {
		struct observation *observation = &observations[found];

		if (!observe(matcher, &events[i], observation))
			continue;
		observation->client = events[i].client;
		observation->server = events[i].server;
		observation->client_port = events[i].client_port; /* or the answer's code */
		observation->server_port = events[i].server_port;
		origins[found++] = i;
	}
	return found;
}
