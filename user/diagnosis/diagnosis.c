/* Each second, every rule judges the last few seconds of evidence, or the last half minute if those
 * had too little traffic. A suspicion must last for three reviews, as a request and its reply may
 * fall into different seconds. A problem clears when its rule finds the traffic sound, or finds
 * too little in half a minute. */
#include "base/clock.h"
#include "base/log.h"
#include "base/utf8.h"
#include "diagnosis/state.h"

enum { REVIEWS_TO_BE_SURE = 3 };

static const struct rule {
	const char *kind;
	enum verdict (*judge)(const struct judging *judging);
} rules[PROBLEM_KINDS] = {
	[PROBLEM_INTERFACE] = {"interface", judge_interface},
	[PROBLEM_LOOPBACK] = {"loopback", judge_loopback},
	[PROBLEM_SERVICE] = {"service", judge_service},
	[PROBLEM_CLOSED_TUNNEL] = {"closed_tunnel", judge_closed_tunnel},
	[PROBLEM_MIRROR] = {"mirror", judge_mirror},
	[PROBLEM_PAGED_HEADERS] = {"paged_headers", judge_paged_headers},
	[PROBLEM_WRONG_SOURCE] = {"wrong_source", judge_wrong_source},
	[PROBLEM_ONE_DIRECTION] = {"one_direction", judge_one_direction},
	[PROBLEM_PROXY_HEADER] = {"proxy_header", judge_proxy_header},
	[PROBLEM_SYN_PROXY] = {"syn_proxy", judge_syn_proxy},
	[PROBLEM_HIDDEN_HANDSHAKES] = {"hidden_handshakes", judge_hidden_handshakes},
	[PROBLEM_HIDDEN_QUERIES] = {"hidden_queries", judge_hidden_queries},
};

struct diagnosis *diagnosis_new(struct programs *programs, const struct interfaces *interfaces)
{
	struct diagnosis *diagnosis = xcalloc(1, sizeof(*diagnosis));

	diagnosis->programs = programs;
	diagnosis->interfaces = interfaces;
	map_init(&diagnosis->asked, sizeof(struct asked_address));
	syn_proxy_init(&diagnosis->syn_proxy);
	diagnosis->counters_fd = host_open_counters();
	diagnosis->accepted_before = host_accepted_connections(diagnosis->counters_fd);
	diagnosis->list = (struct problem_list){diagnosis->problems, PROBLEM_KINDS};
	for (int kind = 0; kind < PROBLEM_KINDS; kind++)
		diagnosis->problems[kind].kind = rules[kind].kind;
	return diagnosis;
}

static bool holds(const struct diagnosis *diagnosis, enum problem_kind kind)
{
	return diagnosis->problems[kind].since_s != 0;
}

static struct evidence evidence_for(const struct diagnosis *diagnosis, enum problem_kind kind,
                                    int64_t seconds)
{
	int64_t first = diagnosis->reviews - seconds;

	if (first < diagnosis->first_review[kind])
		first = diagnosis->first_review[kind];
	return evidence_since(diagnosis, first);
}

static enum verdict judge_span(const struct diagnosis *diagnosis, enum problem_kind kind,
                               int64_t seconds, struct error *message)
{
	int64_t since_configured = diagnosis->reviews - diagnosis->configured_at_review;

	if (seconds > since_configured)
		seconds = since_configured;

	struct evidence recent = evidence_for(diagnosis, kind, seconds);
	struct evidence longer = evidence_for(diagnosis, kind, REMEMBERED_SECONDS);

	return rules[kind].judge(&(struct judging){diagnosis, recent.of, longer.of, message});
}

/* Any other problem but a wrong service also hides a direction, and has the better remedy. */
static bool is_explained(const struct diagnosis *diagnosis, enum problem_kind kind)
{
	for (int other = 0; kind == PROBLEM_ONE_DIRECTION && other < PROBLEM_ONE_DIRECTION;
	     other++) {
		if (other != PROBLEM_SERVICE && diagnosis->suspected_reviews[other] > 0)
			return true;
	}
	return false;
}

static void clear(struct diagnosis *diagnosis, enum problem_kind kind)
{
	diagnosis->suspected_reviews[kind] = 0;
	if (!holds(diagnosis, kind))
		return;
	log_info("problem:%s has cleared", rules[kind].kind);
	diagnosis->problems[kind].since_s = 0;
	diagnosis->first_review[kind] = diagnosis->reviews;
}

static void review_kind(struct diagnosis *diagnosis, enum problem_kind kind)
{
	struct problem *problem = &diagnosis->problems[kind];
	struct error message;
	enum verdict verdict = judge_span(diagnosis, kind, SHORT_SPAN_S, &message);

	if (verdict == UNKNOWN)
		verdict = judge_span(diagnosis, kind, LONG_SPAN_S, &message);
	if (is_explained(diagnosis, kind)) {
		verdict = UNKNOWN;
		diagnosis->first_review[kind] = diagnosis->reviews;
	}
	if (verdict == UNKNOWN || verdict == SOUND) {
		clear(diagnosis, kind);
		return;
	}
	utf8_make_printable(message.text);
	problem->message = message;
	diagnosis->suspected_reviews[kind]++;
	if (holds(diagnosis, kind) ||
	    (verdict == SUSPECT && diagnosis->suspected_reviews[kind] < REVIEWS_TO_BE_SURE))
		return;
	problem->since_s = clock_utc_ns() / NS_PER_S;
	log_warning("problem:%s: %s", problem->kind, message.text);
}

