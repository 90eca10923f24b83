/* Prints "LOAD FAMILY PROGRAM NANOSECONDS" for each load: the median over rounds in which the
 * programs take turns, less an empty program. Its arguments are the driver's and xdp-filter's
 * objects, the slots of the handshake table, and the loads to run if not all. */
#include "sensor/answer_sums.h"
#include "sensor/permits.h"
#include "sensor/ports.h"
#include "sensor/tunnel_ports.h"
#include "tests/tools/driving.h"

enum { ROUNDS = 31, PASSES = 4, SYNACK = TCP_FLAG_BIT_SYN | TCP_FLAG_BIT_ACK };
enum subject { EMPTY_XDP, EMPTY_TC, PEER, OUR_XDP, OUR_TC, SOLICITING_XDP, SUBJECTS };

static const char *const subject_names[] = {"empty", "empty", "peer", "xdp", "tc", "soliciting"};

static const struct scenario {
	const char *name;
	bool is_zipf;
	uint16_t port;
	int packet_count;
	uint8_t tcp_flags[3];
	bool is_answer;
} scenarios[] = {
	{"other", false, 123, 1, {0}, false},
	{"zipf", true, 53, 1, {0}, false},
	{"answer", true, 53, 1, {0}, true},
	{"spoofed", false, 53, 1, {0}, false},
	{"syn", false, 53, 1, {TCP_FLAG_BIT_SYN}, false},
	{"handshake", false, 53, 3, {TCP_FLAG_BIT_SYN, SYNACK, TCP_FLAG_BIT_ACK}, false},
	/* Last, so that they meet a table in which every slot has been used. */
	{"ack", false, 53, 1, {TCP_FLAG_BIT_ACK}, false},
};

static struct driver driver;
static struct programs *plain, *soliciting;
static int peer_fd;
static int slots;

/* As `xdp-filter load -f tcp,udp,ipv4,ipv6` loads it, but with nothing pinned or attached. */
static int load_peer(const char *path)
{
	struct bpf_object *object = bpf_object__open(path);
	struct bpf_map *map;

	need(object != NULL, "open xdp-filter's program");

	struct bpf_program *program = bpf_object__next_program(object, NULL);

	bpf_object__for_each_map (map, object)
		bpf_map__set_pin_path(map, NULL);
	bpf_program__set_flags(program, BPF_F_XDP_HAS_FRAGS);
	need(bpf_object__load(object) == 0, "load xdp-filter's program");
	return bpf_program__fd(program);
}

static const struct neighbour_names *name_neighbours(void)
{
	static struct neighbour_names names;
	struct string_list specs = {0};
	struct error error;
	char spec[64];

	for (int number = 0; number < DRIVER_NEIGHBOURS; number++) {
		snprintf(spec, sizeof(spec), "peer%d=0200.0000.%04x", number, number);
		string_list_add(&specs, spec);
	}
	need(names.list.count > 0 ||
	             neighbour_names_load(&names, &specs, &(struct string_list){0}, &error) == 0,
	     "name the neighbours");
	string_list_free(&specs);
	return &names;
}

static struct programs *load_ours(bool solicits)
{
	struct error error;
	struct programs *programs = programs_load(&(struct programs_config){.max_handshakes = slots,
	                                                                    .ring_bytes = 8 << 20,
	                                                                    .solicits = solicits},
	                                          &error);

	need(programs &&
	             ports_parse(&programs->settings->ports, &(struct string_list){0}, &error) == 0,
	     "load the sensor");
	tunnel_ports_parse(&programs->settings->ports, &(struct string_list){0}, &error);
	programs->settings->timeout_ns = 3 * NS_PER_S;
	programs->settings->keeps_hops = true;
	finder_set_names(programs->finder, name_neighbours());
	finder_compile(programs->finder);
	answer_sums_allow_until(programs, clock_monotonic_ns() + HOUR_S * NS_PER_S);
	permits_set_limits(programs, &(struct solicit_limits){0.01, 0.01, 100, false});
	permits_renew_lease(programs, HOUR_S * NS_PER_S);
	return programs;
}

