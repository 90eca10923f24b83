/* The lab's Internet: carries packets between TUN devices, with a delay for each client network,
 * and decides which server an anycast address reaches. It needs no netem.
 *
 * Its arguments are open TUN descriptors: the clients', then each server's. Commands come on
 * standard input, and each is answered with a line:
 *   route CLIENT_ADDRESS SERVER_MASK RTT_US...   for the address's /24 or /56; an RTT for each
 * server unicast ADDRESS SERVER */
#include "base/address.h"
#include "base/map.h"
#include "bpf/headers.h"
#include "tests/tools/delay.h"

#include <stdio.h>
#include <stdlib.h>

enum { MAX_SERVERS = 16 };

struct route {
	uint32_t servers; /* a bit for each that shares the network's anycast traffic */
	uint32_t rtt_us[MAX_SERVERS];
};

static struct map routes;
static struct map unicast;
static struct pollfd polls[MAX_SERVERS + 2];
static int server_count;

enum { CLIENTS = FIRST_DEVICE, FIRST_SERVER };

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

	if (result != PARSED)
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
	delay_packet(polls[from == CLIENTS ? FIRST_SERVER + index : CLIENTS].fd, bytes, length,
	             route->rtt_us[index] * NS_PER_US / 2);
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
}

int main(int argc, char **argv)
{
	server_count = argc - FIRST_SERVER;
	if (server_count < 1 || server_count > MAX_SERVERS)
		return EXIT_USAGE;
	map_init(&routes, sizeof(struct route));
	map_init(&unicast, sizeof(int));
	carry_forever(polls, argc, argv, carry, obey);
}
