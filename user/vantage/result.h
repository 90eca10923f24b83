/* One observation from a vantage point: a result of RIPE Atlas, or a line of `nodes probe`. */
#pragma once

#include "base/address.h"
#include "input/json_records.h"
#include "vantage/reply.h"

#define OWN_RECORD_TYPE "anyrtt-nodes"

enum { OWN_RECORD_VERSION = 1, RESULT_IDS = 3, PING_LIMIT = 256 };

enum result_kind { RESULT_DNS, RESULT_PING, RESULT_TRACE, RESULT_OWN };

enum control { CONTROL_UNKNOWN, CONTROL_DECLINED, CONTROL_ANSWERED };

/* Its texts last until the callback returns, and none is NULL. */
struct result {
	enum result_kind kind;
	const char *vantage;
	uint32_t probe; /* Atlas's number, or 0 */
	int64_t time;
	bool has_source;
	struct address source; /* the vantage point's own */
	int family;
	/* An address in its canonical form; the name asked, for a query through a resolver; or ""
	 * where the result does not say. */
	const char *target;
	const char *target_name;
	bool is_indirect;
	const json_t *zones; /* that the target serves, in a line of a census; or NULL */

	bool has_reply; /* to a DNS query */
	bool asked_identity;
	int rcode;
	bool offers_recursion;
	const char *ids[RESULT_IDS]; /* names that one server gave itself, the usual kind first */
	enum control control;
	const char *control_name;
	double rtt_ms; /* of the DNS reply, or to the end of the trace; NAN without */

	bool has_trace; /* of an own line: only one that arrived */
	bool has_router;
	struct address router; /* the penultimate */
	bool is_steady;        /* the identity was the same before and after the trace */

	size_t ping_count;
	double pings_ms[PING_LIMIT];
};

typedef void result_fn(const struct result *result, void *context);

/* Reads a file in constant memory. */
int results_read(struct input *input, result_fn *take, void *context, struct record_tally *tally,
                 struct error *error);

/* The parts of the reader. Each fills in a result whose common members are set. */
struct result_sink {
	result_fn *take;
	void *context;
	char target[ADDRESS_TEXT_SIZE];
	bool has_noted_tcp;
};

int result_from_dns(struct result *result, const json_t *record, struct result_sink *sink,
                    struct error *error);
int result_from_trace(struct result *result, const json_t *record, struct result_sink *sink,
                      struct error *error);
void result_set_target(struct result *result, const json_t *record, struct result_sink *sink);
/* A member that is a possible RTT, or NAN. */
double result_rtt(const json_t *object, const char *key);
