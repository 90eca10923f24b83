/* Every packet of a probe is a DNS query from one socket, the trace's too. So load balancers send
 * them all the same way, firewalls treat them alike, and no privilege is needed. */
#include "nodes/probe.h"

#include "base/clock.h"
#include "base/memory.h"

#include <errno.h>
#include <linux/errqueue.h>
#include <netinet/icmp6.h>
#include <netinet/ip_icmp.h>
#include <poll.h>
#include <unistd.h>

enum { USUAL_HOP_LIMIT = -1, SILENT_HOP_LIMIT = 5 };

enum outcome { SILENCE, REPLY, HOP_LIMIT_REACHED, UNREACHABLE };

struct flow {
	const struct probe *probe;
	struct address server;
	int fd;
};

struct response {
	enum outcome outcome;
	struct address from;
	int64_t rtt_ns;
	struct reply reply;
};

struct identity_query {
	const char *key;
	enum query_kind kind;
	const char *name;
};

static const struct identity_query identity_queries[] = {
	{"hostname_bind", QUERY_CHAOS_TEXT, "hostname.bind"},
	{"id_server", QUERY_CHAOS_TEXT, "id.server"},
	{"nsid", QUERY_NSID, "."},
};

/* Takes one ICMP error off the socket, and returns false if there is none. */
static bool receive_error(const struct flow *flow, const struct query *query,
                          struct response *response)
{
	uint8_t quoted[QUERY_SIZE];
	struct cmsghdr control[16];
	struct iovec part = {quoted, sizeof(quoted)};
	struct msghdr message = {.msg_iov = &part,
	                         .msg_iovlen = 1,
	                         .msg_control = control,
	                         .msg_controllen = sizeof(control)};
	ssize_t length = recvmsg(flow->fd, &message, MSG_ERRQUEUE | MSG_DONTWAIT);
	struct sock_extended_err cause;
	union endpoint from = {0};
	bool is_v4 = address_is_v4(&flow->server);

	/* An old router quotes none of the query. */
	if (length < 0 || !CMSG_FIRSTHDR(&message) ||
	    (length >= 2 && memcmp(quoted, query->wire, 2) != 0))
		return length >= 0;
	memcpy(&cause, CMSG_DATA(control), sizeof(cause));
	memcpy(&from, CMSG_DATA(control) + sizeof(cause),
	       is_v4 ? sizeof(from.v4) : sizeof(from.v6));
	if (cause.ee_origin == SO_EE_ORIGIN_ICMP || cause.ee_origin == SO_EE_ORIGIN_ICMP6) {
		response->from = endpoint_address(&from);
		response->outcome =
			cause.ee_type == (is_v4 ? ICMP_TIME_EXCEEDED : ICMP6_TIME_EXCEEDED)
				? HOP_LIMIT_REACHED
				: UNREACHABLE;
	}
	return true;
}

static void receive_reply(const struct flow *flow, const struct query *query,
                          struct response *response)
{
	uint8_t wire[REPLY_SIZE];
	ssize_t length = recv(flow->fd, wire, sizeof(wire), MSG_DONTWAIT);

	if (length > 0 && query_is_answered_by(query, wire, length) &&
	    reply_parse(wire, length, &response->reply)) {
		response->outcome = REPLY;
		response->from = flow->server;
	}
}

/* Each try has an id of its own, so that a late reply gives no wrong RTT or hop. */
static void try_once(const struct flow *flow, enum query_kind kind, const char *name,
                     struct response *response)
{
	struct pollfd waiting = {.fd = flow->fd, .events = POLLIN};
	struct query query;

	query_make(&query, kind, name);
	/* An error that is still queued would fail the send. */
	while (receive_error(flow, &query, response))
		continue;
	*response = (struct response){0};

	int64_t sent_ns = clock_monotonic_ns();
	int64_t left_ms = flow->probe->timeout_ms;

	if (send(flow->fd, query.wire, query.length, 0) < 0)
		return;
	while (response->outcome == SILENCE && left_ms > 0) {
		poll(&waiting, 1, (int)left_ms);

		int64_t waited_ns = clock_monotonic_ns() - sent_ns;

		if (!receive_error(flow, &query, response))
			receive_reply(flow, &query, response);
		response->rtt_ns = response->outcome == SILENCE ? 0 : waited_ns;
		left_ms = flow->probe->timeout_ms - waited_ns / NS_PER_MS;
	}
}

static void ask(const struct flow *flow, enum query_kind kind, const char *name, int hop_limit,
                struct response *response)
{
	bool is_v4 = address_is_v4(&flow->server);

	setsockopt(flow->fd, is_v4 ? IPPROTO_IP : IPPROTO_IPV6, is_v4 ? IP_TTL : IPV6_UNICAST_HOPS,
	           &hop_limit, sizeof(hop_limit));
	*response = (struct response){0};
	for (int i = 0; i < flow->probe->tries && response->outcome == SILENCE; i++)
		try_once(flow, kind, name, response);
}

static const char *ask_identity(const struct flow *flow, const struct identity_query *query,
                                struct response *response)
{
	ask(flow, query->kind, query->name, USUAL_HOP_LIMIT, response);
	return query->kind == QUERY_NSID ? response->reply.nsid : response->reply.text;
}

