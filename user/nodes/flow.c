#include "nodes/flow.h"

#include "base/clock.h"

#include <linux/errqueue.h>
#include <netinet/icmp6.h>
#include <netinet/ip_icmp.h>
#include <poll.h>

int flow_open(struct flow *flow, struct error *error)
{
	bool is_v4 = address_is_v4(&flow->server);
	int level = is_v4 ? IPPROTO_IP : IPPROTO_IPV6, on = 1;

	flow->fd = query_socket(address_family(&flow->server), flow->probe->source, error);
	if (flow->fd < 0)
		return -1;
	setsockopt(flow->fd, level, is_v4 ? IP_RECVERR : IPV6_RECVERR, &on, sizeof(on));
	setsockopt(flow->fd, level, is_v4 ? IP_RECVTTL : IPV6_RECVHOPLIMIT, &on, sizeof(on));
	return 0;
}

/* The data that came beside a message, of the type for IPv4 or for IPv6; or NULL. */
static const uint8_t *find_control(struct msghdr *message, int v4_type, int v6_type)
{
	for (struct cmsghdr *at = CMSG_FIRSTHDR(message); at; at = CMSG_NXTHDR(message, at)) {
		if (at->cmsg_type == (at->cmsg_level == IPPROTO_IP ? v4_type : v6_type))
			return CMSG_DATA(at);
	}
	return NULL;
}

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

	if (length < 0)
		return false;

	const uint8_t *data = find_control(&message, IP_RECVERR, IPV6_RECVERR);

	/* An old router quotes none of the query. */
	if (!data || (length >= 2 && memcmp(quoted, query->wire, 2) != 0))
		return true;
	memcpy(&cause, data, sizeof(cause));
	memcpy(&from, data + sizeof(cause), is_v4 ? sizeof(from.v4) : sizeof(from.v6));
	if (cause.ee_origin == SO_EE_ORIGIN_ICMP || cause.ee_origin == SO_EE_ORIGIN_ICMP6) {
		response->from = endpoint_address(&from);
		response->outcome =
			cause.ee_type == (is_v4 ? ICMP_TIME_EXCEEDED : ICMP6_TIME_EXCEEDED)
				? HOP_LIMIT_REACHED
				: UNREACHABLE;
	}
	return true;
}

/* Servers start their packets with a hop limit of 64, 128 or 255. */
static int hops_travelled(int hop_limit)
{
	if (hop_limit <= 64)
		return 65 - hop_limit;
	return hop_limit <= 128 ? 129 - hop_limit : 256 - hop_limit;
}

static void receive_reply(const struct flow *flow, const struct query *query,
                          struct response *response)
{
	uint8_t wire[REPLY_SIZE];
	struct cmsghdr control[4];
	struct iovec part = {wire, sizeof(wire)};
	struct msghdr message = {.msg_iov = &part,
	                         .msg_iovlen = 1,
	                         .msg_control = control,
	                         .msg_controllen = sizeof(control)};
	ssize_t length = recvmsg(flow->fd, &message, MSG_DONTWAIT);
	int hop_limit;

	if (length <= 0 || !query_is_answered_by(query, wire, length) ||
	    !reply_parse(wire, length, &response->reply))
		return;
	response->outcome = REPLY;
	response->from = flow->server;

	const uint8_t *data = find_control(&message, IP_TTL, IPV6_HOPLIMIT);

	if (data) {
		memcpy(&hop_limit, data, sizeof(hop_limit));
		response->distance = hops_travelled(hop_limit);
	}
}

static void wait_for_turn(struct shared_pacer *shared)
{
	pthread_mutex_lock(&shared->lock);

	int64_t due_ns = pacer_next_ns(&shared->pacer);
	struct timespec due = {due_ns / NS_PER_S, due_ns % NS_PER_S};

	clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &due, NULL);
	pacer_note_burst(&shared->pacer, clock_monotonic_ns());
	pthread_mutex_unlock(&shared->lock);
}

/* Each try has an id of its own, so that a late reply gives no wrong RTT or hop. */
static void try_once(const struct flow *flow, enum query_kind kind, const char *name,
                     struct response *response)
{
	struct pollfd waiting = {.fd = flow->fd, .events = POLLIN};
	struct query query;

	query_make(&query, kind, name);
	if (flow->probe->pacer)
		wait_for_turn(flow->probe->pacer);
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

void flow_ask(const struct flow *flow, enum query_kind kind, const char *name, int hop_limit,
              struct response *response)
{
	bool is_v4 = address_is_v4(&flow->server);

	setsockopt(flow->fd, is_v4 ? IPPROTO_IP : IPPROTO_IPV6, is_v4 ? IP_TTL : IPV6_UNICAST_HOPS,
	           &hop_limit, sizeof(hop_limit));
	*response = (struct response){0};
	for (int i = 0; i < flow->probe->tries && response->outcome == SILENCE; i++)
		try_once(flow, kind, name, response);
}
