/* What is kept of a captured packet once it is parsed. */
#pragma once

#include "base/address.h"
#include "base/clock.h"
#include "bpf/roles.h"

/* The tap of a query on a link that does not tell one interface from another. */
#define UNKNOWN_TAP UINT32_MAX

struct event {
	int64_t time_ns;
	struct address client;
	struct address server;
	/* A hash of the connection; or of a datagram's bytes, or 0 if its link makes no copies. */
	uint64_t key;
	union {
		uint32_t sequence;     /* of a SYN-ACK */
		uint32_t acknowledged; /* of an ACK */
		uint32_t tap;          /* of a datagram: the interface and direction */
	};
	union {
		uint16_t client_port;
		uint16_t answer_code;
	};
	uint16_t server_port;
	uint64_t packet : 56; /* its number in the file, from 1 */
	uint64_t role : 8;    /* enum role */

	/* Only where packets are identified: */
	uint64_t digest; /* of the file's packets up to this one */
	uint64_t place;  /* how many packets before it in the file lie in the same hour */
};

static inline int64_t hour_of(int64_t time_ns)
{
	return time_ns / (HOUR_S * NS_PER_S) * HOUR_S;
}
