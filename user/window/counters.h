/* The stored counters that a row may lack, as an older daemon did not send them or the sensor could
 * not see them. This is their one declaration: the batch, `top` and `read` follow it, and
 * scripts/embed-schema puts them into the SQL. docs/reference/formats.md says how to add one.
 *
 * Their order is stored, so a new one goes last. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Every counter is kept for each service. Some are kept for each AS too. */
enum counter_level { BY_SERVICE_ONLY, BY_AS_TOO };

/* clang-format off */
#define EACH_ANSWER_COUNT(ANSWER) \
	ANSWER(ANSWERS_ALL, udp_answers, "DNS answers over UDP. NULL unless every server counted them.") \
	ANSWER(ANSWERS_NXDOMAIN, nxdomain_answers, "Those of udp_answers with the response code NXDOMAIN.") \
	ANSWER(ANSWERS_SERVFAIL, servfail_answers, "Those of udp_answers with the response code SERVFAIL.") \
	ANSWER(ANSWERS_REFUSED, refused_answers, "Those of udp_answers with the response code REFUSED.") \
	ANSWER(ANSWERS_TRUNCATED, truncated_answers, "Those of udp_answers with the TC bit set.")

#define EACH_COUNTER(COUNTER) \
	COUNTER(COUNTER_UNFINISHED, unfinished, BY_AS_TOO, "Handshakes whose SYN-ACK was never acknowledged, forged ones too. NULL unless every server counted them.") \
	COUNTER(COUNTER_HIDDEN_MS, hidden_ms, BY_SERVICE_ONLY, "Watched time in which the UDP queries passed the sensor by, as in XDP mode. Above 0, their number is unknown.") \
	COUNTER(COUNTER_TCP_QUERIES, tcp_queries, BY_AS_TOO, "DNS queries over TCP, estimated over TLS. NULL unless every server counted them.") \
	COUNTER(COUNTER_FURTHER_QUERIES, further_queries, BY_AS_TOO, "Those of tcp_queries beyond the one that each handshake stands for. They are a part of queries.")
/* clang-format on */

#define COUNTER_CONSTANT(constant, ...) constant,

enum answer_count { EACH_ANSWER_COUNT(COUNTER_CONSTANT) ANSWER_COUNTS };
enum counter { EACH_COUNTER(COUNTER_CONSTANT) COUNTERS };

/* The answers are known or unknown together. */
struct answer_counts {
	bool are_counted;
	uint64_t of[ANSWER_COUNTS];
};

struct row_counters {
	uint32_t known; /* a bit for each counter */
	uint64_t of[COUNTERS];
};

#define COUNTER_BIT_BY_AS(constant, column, level, meaning) | ((level) == BY_AS_TOO) << (constant)

enum { ALL_COUNTERS = (1 << COUNTERS) - 1, AS_COUNTERS = 0 EACH_COUNTER(COUNTER_BIT_BY_AS) };

/* Every row has this one, a prefix's too. It is 0 where a connection counted as one query. */
static inline void set_further_queries(struct row_counters *counters, uint64_t count)
{
	counters->known |= 1 << COUNTER_FURTHER_QUERIES;
	counters->of[COUNTER_FURTHER_QUERIES] = count;
}

static inline bool counter_is_known(const struct row_counters *counters, enum counter counter)
{
	return counters->known >> counter & 1;
}
