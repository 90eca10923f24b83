/* Gathers the evidence: the kernel's counters, and what a few packets of each second show when they
 * are held against the host's addresses and routes. */
#include "diagnosis/state.h"
#include "sensor/drain.h"

enum { REQUESTS_A_SECOND = 4, IGNORED_A_SECOND = 256, EXAMPLES_A_SECOND = 4 };

static bool is_local(const struct diagnosis *diagnosis, const struct address *address)
{
	return prefix_set_find(&diagnosis->setup.host->addresses, address);
}

/* A sweep also reaches addresses at which nobody should answer. */
bool is_our_server(const struct diagnosis *diagnosis, const struct address *server)
{
	const struct setup *setup = &diagnosis->setup;

	if (setup->services->count > 0)
		return services_find(setup->services, server);
	return setup->mirror || is_local(diagnosis, server);
}

static void examine_request(struct diagnosis *diagnosis, const struct address *client,
                            const struct address *server)
{
	int64_t *total = diagnosis->total.of;

	diagnosis->examined.has_remote_client |= !is_local(diagnosis, client);
	if (!is_our_server(diagnosis, server))
		return;
	total[REQUESTS_EXAMINED]++;
	if (diagnosis->setup.mirror)
		return;

	int way_out = host_route(is_local(diagnosis, server) ? server : NULL, client);
	const struct link *unwatched =
		find_unwatched(&diagnosis->setup, diagnosis->watched, way_out);

	total[REQUESTS_ROUTED] += way_out != 0;
	if (!unwatched)
		return;
	total[REQUESTS_UNWATCHED]++;
	memcpy(diagnosis->examined.unwatched_link, unwatched->name, IF_NAMESIZE);
}

static void examine_ignored(struct diagnosis *diagnosis, const struct observation *seen)
{
	int64_t *total = diagnosis->total.of;
	uint32_t packets = packets_of(seen);

	total[IGNORED_EXAMINED] += packets;
	if (seen->kind == OBSERVED_QUERIES && !diagnosis->setup.mirror &&
	    !is_local(diagnosis, &seen->server))
		return;
	if (address_is_v4(&seen->server)) {
		total[IGNORED_ANSWERED_V4] += packets;
		diagnosis->examined.ignored_v4 = seen->server;
	} else {
		total[IGNORED_ANSWERED_V6] += packets;
		diagnosis->examined.ignored_v6 = seen->server;
	}
}

static void observe_ignored(struct diagnosis *diagnosis, const struct observation *observations,
                            size_t count)
{
	for (size_t i = 0; i < count && diagnosis->ignored_left > 0; i++) {
		const struct observation *seen = &observations[i];

		if ((seen->kind != OBSERVED_QUERIES && seen->kind != OBSERVED_SAMPLE) ||
		    services_find(diagnosis->setup.services, &seen->server))
			continue;
		diagnosis->ignored_left--;
		examine_ignored(diagnosis, seen);
	}
}

static void examine_queries(struct diagnosis *diagnosis, const struct observation *queries)
{
	for (uint32_t i = 0; i < queries->value && diagnosis->requests_left > 0; i++) {
		diagnosis->requests_left--;
		examine_request(diagnosis, &queries->client, &queries->server);
	}
}

void diagnosis_observe(struct diagnosis *diagnosis, const struct observation *observations,
                       size_t count)
{
	uint64_t ignored = windows_usage(diagnosis->windows).other_address;

	/* These are ignored too, and a SYN flood makes them. They come in runs of their own. */
	bool may_be_flood = observations->kind == OBSERVED_LOST_SAMPLES ||
	                    observations->kind == OBSERVED_UNFINISHED;

	if (ignored != diagnosis->ignored_before && !may_be_flood) {
		diagnosis->total.of[IGNORED] += (int64_t)(ignored - diagnosis->ignored_before);
		observe_ignored(diagnosis, observations, count);
	}
	diagnosis->ignored_before = ignored;
	sources_observe(&diagnosis->sources, observations, count);
	for (size_t i = 0; i < count && diagnosis->requests_left > 0; i++) {
		if (observations[i].kind == OBSERVED_QUERIES)
			examine_queries(diagnosis, &observations[i]);
	}
}

static void examine_reply_for_other(struct diagnosis *diagnosis, const struct address *server)
{
	const struct link *link = find_guests_link(diagnosis->setup.host, server);

	diagnosis->total.of[REPLIES_FOR_OTHERS]++;
	diagnosis->examined.mirrored_server = *server;
	if (!link || !is_watched_link(&diagnosis->setup, diagnosis->watched, link->index))
		return;
	diagnosis->total.of[REPLIES_OF_GUESTS]++;
	memcpy(diagnosis->examined.guests_link, link->name, IF_NAMESIZE);
}

