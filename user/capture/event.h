/* What is kept of a captured packet once it is parsed. */
#pragma once

#include "base/address.h"
#include "base/clock.h"
#include "bpf/roles.h"

/* Events are handed on in runs of up to so many. */
enum { RUN_EVENTS = 256 };

enum event_flags {
	EVENT_HAS_NO_TAP = 1, /* its link does not tell one interface from another */
	EVENT_FIN = 2,
	EVENT_HAS_DATA = 4,
	EVENT_STAMPED_LATE = 8, /* its time is that of a batch of packets */
};

struct event {
	int64_t time_ns;
	struct address client;
	struct address server;
	uint64_t key; /* a hash of a segment's connection, or of a datagram */
	uint32_t sequence;
	uint32_t acknowledged;
	union {
		uint16_t client_port;
		uint16_t answer_code;
	};
	uint16_t server_port;
	uint16_t tap;     /* a hash of where in the network the packet was seen */
	uint16_t sending; /* of a SYN-ACK: a hash of what differs each time that it is sent */

	uint64_t packet : 48; /* its number in the file, from 1 */
	uint64_t role : 8;    /* enum role */
	uint64_t flags : 8;

	/* Only where packets are identified: */
	uint64_t digest; /* of the file's packets up to this one */
	uint64_t place;  /* how many packets before it in the file lie in the same hour */
};

static inline int64_t hour_of(int64_t time_ns)
{
	return time_ns / (HOUR_S * NS_PER_S) * HOUR_S;
}
