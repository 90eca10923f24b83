/* The lab's Internet: carries packets between TUN devices, with a delay for each client network,
 * and decides which server an anycast address reaches. It needs no netem.
 *
 * Its arguments are open TUN descriptors: the clients', then each server's. Commands come on
 * standard input, and each is answered with a line:
 *   route CLIENT_ADDRESS SERVER_MASK RTT_US...   for the address's /24 or /56; an RTT for each
 * server unicast ADDRESS SERVER */
#include "base/address.h"
#include "base/clock.h"
#include "base/map.h"
#include "base/memory.h"
#include "bpf/headers.h"

#include <poll.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <unistd.h>

enum { MAX_SERVERS = 16, MAX_IN_FLIGHT = 1 << 18, LARGEST_PACKET = 9216, BURST = 32 };

struct route {
	uint32_t servers; /* a bit for each that shares the network's anycast traffic */
	uint32_t rtt_us[MAX_SERVERS];
};

struct flight {
	int64_t due_ns;
	int to_fd;
	int length;
	uint8_t *bytes;
};

static struct map routes;
static struct map unicast;
static struct flight heap[MAX_IN_FLIGHT];
static size_t in_flight;
static struct pollfd polls[MAX_SERVERS + 2];
static int server_count;

enum { COMMANDS, CLIENTS, FIRST_SERVER };

static void take_off(struct flight flight)
{
	size_t place = in_flight++;

	for (; place > 0 && heap[(place - 1) / 2].due_ns > flight.due_ns; place = (place - 1) / 2)
		heap[place] = heap[(place - 1) / 2];
	heap[place] = flight;
}

static void land_first(void)
{
	struct flight first = heap[0];
	struct flight last = heap[--in_flight];
	size_t place = 0;

	for (size_t child = 1; child < in_flight; place = child, child = 2 * child + 1) {
		child += child + 1 < in_flight && heap[child + 1].due_ns < heap[child].due_ns;
		if (heap[child].due_ns >= last.due_ns)
			break;
		heap[place] = heap[child];
	}
	heap[place] = last;
	/* A device that is down loses the packet, as a link would. */
	(void)!write(first.to_fd, first.bytes, first.length);
	free(first.bytes); // NOLINT(clang-analyzer-unix.Malloc): each flight is in the heap once
}

/* By client address and port, as equal-cost routing does. */
static int pick_server(const struct route *route, const struct address *client, uint32_t port)
{
	uint32_t servers = route->servers;

	if (servers == 0)
		return -1;
	for (uint64_t skip = hash_mix(address_hash(client, 0) + port) % __builtin_popcount(servers);
	     skip > 0; skip--)
		servers &= servers - 1;
	return __builtin_ctz(servers);
}

static void carry(int from, const uint8_t *bytes, int length)
{
	struct cursor cursor = {bytes, bytes + length};
	struct packet packet = {0};
	struct address client, server;
	enum parse_result result =
		parse_network(&cursor, bytes[0] >> 4 == 4 ? TYPE_IPV4 : TYPE_IPV6, &packet);

	if (result != PARSED || in_flight == MAX_IN_FLIGHT)
		return;
	packet_address(&packet, from == CLIENTS ? SOURCE : DESTINATION, client.words);
	packet_address(&packet, from == CLIENTS ? DESTINATION : SOURCE, server.words);

	const struct route *route = map_find(&routes, prefix_of(&client));
	const int *owner = map_find(&unicast, address_hash(&server, 0));
	bool has_ports = (packet.protocol == NEXT_TCP || packet.protocol == NEXT_UDP) &&
	                 !cursor_lacks(&cursor, 2);
	int index = from - FIRST_SERVER;

	if (route && from == CLIENTS)
		index = owner ? *owner
		              : pick_server(route, &client, has_ports ? load16(cursor.at) : 0);
	if (!route || index < 0)
		return;
	take_off((struct flight){
		.due_ns = clock_monotonic_ns() + route->rtt_us[index] * NS_PER_US / 2,
		.to_fd = polls[from == CLIENTS ? FIRST_SERVER + index : CLIENTS].fd,
		.length = length,
		.bytes = memcpy(xcalloc(length, 1), bytes, length),
	});
}

static void obey(char *line)
{
	const char *verb = strsep(&line, " ");
	struct address address;

	if (!line || !address_parse(strsep(&line, " "), &address) || !line)
		exit(EXIT_FAILURE);
	if (strcmp(verb, "unicast") == 0) {
		*(int *)map_get(&unicast, address_hash(&address, 0)) = (int)strtol(line, NULL, 10);
	} else {
		struct route *route = map_get(&routes, prefix_of(&address));

		route->servers = strtoul(line, &line, 10);
		for (int i = 0; i < server_count; i++)
			route->rtt_us[i] = strtoul(line, &line, 10);
	}
	puts("ok");
	fflush(stdout);
}

static void run_once(void)
{
	int64_t wait_ns = in_flight ? heap[0].due_ns - clock_monotonic_ns() : NS_PER_S;
	struct timespec wait = {wait_ns > 0 ? wait_ns / NS_PER_S : 0,
	                        wait_ns > 0 ? wait_ns % NS_PER_S : 0};
	uint8_t bytes[LARGEST_PACKET];
	ssize_t length;

	ppoll(polls, FIRST_SERVER + server_count, &wait, NULL);
	while (in_flight && heap[0].due_ns <= clock_monotonic_ns())
		land_first();
	for (int from = CLIENTS; from < FIRST_SERVER + server_count; from++) {
		for (int i = 0; polls[from].revents && i < BURST &&
		                (length = read(polls[from].fd, bytes, sizeof(bytes))) > 0;
		     i++)
			carry(from, bytes, (int)length);
		if (polls[from].revents & POLLERR)
			polls[from].fd = -1;
	}
	/* The lab waits for each answer, so there is never a second line in the buffer. */
	if (polls[COMMANDS].revents) {
		if (!fgets((char *)bytes, sizeof(bytes), stdin))
			exit(EXIT_SUCCESS);
		obey((char *)bytes);
	}
}

int main(int argc, char **argv)
{
	server_count = argc - FIRST_SERVER;
	if (server_count < 1 || server_count > MAX_SERVERS)
		return EXIT_USAGE;
	for (int i = 0; i < argc; i++)
		polls[i] = (struct pollfd){.fd = i == COMMANDS ? STDIN_FILENO
		                                               : (int)strtol(argv[i], NULL, 10),
		                           .events = POLLIN};
	map_init(&routes, sizeof(struct route));
	map_init(&unicast, sizeof(int));
	/* So that a busy machine does not add to the planted delays. */
	sched_setscheduler(0, SCHED_FIFO, &(struct sched_param){.sched_priority = 1});
	prctl(PR_SET_TIMERSLACK, 1);
	for (;;)
		run_once();
}
