/* What a sensor reports, live or from a capture. */
#pragma once

#include "base/address.h"
#include "window/neighbour.h"

enum observation_kind {
	OBSERVED_QUERIES,       /* value: how many UDP queries */
	OBSERVED_SAMPLE,        /* value: the RTT in microseconds */
	OBSERVED_RETRANSMITTED, /* a handshake whose RTT is ambiguous */
	/* The sensor had no room for these, and knows only the server. Value: how many. */
	OBSERVED_UNPLACED_QUERIES,
	OBSERVED_LOST_SAMPLES,
	/* A query, also reported as such, got a truncated answer or would have. */
	OBSERVED_SOLICITED,
	OBSERVED_DRY_RUN,
	OBSERVED_ANSWERS, /* value: how many UDP answers with this code */
	/* Handshakes whose SYN-ACK was never acknowledged. They are no queries, and the client may
	 * be forged. Value: how many attempts this one stands for, which is 1 but in a flood. */
	OBSERVED_UNFINISHED,
	/* Queries over TCP. A connection's first is already in `queries`, as its handshake. Value:
	 * how many. The client is :: where the sensor had no room. */
	OBSERVED_FIRST_QUERIES,
	OBSERVED_FURTHER_QUERIES,
};

struct observation {
	struct address client;
	struct address server;
	enum observation_kind kind;
	uint32_t value;
	union {
		uint16_t client_port; /* of handshakes only */
		uint16_t answer_code; /* as bpf/answers.h has it */
	};
	uint16_t server_port;
	struct passage passage; /* of queries, only the arrival */
};

/* One that was finished. */
static inline bool is_handshake(const struct observation *observation)
{
	return observation->kind == OBSERVED_SAMPLE || observation->kind == OBSERVED_RETRANSMITTED;
}

/* How many it stands for. */
static inline uint32_t packets_of(const struct observation *observation)
{
	return observation->kind == OBSERVED_QUERIES ? observation->value : 1;
}

/* Whether it is queries over TCP. */
static inline bool is_over_tcp(const struct observation *observation)
{
	return observation->kind == OBSERVED_FIRST_QUERIES ||
	       observation->kind == OBSERVED_FURTHER_QUERIES;
}
