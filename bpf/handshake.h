/* The rules of a handshake, shared by the BPF programs and the capture reader. They judge a
 * packet against what is known of its connection; the caller keeps the table. */
#pragma once

#include "bpf/headers.h"

/* A SYN-ACK seen again within this time is a copy made by the tap, not by the server. */
#define COPY_WINDOW_NS 1000000LL
/* Longer than a server waits between two SYN-ACKs, so a late one does not pass for a first. */
#define REMEMBER_NS 35000000000LL

enum { FAST_OPEN_MAX_BYTES = 65535 };

enum handshake_flags {
	HANDSHAKE_OPEN = 1, /* waits for its ACK */
	HANDSHAKE_DONE = 2, /* has had it; with neither flag it has expired */
	HANDSHAKE_RETRANSMITTED = 4,
	HANDSHAKE_SENT_DATA = 8,  /* the server may have sent data before the ACK (Fast Open) */
	HANDSHAKE_BUSY = 16,      /* another CPU is filling the slot */
	HANDSHAKE_HAD_QUERY = 32, /* while it is open, in its SYN (Fast Open) */
	HANDSHAKE_FLAG_BITS = 6,
};

/* A state is one word, so that one compare-and-swap changes it: the time of the last SYN-ACK,
 * modulo 2^58 ns, above the flags. 0 is no handshake. */
INLINE __u64 handshake_state(__u64 now_ns, __u32 flags)
{
	return now_ns << HANDSHAKE_FLAG_BITS | flags;
}

/* Negative if the state was written after `now_ns` was read. */
INLINE __s64 handshake_age(__u64 state, __u64 now_ns)
{
	__u64 ticks = state >> HANDSHAKE_FLAG_BITS;

	return (__s64)((now_ns - ticks) << HANDSHAKE_FLAG_BITS) >> HANDSHAKE_FLAG_BITS;
}

INLINE bool handshake_is_live(__u64 state, __u64 now_ns, __s64 timeout_ns)
{
	return (state & (HANDSHAKE_OPEN | HANDSHAKE_BUSY)) &&
	       handshake_age(state, now_ns) <= timeout_ns;
}

enum synack_verdict {
	SYNACK_FIRST,  /* opens a handshake, in place of any other on these ports */
	SYNACK_REPEAT, /* opens it again, with HANDSHAKE_RETRANSMITTED */
	SYNACK_COPY,
	SYNACK_AFTER_ACK, /* the ACK was seen here but lost later; it has been counted */
};

INLINE enum synack_verdict judge_synack(__u64 state, __u32 known_isn, __u32 isn, __u64 now_ns)
{
	__s64 age = handshake_age(state, now_ns);

	if (state == 0 || isn != known_isn || age > REMEMBER_NS)
		return SYNACK_FIRST;
	if (age <= COPY_WINDOW_NS)
		return SYNACK_COPY;
	return state & HANDSHAKE_DONE ? SYNACK_AFTER_ACK : SYNACK_REPEAT;
}

/* Whether a SYN shows that a finished handshake's ports are in use again, so that its state is to
 * be forgotten. Only replayed traffic needs this: a live server picks a new sequence number. */
INLINE bool syn_starts_anew(__u64 state, __u64 now_ns)
{
	return (state & HANDSHAKE_DONE) && handshake_age(state, now_ns) > COPY_WINDOW_NS;
}

enum ack_verdict {
	ACK_UNRELATED,
	ACK_WRONG,
	ACK_LATE,
	ACK_SAMPLE,
	ACK_AMBIGUOUS, /* Karn's rule: it may answer either SYN-ACK */
};

INLINE enum ack_verdict judge_ack(__u64 state, __u32 isn, __u32 acknowledged, __u64 now_ns,
                                  __s64 timeout_ns)
{
	__u32 beyond = acknowledged - (isn + 1);
	__s64 age = handshake_age(state, now_ns);

	if (!(state & HANDSHAKE_OPEN))
		return ACK_UNRELATED;
	if (age > timeout_ns)
		return ACK_LATE;
	if (beyond > (state & HANDSHAKE_SENT_DATA ? FAST_OPEN_MAX_BYTES : 0))
		return ACK_WRONG;
	if (state & HANDSHAKE_RETRANSMITTED)
		return ACK_AMBIGUOUS;
	return age < 0 ? ACK_UNRELATED : ACK_SAMPLE;
}

INLINE __u64 handshake_finished(__u64 state)
{
	return (state & ~(__u64)HANDSHAKE_OPEN) | HANDSHAKE_DONE;
}

/* A handshake counts as a query, and so stands for the first on its connection. */
INLINE bool handshake_awaits_query(__u64 state)
{
	return (state & (HANDSHAKE_DONE | HANDSHAKE_HAD_QUERY)) == HANDSHAKE_DONE;
}

INLINE __u32 handshake_rtt_us(__u64 state, __u64 now_ns)
{
	return ((__u64)handshake_age(state, now_ns) + 500) / 1000;
}
