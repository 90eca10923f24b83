/* A connection has one entry, for its last SYN-ACK. A server with SYN cookies, or a balancer that
 * picks another server, answers a repeated SYN with a new number, and the client may acknowledge
 * either. So an open entry that is displaced lives on, under a key made of its number too. */
#include "capture/matcher.h"

#include "bpf/handshake.h"

#include <stdlib.h>
#include <sys/param.h>

enum { FEWEST_TO_PRUNE = 3000, MOST_FROM_THE_FUTURE = 100000 };

struct entry {
	uint64_t state;
	uint32_t sequence; /* of the SYN-ACK */
	/* The low bits of what it acknowledged, which is where the client's bytes go on. */
	uint16_t acknowledged;
	uint16_t exit : EXIT_BITS; /* from finder_exit() */
	uint16_t has_displaced : 1;
	uint16_t is_time_unknown : 1;
	uint16_t may_be_invented : 1;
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

static struct entry *recent_get(struct recent_map *recent, uint64_t key, int64_t now_ns)
{
	if (recent->map.count >= recent->prune_at)
		prune(recent, now_ns);
	recent->last_added_ns = now_ns;
	return map_get(&recent->map, key);
}

void matcher_init(struct matcher *matcher, int64_t timeout_ns)
{
	*matcher = (struct matcher){.timeout_ns = timeout_ns};
	recent_init(&matcher->handshakes, MAX(REMEMBER_NS, timeout_ns));
	unfinished_init(&matcher->unfinished, timeout_ns);
}

void matcher_free(struct matcher *matcher)
{
	map_clear(&matcher->handshakes.map);
	copies_free(&matcher->copies);
	unfinished_free(&matcher->unfinished);
}

static uint64_t displaced_key(const struct event *event, uint32_t sequence)
{
	return hash_mix(event->key + sequence) | 1;
}

/* Makes the connection's entry that of this number, or an empty one if the number is new. */
static struct entry *displace(struct matcher *matcher, const struct event *event,
                              struct entry displaced, uint32_t sequence)
{
	struct map *map = &matcher->handshakes.map;
	struct entry *earlier = map_find(map, displaced_key(event, sequence));
	struct entry next = earlier ? *earlier : (struct entry){0};

	*(struct entry *)map_get(map, displaced_key(event, displaced.sequence)) = displaced;

	struct entry *entry = map_get(map, event->key);

