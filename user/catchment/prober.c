#include "catchment/prober.h"

#include "base/clock.h"
#include "base/endpoint.h"

#include <errno.h>
#include <linux/filter.h>
#include <stdio.h>
#include <sys/socket.h>
#include <unistd.h>

enum { MOST_CLOCK_READINGS = 10 };

struct moment {
	int64_t utc_ns;
	int64_t monotonic_ns;
};

struct request {
	uint8_t type;
	uint8_t code;
	uint16_t checksum;
	uint16_t id;
	uint16_t sequence;
	struct echo_data data;
	char url[LONGEST_OPT_OUT_URL + 2]; /* with room for the checksum to pad it */
};

static int open_socket(const struct address *source, int *fd, struct error *error)
{
	/* The daemon takes the replies, so none is to queue up here. */
	struct sock_filter drop = BPF_STMT(BPF_RET | BPF_K, 0);
	struct sock_fprog filter = {1, &drop};
	union endpoint local = endpoint_at(source, 0);
	char text[ADDRESS_TEXT_SIZE];

	*fd = socket(local.any.sa_family, SOCK_RAW | SOCK_CLOEXEC,
	             address_is_v4(source) ? IPPROTO_ICMP : IPPROTO_ICMPV6);
	if (*fd < 0 && errno == EPERM)
		return fail(error, "not allowed to send probes; run as root, or with CAP_NET_RAW");
	if (*fd >= 0 &&
	    setsockopt(*fd, SOL_SOCKET, SO_ATTACH_FILTER, &filter, sizeof(filter)) == 0 &&
	    bind(*fd, &local.any, sizeof(local)) == 0)
		return 0;

	const char *cause =
		errno == EADDRNOTAVAIL ? "it is no address of this host" : strerror(errno);

	return fail(error, "cannot send from %s: %s", address_format(source, text), cause);
}

int prober_open(struct prober *prober, struct error *error)
{
	prober->sockets[SOURCE_V4] = prober->sockets[SOURCE_V6] = -1;
	for (int family = 0; family < SOURCE_FAMILIES; family++) {
		if (prober->has_source[family] &&
		    open_socket(&prober->sources[family], &prober->sockets[family], error) < 0) {
			prober_close(prober);
			return -1;
		}
	}
	return 0;
}

void prober_close(struct prober *prober)
{
	for (int family = 0; family < SOURCE_FAMILIES; family++) {
		if (prober->sockets[family] >= 0)
			close(prober->sockets[family]);
		prober->sockets[family] = -1;
	}
}

static uint16_t internet_checksum(const struct request *request, size_t length)
{
	const uint8_t *bytes = (const uint8_t *)request;
	uint32_t sum = 0;

	for (size_t i = 0; i < length; i += 2)
		sum += bytes[i] << 8 | bytes[i + 1];
	sum = (sum >> 16) + (sum & 0xffff);
	return htobe16(~(sum + (sum >> 16)));
}

/* Read again if we were preempted between the clocks: a probe whose times disagree gets no RTT. */
static struct moment read_clocks(void)
{
	for (int readings = 1;; readings++) {
		int64_t before_ns = clock_monotonic_ns();
		struct moment now = {.utc_ns = clock_utc_ns()};

		now.monotonic_ns = clock_monotonic_ns();
		if (now.monotonic_ns - before_ns < NS_PER_MS || readings == MOST_CLOCK_READINGS)
			return now;
	}
}

/* Returns the request's length. The kernel makes the checksum of ICMPv6. */
static size_t make_request(struct prober *prober, int family, const struct address *target,
                           struct request *request)
{
	size_t url_length = prober->opt_out_url ? strlen(prober->opt_out_url) : 0;
	size_t length = offsetof(struct request, url) + url_length;
	struct moment now = read_clocks();
	int64_t sent_ms = now.utc_ns / NS_PER_MS - prober->round.started_s * 1000LL;

	*request = (struct request){
		.type = family == SOURCE_V4 ? ECHO_REQUEST_V4 : ECHO_REQUEST_V6,
		.id = (uint16_t)prober->round.nonce,
		.sequence = htobe16(++prober->sequence),
		.data = {.magic = htobe32(ECHO_MAGIC),
	                 .started_s = htobe32(prober->round.started_s),
	                 .nonce = htobe32(prober->round.nonce),
	                 .sent_ms = htobe32(sent_ms < 0 ? 0 : sent_ms),
	                 .sender = prober->key.this_server,
	                 .clock_us = htobe32(echo_clock_us(&prober->key, now.monotonic_ns))},
	};
	memcpy(request->data.target, target, sizeof(*target));
	memcpy(request->data.name, prober->name, strnlen(prober->name, ROUND_NAME_SIZE));
	if (url_length > 0)
		memcpy(request->url, prober->opt_out_url, url_length);
	echo_sign(&prober->key, &prober->sources[family], &request->data);
	if (family == SOURCE_V4)
		request->checksum = internet_checksum(request, length);
	return length;
}

/* One call for each, so that the time in a probe is that of its own sending. */
size_t prober_send(struct prober *prober, const struct address *targets, size_t count,
                   struct address *sent)
{
	size_t sent_count = 0;

	for (const struct address *target = targets; target < targets + count; target++) {
		int family = address_is_v4(target) ? SOURCE_V4 : SOURCE_V6;
		union endpoint to = endpoint_at(target, 0);
		struct request request;
		size_t length = make_request(prober, family, target, &request);

		if (sendto(prober->sockets[family], &request, length, 0, &to.any, sizeof(to)) < 0) {
			prober->failed++;
			prober->last_failure = errno;
		} else {
			sent[sent_count++] = *target;
		}
	}
	return sent_count;
}
