/* What is remembered of a prefix, and the rules that follow from that alone. Times are Unix
 * seconds. */
#pragma once

#include "base/address.h"

enum { MOST_UNANSWERED = 3, MOST_IN_AN_HOUR = 10 };

/* A truncated answer after which its client made no handshake. */
struct strike {
	uint32_t time_s; /* 0: none */
	uint32_t client; /* a seeded hash; never stored */
};

enum permit_state {
	PERMIT_NONE,
	PERMIT_GRANTED,
	PERMIT_ANSWERED, /* used, and a handshake reached us before the news of that did */
	PERMIT_WAITING,  /* used, and the handshake is due */
};

struct solicit_record {
	uint32_t truncated_s[MOST_IN_AN_HOUR]; /* the latest ones */
	struct strike strikes[MOST_UNANSWERED];
	struct address server;    /* of the answer that is waited for */
	uint32_t client;          /* of that answer; in PERMIT_ANSWERED, of the handshake */
	uint32_t waiting_until_s; /* by the monotonic clock */
	uint32_t handshake_s;     /* the latest */
	uint64_t connected;       /* a bit, by its hash, for each client with a recent handshake */
	uint32_t resting_until_s;
	bool keeps_connections;
	uint8_t state;

	/* Of this hour. */
	bool is_busy;
	uint8_t samples;
	uint8_t dry_runs;
};

void record_note_truncation(struct solicit_record *record, int64_t now_s);
/* Returns whether this is the strike after which the prefix is given up. */
bool record_note_strike(struct solicit_record *record, int64_t now_s);
/* A client that has made a handshake can use TCP, whatever became of its earlier answers. */
void record_note_handshake(struct solicit_record *record, uint32_t client, int64_t now_s);

bool record_is_given_up(const struct solicit_record *record, int64_t now_s);
bool record_allows_truncation(const struct solicit_record *record, int64_t now_s);
/* Whether it still holds anything that limits the future. */
bool record_has_history(const struct solicit_record *record, int64_t now_s);