static void examine_example(struct diagnosis *diagnosis, enum example_kind kind,
                            const struct example *example)
{
	struct examined *examined = &diagnosis->examined;
	int64_t *total = diagnosis->total.of;
	struct address client, server;

	memcpy(&client, example->client, sizeof(client));
	memcpy(&server, example->server, sizeof(server));
	if (kind == EXAMPLE_ACK) {
		examine_request(diagnosis, &client, &server);
	} else if (kind == EXAMPLE_ARRIVING_REPLY && !is_local(diagnosis, &client)) {
		examine_reply_for_other(diagnosis, &server);
	} else if (kind == EXAMPLE_CLOSED && is_our_server(diagnosis, &server)) {
		total[CLOSED_FOR_US]++;
		examined->closed = *example;
	} else if (kind == EXAMPLE_CLOSED && total[CLOSED_FOR_US] == 0) {
		examined->closed = *example;
	}
}

/* The CPUs take turns, where there are many. */
static void examine_examples(struct diagnosis *diagnosis, enum example_kind kind)
{
	unsigned cpu_count = diagnosis->programs->cpu_count;
	unsigned taken = 0;
	struct example example;

	for (unsigned i = 0; i < cpu_count; i++) {
		unsigned cpu = (diagnosis->reviews * EXAMPLES_A_SECOND + i) % cpu_count;

		if (take_example(diagnosis->programs, cpu, kind, &example) &&
		    taken++ < EXAMPLES_A_SECOND)
			examine_example(diagnosis, kind, &example);
	}
}

static void read_kernel(const struct programs *programs, int64_t total[TALLIES])
{
	struct counters counters = read_counters(programs);
	struct diagnostics diagnostics = read_diagnostics(programs);

	total[QUERIES] = (int64_t)counters.udp_queries;
	total[PROXIED_QUERIES] = (int64_t)counters.proxied_queries;
	total[PROXIED_CONNECTIONS] = (int64_t)diagnostics.proxied_segments;
	total[CLIENT_FINS] = (int64_t)diagnostics.client_fins;
	total[OTHER_DATAGRAMS] = (int64_t)counters.not_queries;
	total[ANSWERS] = (int64_t)counters.udp_answers;
	total[SYNS] = (int64_t)counters.syns;
	total[HANDSHAKES] = (int64_t)counters.handshakes;
	total[COMPLETED] = (int64_t)(counters.samples + counters.retransmitted);
	total[ANSWERED_SYNS] = (int64_t)diagnostics.followed_syns;
	total[SERVER_SEGMENTS] = (int64_t)diagnostics.server_segments;
	total[ARRIVING_REPLIES] = (int64_t)diagnostics.arriving_replies;
	total[PAGED_HEADERS] = (int64_t)diagnostics.paged_headers;
	total[CLOSED] = (int64_t)diagnostics.closed_requests_and_replies;
	total[CLOSED_BUT_SEEN] = (int64_t)diagnostics.closed_but_seen;
}

void evidence_gather(struct diagnosis *diagnosis)
{
	read_kernel(diagnosis->programs, diagnosis->total.of);
	for (int kind = 0; kind < EXAMPLE_KINDS; kind++)
		examine_examples(diagnosis, kind);
	bypass_review(diagnosis);
	transports_review(diagnosis);
	sources_review(diagnosis);
	diagnosis->total.of[PROXIED_SAMPLES] = (int64_t)diagnosis->syn_proxy.proxied;
	diagnosis->total.of[ACCEPTED_BY_HOST] =
		host_accepted_connections(diagnosis->counters_fd) - diagnosis->accepted_before;
	diagnosis->reviews++;
	diagnosis->history[diagnosis->reviews % ARRAY_LENGTH(diagnosis->history)] =
		diagnosis->total;
	diagnosis->requests_left = REQUESTS_A_SECOND;
	diagnosis->ignored_left = IGNORED_A_SECOND;
}

struct evidence evidence_since(const struct diagnosis *diagnosis, int64_t review)
{
	struct evidence since = diagnosis->total;

	if (review <= 0)
		return since;

	const struct evidence *then =
		&diagnosis->history[review % ARRAY_LENGTH(diagnosis->history)];

	for (int tally = 0; tally < TALLIES; tally++)
		since.of[tally] -= then->of[tally];
	return since;
}
