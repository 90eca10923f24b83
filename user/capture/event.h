/* What is kept of a captured packet once it is parsed. */
#pragma once

#include "base/address.h"
#include "base/clock.h"
#include "bpf/hop.h"

/* Events are handed on in runs of up to so many. One may end a handshake and bring both kinds of
 * TCP query. */
enum { RUN_EVENTS = 256, RUN_OBSERVATIONS = 3 * RUN_EVENTS };

enum { CACHE_LINE = 64 };

enum event_flags {
	EVENT_HAS_NO_TAP = 1, /* its link does not tell one interface from another */
	EVENT_FIN = 2,
	EVENT_HAS_DATA = 4,
	EVENT_TIME_UNKNOWN = 8,  /* its time only puts it in order */
	EVENT_WRONG_SOURCE = 16, /* an answer that came from another address than its server's */
	EVENT_PROXIED = 32,      /* a query behind a PROXY header */
};

/* One with ROLE_NOT_A_QUERY is a binding: its client's address has the MAC address of its hop. */
struct event {
	int64_t time_ns;
	struct address client;
	struct address server;
	uint64_t key;           /* a hash of a segment's connection, or of a datagram */
	uint32_t server_number; /* the SYN-ACK's sequence number, or what the client acknowledges */
	uint16_t client_number; /* the low bits of the same for the client's bytes; of a SYN, for
	                           the end of its query */
	union {
		uint16_t client_port;
		uint16_t answer_code;
	};
	uint16_t server_port;
	uint16_t tap; /* a hash of where in the network the packet was seen */
	union {
		uint16_t sending;  /* of a SYN-ACK: a hash of what differs each time it is sent */
		uint16_t queries;  /* that are new in a client's segment; 1 in a SYN with one */
		uint16_t question; /* of a datagram: a hash of how that starts */
	};
	uint8_t role; /* enum role */
	uint8_t flags;
	uint64_t packet; /* its number in the file, from 1 */
	struct hop hop;  /* on the client's side; only where hops are read */

	/* Only where packets are identified: */
	uint64_t digest; /* of the file's packets up to this one */
	uint64_t place;  /* how many packets before it in the file lie in the same hour */
};

/* Events pass from one core to another, and fetching one takes as long as handling several. These
 * fetch the one that lies so many places further on, which need not exist. */
__attribute__((always_inline)) static inline void event_fetch(const struct event *event,
                                                              size_t places)
{
	uintptr_t start = (uintptr_t)event + places * sizeof(*event);

	__builtin_prefetch((const void *)start);
	__builtin_prefetch((const void *)(start + CACHE_LINE - 1));
}

__attribute__((always_inline)) static inline void event_fetch_to_write(const struct event *event,
                                                                       size_t places)
{
	uintptr_t start = (uintptr_t)event + places * sizeof(*event);

#ifdef __x86_64__ /* where the compiler would fetch it only to read */
	__asm__("prefetchw (%0); prefetchw %c1(%0)" : : "r"(start), "i"(CACHE_LINE));
#else
	__builtin_prefetch((const void *)start, 1);
	__builtin_prefetch((const void *)(start + CACHE_LINE), 1);
#endif
}

static inline int64_t hour_of(int64_t time_ns)
{
	return time_ns / (HOUR_S * NS_PER_S) * HOUR_S;
}
