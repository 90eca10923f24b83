/* Runs a BPF program on packets whose client changes each time; see tests/bench/driver.bpf.c.
 * The packets never leave the kernel's test harness. */
#pragma once

#include "base/clock.h"
#include "base/log.h"
#include "bpf/hop.h"
#include "tests/bench/driver.h"
#include "tests/tools/frames.h"
#include "window/observation.h"

#include <arpa/inet.h>
#include <bpf/bpf.h>
#include <bpf/libbpf.h>
#include <errno.h>
#include <sched.h>
#include <sys/mman.h>
#include <time.h>

enum { ZIPF_PREFIXES = 262144, SPOOFED_PREFIXES = 1 << 22, RESOLVERS_IN_A_PREFIX = 8 };

struct driver {
	struct bpf_object *object;
	struct driver_state *state;
};

static inline void need(bool holds, const char *what)
{
	if (!holds) {
		log_error("cannot %s: %s", what, strerror(errno));
		exit(EXIT_FAILURE);
	}
}

static inline void stay_on_this_cpu(void)
{
	cpu_set_t one_cpu;

	CPU_ZERO(&one_cpu);
	CPU_SET(sched_getcpu(), &one_cpu);
	sched_setaffinity(0, sizeof(one_cpu), &one_cpu);
}

static inline int compare_costs(const void *a, const void *b)
{
	return (*(const double *)a > *(const double *)b) -
	       (*(const double *)a < *(const double *)b);
}

static inline double median_cost(double *costs, size_t count)
{
	qsort(costs, count, sizeof(*costs), compare_costs);
	return costs[count / 2];
}

static inline void discard(void *context, const struct observation *observations, size_t count)
{
	(void)context, (void)observations, (void)count;
}

static inline int program_named(const struct bpf_object *object, const char *name)
{
	return bpf_program__fd(bpf_object__find_program_by_name(object, name));
}

static inline struct driver driver_load(const char *path)
{
	struct driver driver = {.object = bpf_object__open(path)};

	need(driver.object && bpf_object__load(driver.object) == 0, "load the driver");
	driver.state = mmap(NULL, sizeof(*driver.state), PROT_READ | PROT_WRITE, MAP_SHARED,
	                    bpf_object__find_map_fd_by_name(driver.object, ".bss"), 0);
	need(driver.state != MAP_FAILED, "map the driver's state");
	return driver;
}

/* The next `count`. Their prefixes are spread over the unicast /24s of IPv4, or over the /56s of
 * one /32. */
static inline void driver_draw_clients(const struct driver *driver, size_t count, bool is_zipf,
                                       uint64_t *seed)
{
	for (size_t i = 0; i < count; i++) {
		uint64_t rank =
			is_zipf ? zipf(seed, ZIPF_PREFIXES) : next_random(seed) % SPOOFED_PREFIXES;
		uint32_t prefix = 0x010000 + rank * 2654435761ULL % 0xdf0000;

		driver->state->clients[(driver->state->next + i) % DRIVER_CLIENTS] =
			htobe32(prefix << 8 | (1 + next_random(seed) % RESOLVERS_IN_A_PREFIX));
	}
}

enum wrapping { BARE, IN_IP, IN_GRE, IN_VXLAN };

#define TUNNEL_SOURCE "198.51.100.1"

enum { TUNNEL_ROOM = 64 };

struct load {
	int family;
	uint8_t tcp_flags;
	uint16_t port;
	bool is_answer;
	enum wrapping wrapping;
};

static inline bool load_is_outbound(struct load load)
{
	return load.is_answer || load.tcp_flags == (TCP_FLAG_BIT_SYN | TCP_FLAG_BIT_ACK);
}