/* Returns the first query that gave an identity, or else the first that got a reply, or NULL. */
static const struct identity_query *add_identities(const struct flow *flow, json_t *line)
{
	const struct identity_query *chosen = NULL;
	struct response response;
	int64_t least_ns = 0;
	int rcode = 0;

	for (size_t i = 0; i < ARRAY_LENGTH(identity_queries); i++) {
		const struct identity_query *query = &identity_queries[i];
		const char *identity = ask_identity(flow, query, &response);

		line_set_text(line, query->key, identity);
		if (response.outcome != REPLY)
			continue;
		if (!least_ns || response.rtt_ns < least_ns)
			least_ns = response.rtt_ns;
		if (!chosen || (*identity && !*record_text(line, chosen->key))) {
			chosen = query;
			rcode = response.reply.rcode;
		}
	}
	json_object_set_new(line, "replied", json_boolean(chosen));
	json_object_set_new(line, "rcode", chosen ? json_integer(rcode) : json_null());
	line_set_ms(line, "rtt_ms", least_ns);
	return chosen;
}

static void add_trace(const struct flow *flow, const struct identity_query *query, json_t *line)
{
	json_t *hops = json_array();
	struct response response = {0};
	struct address before;
	bool has_before = false, has_arrived = false;

	for (int limit = 1, silent = 0;
	     limit <= flow->probe->max_hops && silent < SILENT_HOP_LIMIT && !has_arrived &&
	     response.outcome != UNREACHABLE;
	     limit++) {
		json_t *hop = json_pack("{s:i}", "hop", limit);

		has_before = response.outcome == HOP_LIMIT_REACHED;
		before = response.from;
		ask(flow, query->kind, query->name, limit, &response);
		line_set_address(hop, "from", response.outcome == SILENCE ? NULL : &response.from);
		line_set_ms(hop, "rtt_ms", response.rtt_ns);
		json_array_append_new(hops, hop);
		silent = response.outcome == SILENCE ? silent + 1 : 0;
		has_arrived = !silent && address_equal(&response.from, &flow->server);
	}
	json_object_set_new(line, "hops", hops);
	line_set_address(line, "router", has_arrived && has_before ? &before : NULL);
}

static void add_identity_after(const struct flow *flow, const struct identity_query *query,
                               json_t *line)
{
	struct response response;
	const char *after = ask_identity(flow, query, &response);
	bool has_changed = strcmp(after, record_text(line, query->key)) != 0;

	line_set_text(line, "id_after", after);
	json_object_set_new(line, "route_changed",
	                    response.outcome == REPLY ? json_boolean(has_changed) : json_null());
}

static void add_control(const struct flow *flow, json_t *line)
{
	const char *name = flow->probe->control_name;
	struct response response;
	const struct reply *reply = &response.reply;

	ask(flow, QUERY_RECURSIVE_ADDRESS, name, USUAL_HOP_LIMIT, &response);
	json_object_set_new(line, "control",
	                    response.outcome != REPLY
	                            ? json_pack("{s:s, s:b}", "name", name, "replied", false)
	                            : json_pack("{s:s, s:b, s:i, s:i, s:b, s:b}", "name", name,
	                                        "replied", true, "rcode", reply->rcode, "answers",
	                                        (int)reply->answers, "authoritative",
	                                        reply->is_authoritative, "recursion_available",
	                                        reply->offers_recursion));
}

static int open_flow(struct flow *flow, struct address *source, struct error *error)
{
	bool is_v4 = address_is_v4(&flow->server);
	union endpoint endpoint = endpoint_at(&flow->server, flow->probe->port);
	socklen_t size = sizeof(endpoint);
	char text[ADDRESS_TEXT_SIZE];

	flow->fd = query_socket(address_family(&flow->server), flow->probe->source, error);
	if (flow->fd < 0)
		return -1;
	if (setsockopt(flow->fd, is_v4 ? IPPROTO_IP : IPPROTO_IPV6,
	               is_v4 ? IP_RECVERR : IPV6_RECVERR, &(int){1}, sizeof(int)) < 0 ||
	    connect(flow->fd, &endpoint.any, size) < 0 ||
	    getsockname(flow->fd, &endpoint.any, &size) < 0) {
		error_set(error, "cannot send to %s: %s", address_format(&flow->server, text),
		          strerror(errno));
		close(flow->fd);
		return -1;
	}
	*source = endpoint_address(&endpoint);
	return 0;
}

int probe_server(const struct probe *probe, const struct address *server, struct error *error)
{
	struct flow flow = {.probe = probe, .server = *server};
	char text[ADDRESS_TEXT_SIZE];
	struct address source;

	if (open_flow(&flow, &source, error) < 0)
		return -1;

	json_t *line = line_start(probe->vantage, address_format(server, text));

	line_set_address(line, "source", &source);

	const struct identity_query *answered = add_identities(&flow, line);

	if (probe->max_hops > 0)
		add_trace(&flow, answered ? answered : identity_queries, line);
	if (probe->max_hops > 0 && answered)
		add_identity_after(&flow, answered, line);
	add_control(&flow, line);
	close(flow.fd);
	return line_finish(line, probe->out, error) < 0 ? -1 : answered != NULL;
}
