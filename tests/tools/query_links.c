/* Asks one name server over several links of the lab in turn, at a fixed rate, and prints the
 * processor time that a query takes on each. The links change every few milliseconds, in random
 * order, so whatever else slows the machine slows all of them alike.
 *
 * Its arguments are the server's process id and the rounds. The caller has put both on one CPU.
 * A line of output is a round: for each link, the ns of the server and of this client. */
#include "tests/tools/driving.h"

#include <net/if.h>
#include <sys/socket.h>

/* The lab gives these names to the far ends of a server's links, and only inside its namespaces. */
static const char *const link_names[] = {"to-server", "to-server1", "to-server2", "to-server3"};

enum {
	LINKS = ARRAY_LENGTH(link_names),
	QUERIES_A_SECOND = 40000,
	BURST = 8,
	BURSTS_IN_A_TURN = 24,
	MOST_ROUNDS = 20000,
	PREFIXES = 4096,
};

static uint64_t seed = 1;

static int64_t time_ns(clockid_t clock)
{
	struct timespec used;

	need(clock_gettime(clock, &used) == 0, "read a clock");
	return used.tv_sec * NS_PER_S + used.tv_nsec;
}

/* From 10.64.0.0/12 on the first link, and so on; the answers come back by the same one. */
static void send_query(int fd, int link, unsigned index)
{
	static char query[] = "\0\1\0\0\0\1\0\0\0\0\0\0\3www\7example\0\0\1\0\1";
	struct sockaddr_in server = {AF_INET, htobe16(53), {htobe32(0xcb007135)}, {0}};
	struct in_pktinfo info = {
		.ipi_ifindex = (int)index,
		.ipi_spec_dst = {htobe32(0x0a400001 | link << 20 | zipf(&seed, PREFIXES) << 8)},
	};
	union {
		struct cmsghdr header;
		char bytes[CMSG_SPACE(sizeof(info))];
	} control = {.header = {CMSG_LEN(sizeof(info)), IPPROTO_IP, IP_PKTINFO}};
	struct msghdr message = {
		.msg_name = &server,
		.msg_namelen = sizeof(server),
		.msg_iov = &(struct iovec){query, sizeof(query) - 1},
		.msg_iovlen = 1,
		.msg_control = &control,
		.msg_controllen = sizeof(control),
	};

	memcpy(CMSG_DATA(&control.header), &info, sizeof(info));
	need(sendmsg(fd, &message, 0) > 0, "send a query");
}

static void take_turn(int fd, int link, unsigned index)
{
	char answer[512];

	for (int burst = 0; burst < BURSTS_IN_A_TURN; burst++) {
		int64_t next_ns = clock_monotonic_ns() + BURST * NS_PER_S / QUERIES_A_SECOND;

		for (int i = 0; i < BURST; i++)
			send_query(fd, link, index);
		for (int i = 0; i < BURST; i++)
			need(recv(fd, answer, sizeof(answer), 0) > 0, "get an answer");
		clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME,
		                &(struct timespec){next_ns / NS_PER_S, next_ns % NS_PER_S}, NULL);
	}
}

static void shuffle_links(int order[LINKS])
{
	for (int link = 0; link < LINKS; link++) {
		int place = (int)(next_random(&seed) % (link + 1));

		order[link] = place == link ? link : order[place];
		order[place] = link;
	}
}

static void run_round(int fd, const unsigned indexes[LINKS], clockid_t server_clock)
{
	int64_t server_ns[LINKS], client_ns[LINKS];
	int order[LINKS];

	shuffle_links(order);
	for (int turn = 0; turn < LINKS; turn++) {
		int link = order[turn];

		server_ns[link] = -time_ns(server_clock);
		client_ns[link] = -thread_time_ns();
		take_turn(fd, link, indexes[link]);
		client_ns[link] += thread_time_ns();
		server_ns[link] += time_ns(server_clock);
	}
	for (int link = 0; link < LINKS; link++)
		printf("%.1f %.1f ", (double)server_ns[link] / BURST / BURSTS_IN_A_TURN,
		       (double)client_ns[link] / BURST / BURSTS_IN_A_TURN);
	putchar('\n');
}

int main(int argc, char **argv)
{
	struct timeval timeout = {.tv_sec = 10};
	int fd = socket(AF_INET, SOCK_DGRAM, 0);
	unsigned indexes[LINKS];
	clockid_t server_clock;

	need(argc == 3 && fd >= 0, "start without two arguments");
	need(clock_getcpuclockid((pid_t)strtol(argv[1], NULL, 10), &server_clock) == 0,
	     "find the server");
	setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof(timeout));
	for (int link = 0; link < LINKS; link++) {
		indexes[link] = if_nametoindex(link_names[link]);
		need(indexes[link] != 0, "find the links of a router of the lab");
	}
	for (long round = 0; round < strtol(argv[2], NULL, 10) && round < MOST_ROUNDS; round++)
		run_round(fd, indexes, server_clock);
	return EXIT_SUCCESS;
}