/* Our SYN-ACKs and answers always pass tc egress, so those are measured against the empty tc
 * program. */
static double cost_of_packet(enum subject subject, struct load load, const double empty_ns[2])
{
	struct programs *ours = subject == SOLICITING_XDP ? soliciting : plain;
	bool is_outbound = load_is_outbound(load);
	bool is_xdp = subject == EMPTY_XDP || subject == PEER ||
	              (subject > PEER && subject != OUR_TC && !is_outbound);
	int fd = is_xdp ? ours->xdp_fd : programs_tc_fd(ours, is_outbound ? OUTBOUND : INBOUND);

	if (subject <= PEER)
		fd = subject == PEER
		             ? peer_fd
		             : program_named(driver.object, is_xdp ? "empty_xdp" : "empty_tc");
	driver_aim(&driver, is_xdp, fd);
	return driver_run(&driver, is_xdp, load, slots / 8) -
	       (subject >= PEER ? empty_ns[!is_xdp] : 0);
}

static double cost_of_pass(const struct scenario *scenario, int family, enum subject subject,
                           const double empty_ns[2])
{
	uint32_t first_client = driver.state->next;
	double cost = 0;

	for (int i = 0; i < scenario->packet_count; i++) {
		driver.state->next = first_client;
		cost += cost_of_packet(subject,
		                       (struct load){family, scenario->tcp_flags[i], scenario->port,
		                                     scenario->is_answer, BARE},
		                       empty_ns);
	}
	drain_rings(plain, INT64_MAX, (struct observer){discard, NULL});
	drain_rings(soliciting, INT64_MAX, (struct observer){discard, NULL});
	return cost;
}

/* Only a subject's last pass counts: by then the caches are as a lasting load leaves them. */
static void run_round(const struct scenario *scenario, int family, int round,
                      double costs[SUBJECTS][ROUNDS])
{
	double empty_ns[2] = {0};

	for (enum subject subject = 0; subject < SUBJECTS; subject++) {
		for (int pass = 0; pass < PASSES; pass++)
			costs[subject][round] = cost_of_pass(scenario, family, subject, empty_ns);
		if (subject < PEER)
			empty_ns[subject] = costs[subject][round] / scenario->packet_count;
	}
}

int main(int argc, char **argv)
{
	double costs[SUBJECTS][ROUNDS];
	uint64_t seed = 1;

	need(argc >= 4, "start without three arguments");
	slots = (int)strtol(argv[3], NULL, 10);
	stay_on_this_cpu();
	plain = load_ours(false);
	soliciting = load_ours(true);
	driver = driver_load(argv[1]);
	peer_fd = load_peer(argv[2]);
	for (size_t i = 0; i < 2 * ARRAY_LENGTH(scenarios); i++) {
		const struct scenario *scenario = &scenarios[i / 2];
		int family = i % 2 ? 6 : 4;

		if (argc > 4 &&
		    !string_list_has(&(struct string_list){argv + 4, argc - 4}, scenario->name))
			continue;
		for (int round = 0; round < ROUNDS; round++) {
			driver_draw_clients(&driver, DRIVER_CLIENTS, scenario->is_zipf, &seed);
			run_round(scenario, family, round, costs);
		}
		for (enum subject subject = PEER; subject < SUBJECTS; subject++) {
			printf("%s %d %s %.2f\n", scenario->name, family, subject_names[subject],
			       median_cost(costs[subject], ROUNDS));
		}
	}

	need(plain->finder->senders.places.count == 0, "name every sender");

	struct counters counters = read_counters(plain);

	printf("%llu %llu %llu %llu\n", counters.udp_queries, counters.samples, counters.handshakes,
	       counters.ring_full_queries + counters.ring_full_handshakes +
	               read_counters(soliciting).ring_full_queries);
	return EXIT_SUCCESS;
}
