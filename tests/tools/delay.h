/* What the lab's wire and its links share: a loop that reads packets from TUN or TAP devices, holds
 * them in a heap until they are due, and takes commands on standard input. */
#pragma once

#include "base/clock.h"
#include "base/memory.h"

#include <poll.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <unistd.h>

enum { MAX_IN_FLIGHT = 1 << 18, LARGEST_PACKET = 9216, BURST = 32 };

/* Places among the polls. A device has the place of its descriptor in argv. */
enum { COMMANDS, FIRST_DEVICE };

typedef void carry_function(int from, const uint8_t *bytes, int length);
typedef void obey_function(char *line);

struct flight {
	int64_t due_ns;
	int to_fd;
	int length;
	uint8_t *bytes;
};

static struct flight heap[MAX_IN_FLIGHT];
static size_t in_flight;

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

static void delay_packet(int to_fd, const uint8_t *bytes, int length, int64_t delay_ns)
{
	if (in_flight == MAX_IN_FLIGHT)
		return;
	take_off((struct flight){
		.due_ns = clock_monotonic_ns() + delay_ns,
		.to_fd = to_fd,
		.length = length,
		.bytes = memcpy(xcalloc(length, 1), bytes, length),
	});
}

static void run_once(struct pollfd *polls, int count, carry_function *carry, obey_function *obey)
{
	int64_t wait_ns = in_flight ? heap[0].due_ns - clock_monotonic_ns() : NS_PER_S;
	struct timespec wait = {wait_ns > 0 ? wait_ns / NS_PER_S : 0,
	                        wait_ns > 0 ? wait_ns % NS_PER_S : 0};
	uint8_t bytes[LARGEST_PACKET];
	ssize_t length;

	ppoll(polls, count, &wait, NULL);
	while (in_flight && heap[0].due_ns <= clock_monotonic_ns())
		land_first();
	for (int from = FIRST_DEVICE; from < count; from++) {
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
		puts("ok");
		fflush(stdout);
	}
}

/* `polls` has room for `argc` entries. The program ends with its standard input. */
static _Noreturn void carry_forever(struct pollfd *polls, int argc, char **argv,
                                    carry_function *carry, obey_function *obey)
{
	polls[COMMANDS] = (struct pollfd){.fd = STDIN_FILENO, .events = POLLIN};
	for (int i = FIRST_DEVICE; i < argc; i++)
		polls[i] = (struct pollfd){.fd = (int)strtol(argv[i], NULL, 10), .events = POLLIN};
	/* So that a busy machine does not add to the planted delays. */
	sched_setscheduler(0, SCHED_FIFO, &(struct sched_param){.sched_priority = 1});
	prctl(PR_SET_TIMERSLACK, 1);
	for (;;)
		run_once(polls, argc, carry, obey);
}
