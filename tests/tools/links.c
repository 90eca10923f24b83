/* The links between the routers of the BGP lab, each with a delay and a loss. It needs no netem.
 *
 * Its arguments are open TUN or TAP descriptors, the two ends of each link in turn. Commands come
 * on standard input, and each is answered with a line:
 *   LINK RTT_US LOSS_PERCENT   links count from 0, and the loss is that of each direction */
#include "base/map.h"
#include "tests/tools/delay.h"

enum { MAX_LINKS = 128 };

struct link {
	uint32_t rtt_us;
	uint32_t loss_percent;
};

static struct link links[MAX_LINKS];
static struct pollfd polls[FIRST_DEVICE + 2 * MAX_LINKS];

static void carry(int from, const uint8_t *bytes, int length)
{
	static uint64_t packets;
	int end = from - FIRST_DEVICE;
	const struct link *link = &links[end / 2];

	if (hash_mix(++packets) % 100 < link->loss_percent)
		return;
	delay_packet(polls[FIRST_DEVICE + (end ^ 1)].fd, bytes, length,
	             link->rtt_us * NS_PER_US / 2);
}

static void obey(char *line)
{
	unsigned long number = strtoul(line, &line, 10);

	if (number >= MAX_LINKS)
		exit(EXIT_FAILURE);
	links[number].rtt_us = strtoul(line, &line, 10);
	links[number].loss_percent = strtoul(line, &line, 10);
}

int main(int argc, char **argv)
{
	int ends = argc - FIRST_DEVICE;

	if (ends % 2 != 0 || ends > 2 * MAX_LINKS)
		return EXIT_USAGE;
	carry_forever(polls, argc, argv, carry, obey);
}