/* Puts the packet into a tunnel over IPv4, and returns the bytes that this adds. */
static inline size_t wrap_frame(uint8_t *frame, size_t length, enum wrapping wrapping)
{
	uint8_t header[TUNNEL_ROOM] = {0x45};
	uint8_t *at = header + IPV4_SIZE;
	uint32_t type = load16(frame + 12);

	header[9] = type == TYPE_IPV4 ? NEXT_IPV4 : NEXT_IPV6;
	inet_pton(AF_INET, TUNNEL_SOURCE, header + 12);
	if (wrapping == IN_GRE) {
		header[9] = NEXT_GRE;
		at = put32(at, type);
	} else if (wrapping == IN_VXLAN) {
		header[9] = NEXT_UDP;
		at = put32(put32(at, 4789), (UDP_SIZE + VXLAN_SIZE + length) << 16);
		at = put32(put32(at, 8 << 24), 0);
		at = mempcpy(at, frame, ETHERNET_SIZE);
	}

	size_t added = at - header;

	put16(header + 2, added + length - ETHERNET_SIZE);
	put16(frame + 12, TYPE_IPV4);
	memmove(frame + ETHERNET_SIZE + added, frame + ETHERNET_SIZE, length - ETHERNET_SIZE);
	memcpy(frame + ETHERNET_SIZE, header, added);
	return added;
}

static inline size_t frame_of(const struct driver *driver, struct load load,
                              uint8_t frame[FRAME_ROOM + TUNNEL_ROOM])
{
	bool is_v4 = load.family == 4;
	bool is_outbound = load_is_outbound(load);
	struct flow flow = {.tcp_flags = load.tcp_flags,
	                    .is_answer = load.is_answer,
	                    .sequence = 1000,
	                    .acknowledged = 1001};

	address_parse(is_v4 ? "10.0.0.1" : "2001:db8::1",
	              is_outbound ? &flow.destination : &flow.source);
	address_parse(is_v4 ? "203.0.113.53" : "2001:db8:53::53",
	              is_outbound ? &flow.source : &flow.destination);
	flow.source_port = flow.destination_port = load.port;
	driver->state->address_offset = ETHERNET_SIZE + 12 + is_outbound * (is_v4 ? 4 : 16);
	driver->state->mac_offset = (is_outbound ? MAC_SIZE : 2 * MAC_SIZE) - 2;
	driver->state->port_offset =
		ETHERNET_SIZE + (is_v4 ? IPV4_SIZE : IPV6_SIZE) + is_outbound * 2;

	size_t length = build_frame(frame, &flow);
	size_t added = load.wrapping == BARE ? 0 : wrap_frame(frame, length, load.wrapping);

	driver->state->address_offset += added;
	driver->state->port_offset += added;
	return length + added;
}

static inline void driver_aim(const struct driver *driver, bool is_xdp, int program_fd)
{
	int targets = bpf_object__find_map_fd_by_name(driver->object,
	                                              is_xdp ? "xdp_target" : "tc_target");

	need(bpf_map_update_elem(targets, &(uint32_t){0}, &program_fd, BPF_ANY) == 0,
	     "aim the driver");
}

static inline int64_t thread_time_ns(void)
{
	struct timespec used;

	clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
	return used.tv_sec * NS_PER_S + used.tv_nsec;
}

/* Returns the processor time for each packet, in ns. */
static inline double driver_run(const struct driver *driver, bool is_xdp, struct load load,
                                int repeat)
{
	uint8_t frame[FRAME_ROOM + TUNNEL_ROOM];
	LIBBPF_OPTS(bpf_test_run_opts, run, .data_in = frame,
	            .data_size_in = frame_of(driver, load, frame), .repeat = repeat);
	int fd = program_named(driver->object, is_xdp ? "drive_xdp" : "drive_tc");
	int64_t start_ns = thread_time_ns();

	need(bpf_prog_test_run_opts(fd, &run) == 0 && (int)run.retval == (is_xdp ? XDP_PASS : -1),
	     "run the program");
	return (double)(thread_time_ns() - start_ns) / repeat;
}
