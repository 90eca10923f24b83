/* Atlas's traceroutes, of which only the end matters: the RTT, and the router before it. */
#include "vantage/result.h"

#include "base/memory.h"
#include "base/number.h"
#include "vantage/distribution.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_PACKETS = 16 }; /* for one hop, as Atlas allows */

struct hop {
	double number;
	size_t reply_count;
	struct address repliers[MOST_PACKETS];
};

struct walk {
	struct result *result;
	struct address target;
	struct hop before;
	struct hop current;
	bool has_arrived;
};

static void next_hop(struct walk *walk, double number)
{
	walk->before = walk->current;
	walk->current = (struct hop){.number = number};
}

/* The router that gave most of the hop's replies; of equals, the first. */
static struct address usual_router(const struct hop *hop)
{
	size_t usual = 0, most = 0;

	for (size_t i = 0; i < hop->reply_count; i++) {
		size_t count = 0;

		for (size_t j = i; j < hop->reply_count; j++)
			count += address_equal(&hop->repliers[i], &hop->repliers[j]);
		if (count > most) {
			usual = i;
			most = count;
		}
	}
	return hop->repliers[usual];
}

static void add_reply(struct walk *walk, const struct address *from, double rtt_ms)
{
	if (walk->current.reply_count < MOST_PACKETS)
		walk->current.repliers[walk->current.reply_count++] = *from;
	if (!address_equal(from, &walk->target))
		return;
	walk->has_arrived = true;
	walk->result->rtt_ms = fmin(walk->result->rtt_ms, rtt_ms);
	/* A trace that gives up jumps to hop 255. */
	walk->result->has_router =
		walk->before.reply_count > 0 && walk->before.number + 1 == walk->current.number;
	walk->result->router = usual_router(&walk->before);
}

static void walk_hops(struct walk *walk, const json_t *hops)
{
	for (size_t i = 0; i < json_array_size(hops) && !walk->has_arrived; i++) {
		const json_t *hop = json_array_get(hops, i), *reply;
		struct address from;
		size_t j;

		next_hop(walk, record_number(hop, "hop"));
		json_array_foreach (json_object_get(hop, "result"), j, reply) {
			if (!json_object_get(reply, "late") &&
			    address_parse(record_text(reply, "from"), &from))
				add_reply(walk, &from, result_rtt(reply, "rtt"));
		}
	}
}

/* The first firmware gives the program's output: "traceroute to NAME (ADDRESS), 30 hops max, 38
 * byte packets", then for each hop its number, addresses and times such as "1.5 ms". */
static void walk_text(struct walk *walk, char *text, struct result_sink *sink)
{
	static const char blanks[] = " \t\r\n(),";
	struct address from = {0};
	bool has_target = *walk->result->target;
	char *rest;

	for (char *word = strtok_r(text, blanks, &rest), *next; word; word = next) {
		double number;

		next = strtok_r(NULL, blanks, &rest);
		if (address_parse(word, &from) && !has_target) {
			has_target = true;
			walk->target = from;
			walk->result->target = address_format(&from, sink->target);
			walk->result->family = address_family(&from);
		}
		if (!real_parse(word, &number) || !next || !has_target)
			continue;
		if (strcmp(next, "ms") == 0 && number >= 0 && number <= LONGEST_RTT_MS)
			add_reply(walk, &from, number);
		else if (walk->has_arrived)
			return;
		else if (number == walk->current.number + 1 && strcmp(next, "hops") != 0)
			next_hop(walk, number);
	}
}

int result_from_trace(struct result *result, const json_t *record, struct result_sink *sink,
                      struct error *error)
{
	const json_t *body = json_object_get(record, "result");
	struct walk walk = {.result = result};
	bool has_target = address_parse(result->target, &walk.target);

	result->kind = RESULT_TRACE;
	result->has_trace = true;
	if (json_is_string(body)) {
		char *text = xstrdup(json_string_value(body));

		walk_text(&walk, text, sink);
		free(text);
	} else if (!json_is_array(body) && !json_object_get(record, "error")) {
		return fail(error, "a traceroute without a result");
	} else if (has_target) {
		walk_hops(&walk, body);
	}
	sink->take(result, sink->context);
	return 0;
}
