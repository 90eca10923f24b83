/* Finds the packets that are seen twice: in a tunnel on one link, and bare on another.
 *
 * A small table holds a fingerprint of each recent packet, with the number of tunnels that it was
 * in. The same packet in another number of tunnels is a copy. A client may send the very same
 * packet several times, so an entry counts the packets that still wait for their copy. */
#pragma once

#include "bpf/diagnostics.bpf.h"

enum { ENTRY_BUCKETS = 8192 };

/* An entry is one word: from the top, 32 bits of fingerprint, 16 of time, 2 for the form that
 * its copies had, 2 for its own, and 12 of count. Until a copy comes, the two forms are equal. The
 * newer one of a bucket comes first. */
__u64 recent_packets[ENTRY_BUCKETS][2];

enum { TIME_SHIFT = 16, COPY_FORM_SHIFT = 14, FORM_SHIFT = 12, MOST_WAITING = 0xfff };

/* A form is the number of tunnels, or this for a packet in a closed one. */
enum { FORM_BARE = 0, FORM_CLOSED = 3 };

/* An entry lasts for one to two such spans: at least 32 ms at 1,000 ticks a second, and at 100
 * less than the second after which TCP sends again. */
enum { TICKS_IN_A_SPAN = 32 };

INLINE bool is_same_packet(__u64 entry, __u64 newcomer)
{
	__u16 age = (newcomer >> TIME_SHIFT) - (entry >> TIME_SHIFT);

	return (entry ^ newcomer) >> 32 == 0 && age <= 1;
}

INLINE __u32 form_of(__u64 entry)
{
	return entry >> FORM_SHIFT & FORM_CLOSED;
}

INLINE __u32 copy_form_of(__u64 entry)
{
	return entry >> COPY_FORM_SHIFT & FORM_CLOSED;
}

INLINE __u64 with_copy_form(__u64 entry, __u32 form)
{
	return (entry & ~((__u64)FORM_CLOSED << COPY_FORM_SHIFT)) | form << COPY_FORM_SHIFT;
}

/* On a server one copy leads to the other. Only a mirror port gets both at once, on two CPUs.
 */
INLINE bool replace_entry(__u64 *place, __u64 old, __u64 new)
{
	if (constants.mirror)
		return __sync_val_compare_and_swap(place, old, new) == old;
	*place = new;
	return true;
}

enum seen { SEEN_FIRST, SEEN_BEFORE, TRY_AGAIN };

INLINE enum seen join_entry(__u64 *place, __u64 old, __u64 newcomer)
{
	__u32 waiting = old & MOST_WAITING;
	__u32 form = form_of(newcomer);

	/* A tunnel in a tunnel shows a packet in three forms. One of the other two has counted. */
	if (copy_form_of(old) != form_of(old) && form != form_of(old) &&
	    form != copy_form_of(old)) {
		if (form != FORM_CLOSED)
			return SEEN_BEFORE;
		NOTE(closed_but_seen);
		return SEEN_FIRST;
	}
	if (form == form_of(old)) {
		__u64 renewed = with_copy_form(newcomer, copy_form_of(old)) + waiting;

		if (waiting < MOST_WAITING && !replace_entry(place, old, renewed))
			return TRY_AGAIN;
		return SEEN_FIRST;
	}
	if (waiting == 0)
		return replace_entry(place, old, newcomer) ? SEEN_FIRST : TRY_AGAIN;
	if (!replace_entry(place, old, with_copy_form(old, form) - 1))
		return TRY_AGAIN;
	if (form_of(old) != FORM_CLOSED && form != FORM_CLOSED)
		return SEEN_BEFORE;
	NOTE(closed_but_seen);
	return SEEN_FIRST;
}

INLINE bool push_entry(__u64 bucket[2], __u64 newer, __u64 newcomer)
{
	if (!replace_entry(&bucket[0], newer, newcomer))
		return false;
	if (newer & MOST_WAITING)
		bucket[1] = newer;
	return true;
}

INLINE enum seen add_entry(__u64 bucket[2], __u64 newcomer)
{
	__u64 newer = READ_ONCE(bucket[0]);
	__u64 older = READ_ONCE(bucket[1]);

	if (is_same_packet(newer, newcomer))
		return join_entry(&bucket[0], newer, newcomer);
	if (is_same_packet(older, newcomer))
		return join_entry(&bucket[1], older, newcomer);
	return push_entry(bucket, newer, newcomer) ? SEEN_FIRST : TRY_AGAIN;
}

INLINE __u64 *bucket_of(__u64 fingerprint)
{
	return recent_packets[(fingerprint >> 19) % ENTRY_BUCKETS];
}

GLOBAL int anyrtt_is_copy(__u64 fingerprint, __u64 newcomer)
{
	enum seen result = add_entry(bucket_of(fingerprint), newcomer);

	if (UNLIKELY(result == TRY_AGAIN))
		result = add_entry(bucket_of(fingerprint), newcomer);
	if (!UNLIKELY(result == SEEN_BEFORE))
		return false;
	COUNT(tunnel_copies);
	return true;
}

typedef __u64 ON_THE_WIRE wire64;

/* Of the addresses, the ports, and the DNS id or TCP's acknowledgement. A checksum may be filled in
 * between two copies, and a router changes the IP header. Each word is absorbed by itself, or a
 * change in one word's top byte could cancel a change in the next. */
INLINE __u64 fingerprint_of(const struct packet *packet, const __u8 *transport)
{
	const wire32 *words = (const wire32 *)transport;
	__u64 hash = absorb(0, (__u64)words[0] << 32 | words[2], constants.seeds[0]);
	const wire64 *halves = (const wire64 *)(packet->ip + 8);

	if (packet->family == 4)
		return absorb(hash, *(const wire64 *)(packet->ip + 12), constants.seeds[1]);
#pragma unroll
	for (int i = 0; i < 4; i++)
		hash = absorb(hash, halves[i], constants.seeds[1 + i]);
	return hash;
}

/* The rules of a handshake take an ACK once by themselves. */
INLINE bool is_request_or_reply(enum role role)
{
	return role == ROLE_QUERY || role == ROLE_PROXIED_QUERY || role == ROLE_ANSWER ||
	       role == ROLE_SYN || role == ROLE_SYNACK;
}

/* A packet that is new takes no call. */
INLINE bool is_copy(const struct packet *packet, const __u8 *transport, __u32 form)
{
	__u64 fingerprint = fingerprint_of(packet, transport);
	__u16 time = bpf_jiffies64() / TICKS_IN_A_SPAN;
	__u64 newcomer = fingerprint >> 32 << 32 | (__u32)time << TIME_SHIFT |
	                 form << COPY_FORM_SHIFT | form << FORM_SHIFT | 1;
	__u64 *bucket = bucket_of(fingerprint);
	__u64 newer = READ_ONCE(bucket[0]);
	__u64 older = READ_ONCE(bucket[1]);

	if (UNLIKELY((newer ^ newcomer) >> 32 == 0 || (older ^ newcomer) >> 32 == 0 ||
	             !push_entry(bucket, newer, newcomer)))
		return anyrtt_is_copy(fingerprint, newcomer);
	return false;
}