	*entry = next;
	entry->has_displaced = true;
	return entry;
}

static uint16_t arrival_of(const struct matcher *matcher, const struct event *event,
                           bool has_finished)
{
	return matcher->finder ? finder_arrival(matcher->finder, &event->hop, has_finished) : 0;
}

static struct passage passage_of(const struct matcher *matcher, uint16_t arrival,
                                 const struct entry *entry)
{
	return matcher->finder ? finder_passage(matcher->finder, arrival, entry->exit)
	                       : (struct passage){0};
}

static void on_binding(struct matcher *matcher, const struct event *event)
{
	finder_bind(matcher->finder, &event->client, event->hop.link, mac_number(event->hop.mac));
	if (!matcher->finder->is_stale)
		return;
	finder_forget_former_macs(matcher->finder);
	finder_compile(matcher->finder);
}

static void on_synack(struct matcher *matcher, const struct event *event)
{
	struct entry *entry = recent_get(&matcher->handshakes, event->key, event->time_ns);
	uint32_t flags = HANDSHAKE_OPEN | HANDSHAKE_SENT_DATA;

	/* The capture's clock has gone back, so what is known lies in its future. */
	if (handshake_age(entry->state, event->time_ns) < -COPY_WINDOW_NS)
		*entry = (struct entry){0};
	if (((entry->state & HANDSHAKE_OPEN) || entry->has_displaced) &&
	    entry->sequence != event->server_number)
		entry = displace(matcher, event, *entry, event->server_number);

	enum synack_verdict verdict =
		judge_synack(entry->state, entry->sequence, event->server_number, event->time_ns);
	bool is_time_unknown = event->flags & EVENT_TIME_UNKNOWN;

	matcher->synacks++;
	if (verdict == SYNACK_COPY && is_time_unknown && (entry->state & HANDSHAKE_OPEN))
		verdict = SYNACK_REPEAT;
	if (verdict == SYNACK_REPEAT)
		flags |= HANDSHAKE_RETRANSMITTED | (entry->state & HANDSHAKE_HAD_QUERY);
	if (unfinished_takes_query(&matcher->unfinished, event))
		flags |= HANDSHAKE_HAD_QUERY;
	if (verdict != SYNACK_FIRST && verdict != SYNACK_REPEAT)
		return;
	entry->exit = matcher->finder ? finder_exit(matcher->finder, &event->hop) : EXIT_UNTOLD;
	unfinished_synack(
		&matcher->unfinished, event,
		passage_of(matcher, unfinished_arrival(&matcher->unfinished, event), entry));
	entry->state = handshake_state(event->time_ns, flags);
	entry->sequence = event->server_number;
	entry->acknowledged = event->client_number;
	entry->is_time_unknown = is_time_unknown;
	entry->may_be_invented =
		event->time_ns == matcher->last_syn_ns || event->server_number == 0;
}

static void on_syn(struct matcher *matcher, const struct event *event)
{
	struct entry *entry = map_find(&matcher->handshakes.map, event->key);

	matcher->last_syn_ns = event->time_ns;
	unfinished_syn(&matcher->unfinished, event, arrival_of(matcher, event, false));
	if (entry && syn_starts_anew(entry->state, event->time_ns) &&
	    !is_near(entry, event->time_ns, LATEST_COPY_NS))
		map_remove(&matcher->handshakes.map, entry);
}

/* A client answers a SYN-ACK at once, with a bare ACK or its first bytes. dnscap leaves out the
 * bare ACKs, and on request the queries. What comes next has waited for an answer, or for a
 * timeout. */
static bool follows_missing_ack(const struct entry *entry, const struct event *event)
{
	bool follows_own_bytes = event->client_number != entry->acknowledged;
	bool follows_servers_bytes = event->server_number != entry->sequence + 1;

	if ((event->flags & EVENT_FIN) && !(event->flags & EVENT_HAS_DATA))
		return true;
	return follows_own_bytes && follows_servers_bytes;
}

static bool is_untimed(struct matcher *matcher, const struct entry *entry,
                       const struct event *event)
{
	if (follows_missing_ack(entry, event))
		matcher->untimed[UNTIMED_ACK_MISSING]++;
	else if (entry->is_time_unknown || (event->flags & EVENT_TIME_UNKNOWN))
		matcher->untimed[UNTIMED_TIME_UNKNOWN]++;
	else if (entry->may_be_invented && handshake_age(entry->state, event->time_ns) == 0)
		matcher->untimed[UNTIMED_ONE_INSTANT]++;
	else
		return false;
	return true;
}

/* The connection's entry, which it sets back to a displaced SYN-ACK if the segment is for that. */
static struct entry *find_acknowledged(struct matcher *matcher, const struct event *event)
{
	struct map *map = &matcher->handshakes.map;
	struct entry *entry = map_find(map, event->key);
	uint32_t sequence = event->server_number - 1;

	if (!entry || !entry->has_displaced || !(entry->state & HANDSHAKE_OPEN) ||
	    entry->sequence == sequence)
		return entry;

	struct entry *displaced = map_find(map, displaced_key(event, sequence));

	if (displaced && handshake_is_live(displaced->state, event->time_ns, matcher->timeout_ns))
		return displace(matcher, event, *entry, sequence);
	return entry;
}

/* What one event gives. */
struct yield {
	const struct event *event;
	struct observation *observations;
	size_t count;
};

static void add(struct yield *yield, enum observation_kind kind, uint32_t value,
                struct passage passage)
{
	const struct event *event = yield->event;

	yield->observations[yield->count++] = (struct observation){
		.client = event->client,
		.server = event->server,
		.kind = kind,
		.value = value,
		.client_port = event->client_port, /* or the answer's code */
		.server_port = event->server_port,
		.passage = passage,
	};
}

/* Returns whether the handshake counts. */
static bool finish(struct matcher *matcher, struct entry *entry, enum ack_verdict verdict,
                   struct yield *yield)
{
	const struct event *event = yield->event;

	entry->state = handshake_finished(entry->state);
	if (verdict == ACK_SAMPLE && is_untimed(matcher, entry, event))
		return false;

