/* Atlas's DNS results. */
#include "vantage/result.h"

#include "base/log.h"
#include "base/memory.h"

#include <ctype.h>
#include <math.h>
#include <sodium.h>
#include <stdlib.h>
#include <strings.h>

enum decoding { DECODED, ABSENT, NOT_DNS, NOT_BASE64 };

static enum decoding decode(const char *base64, struct reply *reply)
{
	size_t size = strlen(base64), length;
	uint8_t *wire = xcalloc(size + 1, 1);
	enum decoding outcome = size ? NOT_BASE64 : ABSENT;

	*reply = (struct reply){0};
	if (size && sodium_base642bin(wire, size, base64, size, "=\r\n ", &length, NULL,
	                              sodium_base64_VARIANT_ORIGINAL_NO_PADDING) == 0)
		outcome = reply_parse(wire, length, reply) ? DECODED : NOT_DNS;
	free(wire);
	return outcome;
}

/* Back to the bytes on the wire. New firmware writes \ddd, and old a character for each byte. */
static void append_rdata(char identity[IDENTITY_SIZE], const json_t *string)
{
	const uint8_t *at = (const uint8_t *)json_string_value(string);
	uint8_t bytes[IDENTITY_SIZE];
	size_t length = 0;

	for (; at && *at && length < sizeof(bytes); at++) {
		if (*at == '\\' && isdigit(at[1]) && isdigit(at[2]) && isdigit(at[3])) {
			bytes[length++] = (at[1] - '0') * 100 + (at[2] - '0') * 10 + (at[3] - '0');
			at += 3;
		} else if ((*at == 0xc2 || *at == 0xc3) && at[1]) {
			bytes[length++] = *at << 6 | (at[1] & 0x3f);
			at++;
		} else {
			bytes[length++] = *at;
		}
	}
	identity_append(identity, bytes, length);
}

/* For a result without a usable "abuf". */
static void read_answer(const json_t *answer, struct reply *reply)
{
	const json_t *rdata = json_object_get(answer, "RDATA"), *string;
	const char *name = record_text(answer, "NAME");
	size_t i;

	if (!rdata || (json_object_get(answer, "TYPE") && record_number(answer, "TYPE") != 16 &&
	               strcasecmp(record_text(answer, "TYPE"), "TXT") != 0))
		return;
	reply_set_question(reply, name, false);

	const char *top = strrchr(reply->name, '.');

	if (top && (strcmp(top, ".bind") == 0 || strcmp(top, ".server") == 0))
		reply_set_question(reply, name, true);
	if (reply->question == QUESTION_OTHER)
		return;
	append_rdata(reply->text, rdata);
	json_array_foreach (rdata, i, string)
		append_rdata(reply->text, string);
}

static void take_reply(struct result *result, const struct reply *reply, bool by_resolver)
{
	bool asks_internet =
		reply->question == QUESTION_TEXT || reply->question == QUESTION_NODE_ID;

	result->rcode = reply->rcode;
	result->offers_recursion = reply->offers_recursion;
	result->asked_identity = reply->question >= QUESTION_NODE_ID;
	result->is_indirect = by_resolver && asks_internet;
	result->ids[0] = reply->text;
	/* A resolver's NSID is its own; and beside an NSID, any odd text is not the identity. */
	if (result->is_indirect)
		result->target = reply->name;
	else if (reply->question == QUESTION_TEXT && *reply->nsid)
		result->ids[0] = reply->nsid;
	else
		result->ids[1] = reply->nsid;
}

/* Over TCP, "rt" takes in the handshake, and that of TLS. "qt" is the query's own round trip, but
 * old firmware lacks it. */
static double query_rtt(const json_t *exchange, const json_t *body, struct result_sink *sink)
{
	const char *transport = record_text(exchange, "proto");

	if (json_object_get(body, "qt"))
		return result_rtt(body, "qt");
	if (!body || !*transport || strcasecmp(transport, "UDP") == 0)
		return result_rtt(body, "rt");
	if (!sink->has_noted_tcp)
		log_info(
			"results over TCP without \"qt\" give no RTT, as their \"rt\" holds two round trips or more");
	sink->has_noted_tcp = true;
	return NAN;
}

static int take_exchange(struct result result, const json_t *exchange, bool by_resolver,
                         struct result_sink *sink, struct error *error)
{
	const json_t *body = json_object_get(exchange, "result");
	const json_t *answer = json_array_get(json_object_get(body, "answers"), 0);
	struct reply reply;

	result.has_reply = json_is_object(body);
	if (!result.has_reply && !json_object_get(exchange, "error"))
		return fail(error, "a DNS measurement with neither a result nor an error");

	enum decoding decoding =
		decode(result.has_reply ? record_text(body, "abuf") : record_text(exchange, "qbuf"),
	               &reply);

	if (decoding != DECODED)
		read_answer(answer, &reply);
	if (decoding == NOT_BASE64 && !answer)
		return fail(error, "\"abuf\" is not base64");
	take_reply(&result, &reply, by_resolver);
	/* Without the question, it is unknown whether the resolver was the target or the way. */
	if (by_resolver && !*reply.name)
		result.target = "";
	result.rtt_ms = query_rtt(exchange, body, sink);
	sink->take(&result, sink->context);
	return 0;
}

int result_from_dns(struct result *result, const json_t *record, struct result_sink *sink,
                    struct error *error)
{
	const json_t *set = json_object_get(record, "resultset"), *exchange;
	int outcome = 0;
	size_t i;

	result->kind = RESULT_DNS;
	if (!json_is_array(set))
		return take_exchange(*result, record, false, sink, error);
	json_array_foreach (set, i, exchange) {
		result_set_target(result, exchange, sink);
		if (record_id(exchange, "time"))
			result->time = record_id(exchange, "time");
		if (take_exchange(*result, exchange, true, sink, error) < 0)
			outcome = -1;
	}
	return outcome;
}
