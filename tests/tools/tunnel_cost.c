/* Prints "FORM FAMILY HOOK NANOSECONDS" for a query in each kind of tunnel, measured as packet_cost
 * does. Its argument is the driver's object. */
#include "sensor/drain.h"
#include "sensor/ports.h"
#include "sensor/tunnel_ports.h"
#include "sensor/tunnel_sources.h"
#include "tests/tools/driving.h"

enum { ROUNDS = 31, PASSES = 3, QUERIES = 32768 };

static const struct form {
	const char *name;
	bool opens_tunnels;
	enum wrapping wrapping;
} forms[] = {
	{"off", false, BARE},  {"bare", true, BARE},      {"ipip", true, IN_IP},
	{"gre", true, IN_GRE}, {"vxlan", true, IN_VXLAN}, {"closed", false, IN_VXLAN},
};

static struct driver driver;
static struct programs *programs;
static struct prefix_set sources;

static double cost_of(int program_fd, bool is_xdp, struct load load)
{
	double cost = 0;

	driver_aim(&driver, is_xdp, program_fd);
	for (int pass = 0; pass < PASSES; pass++) {
		cost = driver_run(&driver, is_xdp, load, QUERIES);
		drain_rings(programs, INT64_MAX, (struct observer){discard, NULL});
	}
	return cost;
}

static void measure_forms(int family, bool is_xdp)
{
	int empty_fd = program_named(driver.object, is_xdp ? "empty_xdp" : "empty_tc");
	int our_fd = is_xdp ? programs->xdp_fd : programs_tc_fd(programs, INBOUND);
	double costs[ARRAY_LENGTH(forms)][ROUNDS];
	struct load load = {.family = family, .port = 53};

	for (int round = 0; round < ROUNDS; round++) {
		double empty_ns = cost_of(empty_fd, is_xdp, load);

		for (size_t i = 0; i < ARRAY_LENGTH(forms); i++) {
			uint64_t before = read_counters(programs).udp_queries;
			bool is_closed = !forms[i].opens_tunnels && forms[i].wrapping != BARE;

			tunnel_sources_apply(programs, forms[i].opens_tunnels
			                                       ? &sources
			                                       : &(struct prefix_set){0});
			load.wrapping = forms[i].wrapping;
			costs[i][round] = cost_of(our_fd, is_xdp, load) - empty_ns;

			uint64_t counted = read_counters(programs).udp_queries - before;

			/* A client may come again in the next form, and is then taken for a copy.
			 */
			need(is_closed ? counted == 0 : counted > PASSES * QUERIES / 10 * 9,
			     "count the queries");
		}
	}
	for (size_t i = 0; i < ARRAY_LENGTH(forms); i++)
		printf("%s %d %s %.2f\n", forms[i].name, family, is_xdp ? "xdp" : "tc",
		       median_cost(costs[i], ROUNDS));
}

int main(int argc, char **argv)
{
	struct string_list none = {0};
	struct error error;
	uint64_t seed = 1;

	need(argc == 2, "start without one argument");
	stay_on_this_cpu();
	programs = programs_load(&(struct programs_config){.max_handshakes = 4,
	                                                   .ring_bytes = 4 << 20,
	                                                   .expects_tunnels = true},
	                         &error);
	need(programs && ports_parse(&programs->settings->ports, &none, &error) == 0 &&
	             tunnel_ports_parse(&programs->settings->ports, &none, &error) == 0 &&
	             tunnel_sources_parse(&sources,
	                                  &(struct string_list){(char *[]){TUNNEL_SOURCE}, 1},
	                                  &error) == 0,
	     "load the sensor");
	driver = driver_load(argv[1]);
	driver_draw_clients(&driver, DRIVER_CLIENTS, false, &seed);
	for (int family = 4; family <= 6; family += 2) {
		measure_forms(family, true);
		measure_forms(family, false);
	}
	return EXIT_SUCCESS;
}