/* The programs begin to look for copies when a closed tunnel holds DNS, and bare packets pay. */
static void end_search_for_copies(const struct diagnosis *diagnosis)
{
	struct tunnel_settings *tunnels = &diagnosis->programs->settings->tunnels;
	struct evidence lately = evidence_since(diagnosis, diagnosis->reviews - REMEMBERED_SECONDS);

	if (tunnels->finds_copies && tunnels->source_count == 0 && lately.of[CLOSED] == 0)
		tunnels->finds_copies = false;
}

/* All CPUs write one table for this, so it is done only while no reply is seen. */
static void steer_following_of_syns(const struct diagnosis *diagnosis)
{
	struct syn_following *syns = &diagnosis->programs->settings->syns;
	struct evidence lately = evidence_since(diagnosis, diagnosis->reviews - 1);
	bool is_wanted = lately.of[HANDSHAKES] == 0;

	if (is_wanted && !syns->is_on)
		memset(syns->awaited, 0, sizeof(syns->awaited));
	syns->is_on = is_wanted;
}

void diagnosis_review(struct diagnosis *diagnosis)
{
	for (size_t i = 0; i < diagnosis->interfaces->count; i++)
		diagnosis->watched[i] = diagnosis->interfaces->items[i].index;
	evidence_gather(diagnosis);

	struct evidence recent = evidence_since(diagnosis, diagnosis->reviews - SHORT_SPAN_S);

	diagnosis->routes_mislead = routes_mislead(recent.of, diagnosis->routes_mislead);
	if (!diagnosis->bypass.link[0])
		diagnosis->first_review[PROBLEM_HIDDEN_QUERIES] = diagnosis->reviews;
	for (int kind = 0; kind < PROBLEM_KINDS; kind++)
		review_kind(diagnosis, kind);
	end_search_for_copies(diagnosis);
	steer_following_of_syns(diagnosis);
}

void diagnosis_configure(struct diagnosis *diagnosis, const struct setup *setup,
                         const struct windows *windows)
{
	diagnosis->setup = *setup;
	diagnosis->windows = windows;
	diagnosis->ignored_before = windows_usage(windows).other_address;
	diagnosis->configured_at_review = diagnosis->reviews + 1;
	diagnosis_review(diagnosis);
}

const struct problem_list *diagnosis_problems(const struct diagnosis *diagnosis)
{
	return &diagnosis->list;
}

bool diagnosis_times_a_proxy(struct diagnosis *diagnosis, struct asmap *asmap,
                             const struct observation *sample)
{
	return syn_proxy_judge(&diagnosis->syn_proxy, asmap, sample, 0);
}

bool diagnosis_sees_outage(const struct diagnosis *diagnosis)
{
	struct evidence lately = evidence_since(diagnosis, diagnosis->reviews - SHORT_SPAN_S);

	if (lately.of[QUERIES] < ENOUGH)
		lately = evidence_since(diagnosis, diagnosis->reviews - LONG_SPAN_S);
	return lately.of[QUERIES] >= ENOUGH &&
	       (lately.of[ANSWERS] == 0 || holds(diagnosis, PROBLEM_WRONG_SOURCE));
}

void diagnosis_report_misanswered(struct diagnosis *diagnosis, struct observer observer)
{
	struct sources *sources = &diagnosis->sources;

	for (size_t i = 0; i < ARRAY_LENGTH(sources->misanswered); i++) {
		struct observation none = {.server = sources->misanswered[i],
		                           .kind = OBSERVED_ANSWERS};

		if (holds(diagnosis, PROBLEM_WRONG_SOURCE) && address_number(&none.server) != 0)
			observer.take(observer.context, &none, 1);
	}
	if (diagnosis->suspected_reviews[PROBLEM_WRONG_SOURCE] == 0)
		memset(sources->misanswered, 0, sizeof(sources->misanswered));
}

void diagnosis_report_hidden(const struct diagnosis *diagnosis, struct windows *windows)
{
	const struct asked_address *asked;

	if (!holds(diagnosis, PROBLEM_HIDDEN_QUERIES))
		return;
	MAP_FOR_EACH (asked, &diagnosis->asked) {
		/* It is known to answer, so its silence counts if the XDP program goes. */
		struct observation none = {.server = asked->address, .kind = OBSERVED_ANSWERS};

		if (!asked->lacks_udp)
			continue;
		windows_add(windows, &none, 1);
		windows_hide_queries(windows, &asked->address);
	}
}

/* Some services get no TCP for minutes, and so show nothing by themselves. */
void diagnosis_end_minute(const struct diagnosis *diagnosis, struct windows *windows)
{
	diagnosis_report_hidden(diagnosis, windows);
	if (holds(diagnosis, PROBLEM_HIDDEN_QUERIES))
		windows_hide_absent_queries(windows, true);
}

bool diagnosis_misses_a_direction(const struct diagnosis *diagnosis)
{
	if (holds(diagnosis, PROBLEM_CLOSED_TUNNEL) && diagnosis->examined.closed.tunnel_leaves)
		return true;
	return holds(diagnosis, PROBLEM_ONE_DIRECTION);
}
