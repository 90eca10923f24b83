/* Asks many resolvers at once. Those that stay silent get their next try in the next pass. */
#include "nodes/probe.h"

#include "base/clock.h"
#include "base/map.h"
#include "base/memory.h"
#include "base/pacer.h"

#include <poll.h>
#include <stdlib.h>
#include <sys/param.h>
#include <unistd.h>

struct attempt {
	int64_t sent_ns;
	uint8_t id[2];
	bool has_reply;
};

struct campaign {
	const struct probe *probe;
	const struct resolvers *resolvers;
	struct attempt *attempts;
	struct map numbers; /* by address and port */
	struct query query;
	struct pollfd sockets[2]; /* IPv4 and IPv6 */
	size_t awaited;
	long identified;
};

static uint64_t key_of(const struct address *address, uint16_t port)
{
	return address_hash(address, hash_mix(port));
}

static int write_line(const struct campaign *campaign, const struct resolver *resolver,
                      const struct reply *reply, int64_t rtt_ns, struct error *error)
{
	char text[ADDRESS_TEXT_SIZE], vantage[ADDRESS_TEXT_SIZE + 8];

	address_format(&resolver->address, text);
	snprintf(vantage, sizeof(vantage), "%s@%u", text, resolver->port);

	json_t *line =
		line_start(resolver->port == DNS_PORT ? text : vantage, campaign->probe->target);

	line_set_text(line, "resolver", text);
	line_set_text(line, "name", campaign->probe->name);
	json_object_set_new(line, "replied", json_boolean(reply));
	json_object_set_new(line, "rcode", reply ? json_integer(reply->rcode) : json_null());
	line_set_text(line, "id", reply ? reply->text : "");
	line_set_ms(line, "rtt_ms", rtt_ns);
	return line_finish(line, campaign->probe->out, error);
}

static int receive(struct campaign *campaign, int fd, struct error *error)
{
	uint8_t wire[REPLY_SIZE];
	union endpoint from = {0};
	ssize_t length = recvfrom(fd, wire, sizeof(wire), MSG_DONTWAIT, &from.any,
	                          &(socklen_t){sizeof(from)});
	int64_t now_ns = clock_monotonic_ns();
	struct address address = endpoint_address(&from);
	const size_t *number =
		map_find(&campaign->numbers, key_of(&address, ntohs(from.v4.sin_port)));
	struct reply reply;

	if (length <= 0 || !number)
		return 0;

	struct attempt *attempt = &campaign->attempts[*number];

	memcpy(campaign->query.wire, attempt->id, sizeof(attempt->id));
	if (attempt->has_reply || !attempt->sent_ns ||
	    !query_is_answered_by(&campaign->query, wire, length) ||
	    !reply_parse(wire, length, &reply))
		return 0;
	attempt->has_reply = true;
	campaign->awaited--;
	campaign->identified += *reply.text != '\0';
	return write_line(campaign, &campaign->resolvers->items[*number], &reply,
	                  now_ns - attempt->sent_ns, error);
}

static int listen_until(struct campaign *campaign, int64_t deadline_ns, struct error *error)
{
	int64_t left_ns = deadline_ns - clock_monotonic_ns();

	do {
		left_ns = MAX(left_ns, 0);
		ppoll(campaign->sockets, 2,
		      &(struct timespec){left_ns / NS_PER_S, left_ns % NS_PER_S}, NULL);
		for (int i = 0; i < 2; i++) {
			if (campaign->sockets[i].revents &&
			    receive(campaign, campaign->sockets[i].fd, error) < 0)
				return -1;
		}
		left_ns = deadline_ns - clock_monotonic_ns();
	} while (left_ns > 0 && campaign->awaited > 0);
	return 0;
}

/* A resolver to which there is no route counts as silent. */
static void send_query(struct campaign *campaign, size_t number)
{
	const struct resolver *resolver = &campaign->resolvers->items[number];
	union endpoint to = endpoint_at(&resolver->address, resolver->port);
	struct attempt *attempt = &campaign->attempts[number];

	query_make(&campaign->query, QUERY_RECURSIVE_TEXT, campaign->probe->name);
	memcpy(attempt->id, campaign->query.wire, sizeof(attempt->id));
	attempt->sent_ns = clock_monotonic_ns();
	sendto(campaign->sockets[!address_is_v4(&resolver->address)].fd, campaign->query.wire,
	       campaign->query.length, 0, &to.any, sizeof(to));
}

/* At the rates allowed here, the pacer's burst is one query. */
static int run_pass(struct campaign *campaign, struct error *error)
{
	const struct probe *probe = campaign->probe;
	struct pacer pacer = pacer_start(probe->rate, clock_monotonic_ns());

	for (size_t i = 0; i < campaign->resolvers->count; i++) {
		if (campaign->attempts[i].has_reply)
			continue;
		send_query(campaign, i);
		pacer_note_burst(&pacer, campaign->attempts[i].sent_ns);
		if (listen_until(campaign, pacer_next_ns(&pacer), error) < 0)
			return -1;
	}
	if (campaign->awaited == 0)
		return 0;
	return listen_until(campaign, clock_monotonic_ns() + probe->timeout_ms * NS_PER_MS, error);
}

static int prepare(struct campaign *campaign, struct error *error)
{
	const struct address *source = campaign->probe->source;

	for (size_t i = 0; i < campaign->resolvers->count; i++) {
		const struct resolver *resolver = &campaign->resolvers->items[i];
		int family = address_family(&resolver->address);
		int *fd = &campaign->sockets[family == 6].fd;

		if (source && address_family(source) != family)
			return fail(error, "the source is IPv%d, but a resolver is IPv%d",
			            address_family(source), family);
		if (*fd < 0 && (*fd = query_socket(family, source, error)) < 0)
			return -1;
		*(size_t *)map_get(&campaign->numbers, key_of(&resolver->address, resolver->port)) =
			i;
	}
	return 0;
}

long probe_resolvers(const struct probe *probe, const struct resolvers *resolvers,
                     struct error *error)
{
	struct campaign campaign = {
		.probe = probe,
		.resolvers = resolvers,
		.attempts = xcalloc(resolvers->count, sizeof(struct attempt)),
		.sockets = {{.fd = -1, .events = POLLIN}, {.fd = -1, .events = POLLIN}},
		.awaited = resolvers->count,
	};

	map_init(&campaign.numbers, sizeof(size_t));

	int result = prepare(&campaign, error);

	for (int pass = 0; pass < probe->tries && result == 0; pass++)
		result = run_pass(&campaign, error);
	for (size_t i = 0; i < resolvers->count && result == 0; i++) {
		if (!campaign.attempts[i].has_reply)
			result = write_line(&campaign, &resolvers->items[i], NULL, 0, error);
	}
	for (int i = 0; i < 2; i++) {
		if (campaign.sockets[i].fd >= 0)
			close(campaign.sockets[i].fd);
	}
	map_clear(&campaign.numbers);
	free(campaign.attempts);
	return result < 0 ? -1 : campaign.identified;
}
