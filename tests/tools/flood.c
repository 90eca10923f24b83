/* Sends a bounded number of spoofed packets down one link of the lab. */
#include "base/clock.h"
#include "base/log.h"
#include "base/options.h"
#include "tests/tools/frames.h"

#include <errno.h>
#include <linux/if_packet.h>
#include <net/if.h>
#include <sys/socket.h>
#include <time.h>

/* The lab gives this name to the far end of a server's link, and only inside its namespaces. */
#define LAB_LINK "to-server"

enum { BURST = 64, LONGEST_S = 120 };
enum kind { UDP, SYN, ACK };

struct values {
	char *to;
	int kind;
	int64_t count;
	int64_t rate;
	int64_t prefixes;
	int64_t hosts;
	int64_t seed;
	bool zipf;
};

#define AT(field) offsetof(struct values, field)

static const struct usage usage = {
	.command = "flood",
	.about =
		"Sources are in 10.128.0.0/9 or 2001:db8:8000::/33. It prints how many it sent, and stops after two minutes.",
	.options =
		(const struct option_spec[]){
			{"to", OPTION_TEXT, AT(to), "ADDR", .help = "the server's address"},
			{"kind", OPTION_CHOICE, AT(kind), "udp|syn|ack", .help = "what to send",
                         .fallback = "udp"},
			{"count", OPTION_NUMBER, AT(count), "N", .help = "packets",
                         .fallback = "1000", .maximum = "100000000"},
			{"rate", OPTION_NUMBER, AT(rate), "N", .help = "packets a second",
                         .fallback = "100000000", .minimum = "1"},
			{"prefixes", OPTION_NUMBER, AT(prefixes), "N",
                         .help = "source prefixes; IPv4 has 32768", .fallback = "8388608",
                         .minimum = "1", .maximum = "8388608"},
			{"hosts", OPTION_NUMBER, AT(hosts), "N", .help = "addresses in each",
                         .fallback = "250", .minimum = "1", .maximum = "250"},
			{"zipf", OPTION_FLAG, AT(zipf),
                         .help = "prefixes by Zipf's law, not evenly"},
			{"seed", OPTION_NUMBER, AT(seed), "N", .help = "of the sources",
                         .fallback = "1"},
			{0},
		},
};

static struct flow next_flow(const struct values *values, const struct address *server,
                             uint64_t *state)
{
	static const uint8_t flags[] = {[SYN] = TCP_FLAG_BIT_SYN, [ACK] = TCP_FLAG_BIT_ACK};
	uint64_t bits = next_random(state);
	uint32_t prefix = values->zipf ? zipf(state, values->prefixes)
	                               : next_random(state) % values->prefixes;
	uint32_t host = 1 + (uint32_t)(bits >> 48) % values->hosts;
	struct flow flow = {
		.source = address_from_v4(htobe32(0x0a800000 | (prefix & 0x7fff) << 8 | host)),
		.destination = *server,
		.source_port = 1024 + (uint16_t)(bits >> 32) % 64000,
		.destination_port = 53,
		.tcp_flags = flags[values->kind],
		.sequence = bits,
		.acknowledged = values->kind == ACK ? bits >> 7 : 0,
	};

	if (!address_is_v4(server))
		flow.source = (struct address){.words = {htobe32(0x20010db8),
		                                         htobe32(0x80000000 | prefix << 8), 0,
		                                         htobe32(host)}};
	return flow;
}

static int64_t send_all(int fd, const struct values *values, const struct address *server)
{
	static uint8_t frames[BURST][FRAME_ROOM];
	struct iovec vectors[BURST];
	struct mmsghdr messages[BURST];
	int64_t burst = values->rate / 2000 + 1 < BURST ? values->rate / 2000 + 1 : BURST;
	int64_t start_ns = clock_monotonic_ns();
	uint64_t state = values->seed << 32;
	int64_t sent = 0;

	while (sent < values->count && clock_monotonic_ns() - start_ns < LONGEST_S * NS_PER_S) {
		int64_t due_ns = start_ns + sent * NS_PER_S / values->rate;
		unsigned count = values->count - sent < burst ? values->count - sent : burst;

		for (unsigned i = 0; i < count; i++) {
			struct flow flow = next_flow(values, server, &state);

			vectors[i] = (struct iovec){frames[i], build_frame(frames[i], &flow)};
			messages[i] = (struct mmsghdr){
				.msg_hdr = {.msg_iov = &vectors[i], .msg_iovlen = 1}};
		}
		if (due_ns > clock_monotonic_ns())
			clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME,
			                &(struct timespec){due_ns / NS_PER_S, due_ns % NS_PER_S},
			                NULL);

		int result = sendmmsg(fd, messages, count, 0);

		if (result < 0 && errno != ENOBUFS)
			return -1;
		sent += result > 0 ? result : 0;
	}
	return sent;
}

int main(int argc, char **argv)
{
	struct values values = {0};
	struct options options = {.usage = &usage, .values = &values};
	struct sockaddr_ll link = {.sll_family = AF_PACKET,
	                           .sll_ifindex = (int)if_nametoindex(LAB_LINK)};
	struct address server;
	struct error error;

	if (options_parse(&options, argc, argv, &error) < 0 || !values.to ||
	    !address_parse(values.to, &server)) {
		usage_print(&usage, stderr);
		return EXIT_USAGE;
	}
	options_apply_defaults(&options);
	if (link.sll_ifindex == 0) {
		log_error("there is no link " LAB_LINK ", so this is not a router of the lab");
		return EXIT_FAILURE;
	}

	int fd = socket(AF_PACKET, SOCK_RAW, 0);
	int64_t sent = fd < 0 || bind(fd, (struct sockaddr *)&link, sizeof(link)) < 0
	                       ? -1
	                       : send_all(fd, &values, &server);

	if (sent < 0)
		log_error("cannot send: %s", strerror(errno));
	printf("%lld\n", (long long)sent);
	return sent < 0;
}
