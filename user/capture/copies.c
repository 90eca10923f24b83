/* The same packet at another tap is a copy: a mirror of two ports or VLANs makes those, and so does
 * a tunnel whose two sides are both captured. At the same tap it is harder to tell, as a client may
 * send a datagram twice and a flood may repeat one for ever. There, a repeat is a copy
 * only while the capture is doubling, which is to say that many packets come exactly twice. A run
 * of events is judged as a whole, so that the first copies are not lost on gathering that evidence.
 *
 * The table is probed linearly and never cleared. A slot is free once its packet is too old to have
 * copies. A search ends at a slot of twice that age, as nothing that is still wanted has passed it.
 */
#include "capture/copies.h"

#include "base/map.h"
#include "base/memory.h"
#include "bpf/handshake.h"

#include <stdlib.h>
#include <sys/param.h>

/* The most slots hold some ten million packets a second. */
enum { FEWEST_SLOTS = 1 << 12, MOST_SLOTS = 1 << 22, MOST_PROBES = 8 };
enum { LATEST_COPY_US = LATEST_COPY_NS / 1000, COPY_WINDOW_US = COPY_WINDOW_NS / 1000 };

/* A new packet takes 1 off the evidence, so it grows where over a third of packets come twice.
 */
enum { EVIDENCE_OF_A_PAIR = 3, ENOUGH_EVIDENCE = 8, MOST_EVIDENCE = 64 };

enum { QUESTION_BITS = 14 };

struct recent_packet {
	uint64_t key; /* 0 in a slot that was never used */
	uint32_t time_us;
	uint16_t tap;
	uint16_t repeats : 2; /* at that tap: none, one or more */
	uint16_t question : QUESTION_BITS;
};

enum verdict { ORIGINAL, COPY, COPY_IF_DOUBLING };

static inline uint32_t age_us(const struct recent_packet *packet, uint32_t now_us)
{
	uint32_t forward = now_us - packet->time_us;

	if (packet->key == 0)
		return UINT32_MAX;
	return MIN(forward, -forward);
}

static inline struct recent_packet *slot_at(const struct copies *copies, uint64_t key, size_t probe)
{
	return &copies->slots[((key >> 32) + probe) & (copies->capacity - 1)];
}

/* The key's packet, or else a free slot for it, whose key is set to 0. NULL if there is none. */
static inline struct recent_packet *find_slot(const struct copies *copies, uint64_t key,
                                              uint32_t now_us)
{
	struct recent_packet *free_slot = NULL;

	for (size_t probe = 0; probe < MOST_PROBES; probe++) {
		struct recent_packet *slot = slot_at(copies, key, probe);
		uint32_t age = age_us(slot, now_us);

		if (slot->key == key && age <= LATEST_COPY_US)
			return slot;
		if (!free_slot && age > LATEST_COPY_US)
			free_slot = slot;
		if (age > 2 * LATEST_COPY_US)
			break;
	}
	if (free_slot)
		free_slot->key = 0;
	return free_slot;
}

static void grow(struct copies *copies, uint32_t now_us)
{
	struct copies old = *copies;

	copies->capacity = MAX(old.capacity * 2, FEWEST_SLOTS);
	copies->slots = xcalloc(copies->capacity, sizeof(*copies->slots));
	for (size_t i = 0; i < old.capacity; i++) {
		if (age_us(&old.slots[i], now_us) > LATEST_COPY_US)
			continue;

		struct recent_packet *slot = find_slot(copies, old.slots[i].key, now_us);

		if (slot)
			*slot = old.slots[i];
	}
	free(old.slots);
}

static struct recent_packet *make_room(struct copies *copies, uint64_t key, uint32_t now_us)
{
	struct recent_packet *slot = NULL;

	while (!slot && copies->capacity < MOST_SLOTS) {
		grow(copies, now_us);
		slot = find_slot(copies, key, now_us);
	}
	if (!slot) {
		slot = slot_at(copies, key, 0);
		slot->key = 0;
	}
	return slot;
}

static inline void add_evidence(struct copies *copies, int amount)
{
	copies->doubling = MIN(MAX(copies->doubling + amount, 0), MOST_EVIDENCE);
}

static enum verdict judge_repeat(struct copies *copies, struct recent_packet *first,
                                 const struct event *event, uint16_t tap, uint32_t now_us)
{
	if (tap != first->tap)
		return COPY;
	if ((event->flags & EVENT_HAS_NO_TAP) && age_us(first, now_us) <= COPY_WINDOW_US)
		return COPY;
	first->repeats = MIN(first->repeats + 1, 2);
	if (first->repeats > 1) {
		add_evidence(copies, -ENOUGH_EVIDENCE);
		return event->role == ROLE_SYNACK ? COPY : ORIGINAL;
	}
	/* No server sends one twice in so short a time, so this alone is enough. */
	if (event->role == ROLE_SYNACK) {
		add_evidence(copies, 2 * ENOUGH_EVIDENCE);
		return COPY;
	}
	add_evidence(copies, EVIDENCE_OF_A_PAIR);
	return COPY_IF_DOUBLING;
}

static inline enum verdict judge(struct copies *copies, const struct event *event, uint64_t key,
                                 uint16_t tap)
{
	uint32_t now_us = (uint64_t)event->time_ns / 1000;
	struct recent_packet *slot =
		find_slot(copies, key, now_us) ?: make_room(copies, key, now_us);
	uint16_t question = event->question % (1 << QUESTION_BITS);

	/* Questions are compared only at one tap, as the snap length may cut a wrapped copy's. */
	if (slot->key != 0 && (slot->tap != tap || slot->question == question))
		return judge_repeat(copies, slot, event, tap, now_us);
	*slot = (struct recent_packet){key, now_us, tap, 0, question};
	add_evidence(copies, -1);
	return ORIGINAL;
}

/* 0 for the packets whose copies do no harm. */
static inline uint64_t key_of(const struct event *event)
{
	if (event->role == ROLE_QUERY || event->role == ROLE_ANSWER)
		return event->key | 1;
	/* A file's own streams have left out the copies within it. */
	if (event->role == ROLE_ACK && event->queries > 0)
		return hash_mix(event->key + event->client_number) | 1;
	if (event->role == ROLE_SYNACK && !(event->flags & EVENT_TIME_UNKNOWN))
		return hash_mix(event->key +
		                ((uint64_t)event->sending << 32 | event->server_number)) |
		       1;
	return 0;
}

void copies_find(struct copies *copies, const struct event *events, size_t count, uint32_t file,
                 bool *is_copy)
{
	uint64_t keys[RUN_EVENTS];
	uint16_t seconds[RUN_EVENTS];
	size_t second_count = 0;

	if (copies->capacity == 0)
		grow(copies, 0);
	for (size_t i = 0; i < count; i++) {
		keys[i] = key_of(&events[i]);
		__builtin_prefetch(slot_at(copies, keys[i], 0), 1);
	}
	for (size_t i = 0; i < count; i++) {
		enum verdict verdict = ORIGINAL;

		event_fetch(&events[i], count);
		if (keys[i] != 0)
			verdict = judge(copies, &events[i], keys[i], events[i].tap + file);
		is_copy[i] = verdict == COPY;
		if (verdict == COPY_IF_DOUBLING)
			seconds[second_count++] = i;
	}
	for (size_t i = 0; i < second_count && copies->doubling >= ENOUGH_EVIDENCE; i++)
		is_copy[seconds[i]] = true;
}

void copies_free(struct copies *copies)
{
	free(copies->slots);
}