	struct passage passage = passage_of(matcher, arrival_of(matcher, event, true), entry);

	if (verdict == ACK_SAMPLE)
		add(yield, OBSERVED_SAMPLE, handshake_rtt_us(entry->state, event->time_ns),
		    passage);
	else
		add(yield, OBSERVED_RETRANSMITTED, 0, passage);
	matcher->completed++;
	return true;
}

/* Returns how many queries the handshake brought in its SYN, and stands for. */
static uint32_t end_handshake(struct matcher *matcher, struct entry *entry, struct yield *yield)
{
	const struct event *event = yield->event;
	enum ack_verdict verdict = judge_ack(entry->state, entry->sequence, event->server_number,
	                                     event->time_ns, matcher->timeout_ns);

	if (verdict == ACK_WRONG)
		return 0;
	unfinished_ack(&matcher->unfinished, event, entry->acknowledged);
	/* After an ACK from before its SYN-ACK, the client's next segment must not pass for it. */
	if (verdict == ACK_LATE || verdict == ACK_UNRELATED) {
		entry->state &= ~(uint64_t)HANDSHAKE_OPEN;
		return 0;
	}
	if (finish(matcher, entry, verdict, yield))
		return (entry->state & HANDSHAKE_HAD_QUERY) != 0;
	entry->state |= HANDSHAKE_HAD_QUERY;
	return 0;
}

static void on_ack(struct matcher *matcher, struct yield *yield)
{
	const struct event *event = yield->event;
	struct entry *entry = find_acknowledged(matcher, event);
	uint32_t first =
		entry && (entry->state & HANDSHAKE_OPEN) ? end_handshake(matcher, entry, yield) : 0;
	uint32_t further = event->queries;

	/* Then its acknowledgement was wrong. */
	if (entry && (entry->state & HANDSHAKE_OPEN))
		return;
	if (entry && further > 0 && handshake_awaits_query(entry->state)) {
		entry->state |= HANDSHAKE_HAD_QUERY;
		first++;
		further--;
	}
	if (first + further == 0)
		return;

	struct passage passage = {.arrival = arrival_of(matcher, event, false)};

	if (first > 0)
		add(yield, OBSERVED_FIRST_QUERIES, first, passage);
	if (further > 0)
		add(yield, OBSERVED_FURTHER_QUERIES, further, passage);
}

static void observe(struct matcher *matcher, struct yield *yield)
{
	const struct event *event = yield->event;

	if (event->role == ROLE_QUERY) {
		add(yield,
		    event->flags & EVENT_PROXIED ? OBSERVED_UNPLACED_QUERIES : OBSERVED_QUERIES, 1,
		    (struct passage){.arrival = arrival_of(matcher, event, false)});
		matcher->udp_queries++;
	} else if (event->role == ROLE_ANSWER) {
		add(yield, OBSERVED_ANSWERS, event->flags & EVENT_WRONG_SOURCE ? 0 : 1,
		    (struct passage){0});
	} else if (event->role == ROLE_SYNACK) {
		on_synack(matcher, event);
	} else if (event->role == ROLE_SYN) {
		on_syn(matcher, event);
	} else if (event->role == ROLE_ACK) {
		on_ack(matcher, yield);
	} else if (event->role == ROLE_NOT_A_QUERY) {
		on_binding(matcher, event);
	}
}

size_t matcher_run(struct matcher *matcher, const struct event *events, size_t count, uint32_t file,
                   struct observation *observations, uint32_t *origins)
{
	bool is_copy[RUN_EVENTS];
	size_t found = 0;

	for (size_t i = 0; i < count; i++) {
		if (events[i].role >= ROLE_SYN)
			map_prefetch(&matcher->handshakes.map, events[i].key);
	}
	matcher->unfinished.count = 0;
	copies_find(&matcher->copies, events, count, file, is_copy);
	for (size_t i = 0; i < count; i++) {
		struct yield yield = {&events[i], &observations[found], 0};

		unfinished_pass_time(&matcher->unfinished, events[i].time_ns, file, i);
		if (is_copy[i]) {
			matcher->copied_queries += events[i].role == ROLE_QUERY;
			continue;
		}
		observe(matcher, &yield);
		for (; yield.count > 0; yield.count--)
			origins[found++] = i;
	}
	return found;
}
