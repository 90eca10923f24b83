/* Runs frames through the real BPF programs with BPF_PROG_TEST_RUN; nothing is attached.
 *
 * A line of input is "PROGRAM GAP_NS HEX": the frame comes GAP_NS after the one before, however
 * long that really took. The answer is a line of JSON with the verdict, the frame as it came out,
 * the counters that moved, and the observations. Three other lines get none: "end-sums" ends the
 * time in which answers are summed, "interrupt" leaves the rings as an interrupted program does,
 * and "drain" undoes --never-drain. */
#include "base/clock.h"
#include "base/log.h"
#include "base/options.h"
#include "bpf/handshake.h"
#include "sensor/answer_sums.h"
#include "sensor/overflows.h"
#include "sensor/permits.h"
#include "sensor/ports.h"
#include "sensor/tries.h"
#include "sensor/tunnel_ports.h"
#include "sensor/tunnel_sources.h"
#include "window/services.h"

#include <bpf/bpf.h>
#include <jansson.h>
#include <net/if.h>
#include <poll.h>
#include <sodium.h>
#include <stdlib.h>

enum { LARGEST_FRAME = 70000 };

struct values {
	struct string_list ports;
	int64_t max_handshakes;
	int64_t ring_size;
	bool mirror;
	bool never_drain;
	bool only_xdp;
	bool sums_answers;
	bool is_preempted;
	struct string_list permits;
	struct string_list served;
	struct string_list services;
	struct string_list tunnel_sources;
	struct string_list tunnel_ports;
	int64_t lease_ms;
	bool dry_run;
};

#define AT(field) offsetof(struct values, field)

static const struct usage usage = {
	.command = "bpf_run",
	.about = "Programs: xdp, in, out, ip_in, ip_out.",
	.options =
		(const struct option_spec[]){
			{"port", OPTION_LIST, AT(ports), "N", .help = PORT_HELP},
			{"max-handshakes", OPTION_NUMBER, AT(max_handshakes), "N", .help = "slots",
                         .fallback = "16384"},
			{"ring-size", OPTION_SIZE, AT(ring_size), "SIZE", .help = "bytes",
                         .fallback = "4K"},
			{"mirror", OPTION_FLAG, AT(mirror), .help = "both directions arrive"},
			{"permit", OPTION_LIST, AT(permits), "ADDR",
                         .help = "solicit every query of its prefix"},
			{"served", OPTION_LIST, AT(served), "ADDR",
                         .help = "an address or prefix of the host"},
			{"service", OPTION_LIST, AT(services), "NAME=ADDR", .help = SERVICE_HELP},
			{"tunnel-from", OPTION_LIST, AT(tunnel_sources), "PREFIX",
                         .help = TUNNEL_FROM_HELP},
			{"tunnel-port", OPTION_LIST, AT(tunnel_ports), "N=KIND",
                         .help = TUNNEL_PORT_HELP},
			{"lease", OPTION_DURATION, AT(lease_ms), "TIME", .help = "of soliciting",
                         .fallback = "1h"},
			{"dry-run", OPTION_FLAG, AT(dry_run), .help = "of soliciting"},
			{"only-xdp", OPTION_FLAG, AT(only_xdp), .help = "load no other program"},
			{"sum-answers", OPTION_FLAG, AT(sums_answers), .help = "in the kernel"},
			{"preempted", OPTION_FLAG, AT(is_preempted),
                         .help = "as on a real-time kernel"},
			{"never-drain", OPTION_FLAG, AT(never_drain), .help = "let the rings fill"},
			{0},
		},
};

static struct values values;
static struct programs *programs;

static void note_observations(void *list, const struct observation *observations, size_t count)
{
	static const char *const kinds[] = {"queries",    "ok",        "retransmitted", "unplaced",
	                                    "lost",       "solicited", "dry run",       "answers",
	                                    "unfinished", "first",     "further"};
	char client[ADDRESS_TEXT_SIZE], server[ADDRESS_TEXT_SIZE];

	for (const struct observation *seen = observations; seen < observations + count; seen++) {
		bool has_ports =
			seen->kind == OBSERVED_SAMPLE || seen->kind == OBSERVED_RETRANSMITTED;

		json_array_append_new(
			list, json_pack("{s:s, s:s, s:s, s:i, s:i, s:I}", "kind", kinds[seen->kind],
		                        "client", address_format(&seen->client, client), "server",
		                        address_format(&seen->server, server), "client_port",
		                        has_ports ? seen->client_port : 0, "server_port",
		                        has_ports ? seen->server_port : 0, "value",
		                        (json_int_t)seen->value));
		if (seen->kind == OBSERVED_ANSWERS)
			json_object_set_new(json_array_get(list, json_array_size(list) - 1), "code",
			                    json_integer(seen->answer_code));
	}
}

static void age_handshakes(int64_t by_ns)
{
	struct slot *slots = (struct slot *)programs->buckets;

	for (size_t i = 0; i < programs->bucket_count * SLOTS_PER_BUCKET; i++) {
		if (slots[i].state != 0)
			slots[i].state -= handshake_state(by_ns, 0);
	}
}

static void allow_soliciting(void)
{
	struct address client;

	for (size_t i = 0;
	     i < values.permits.count && address_parse(values.permits.items[i], &client); i++)
		permit_grant(programs, prefix_of(&client));
	permits_set_limits(programs, &(struct solicit_limits){1, 1, NS_PER_S, values.dry_run});
	permits_renew_lease(programs, values.lease_ms * NS_PER_MS);
}

/* The kernel runs a frame as if it had come by the loopback link. */
static int describe_host(struct error *error)
{
	static const uint8_t mac[MAC_SIZE] = {2, 0, 0, 0, 0, 2};
	struct prefix_set own = {0};
	struct prefix_set sources = {0};
	struct watched_ports *ports = &programs->settings->ports;
	struct address_range range;
	struct services services;

	if (ports_parse(ports, &values.ports, error) < 0 ||
	    tunnel_ports_parse(ports, &values.tunnel_ports, error) < 0 ||
	    tunnel_sources_parse(&sources, &values.tunnel_sources, error) < 0 ||
	    services_parse(&services, &values.services, error) < 0)
		return -1;
	for (size_t i = 0; i < values.served.count; i++) {
		if (prefix_range_parse(values.served.items[i], &range, error) == 0)
			prefix_set_add(&own, range, 0);
	}
	tries_set_own_addresses(programs, &own);
	permits_add_receiver(programs, (int)if_nametoindex("lo"), mac);
	tries_set_services(programs, &services.prefixes);
	tunnel_sources_apply(programs, &sources);
	prefix_set_free(&own);
	prefix_set_free(&sources);
	services_free(&services);
	return 0;
}

static int program_fd(const char *name)
{
	if (strcmp(name, "xdp") == 0)
		return programs->xdp_fd;
	/* The kernel runs a test on the loopback device. */
	programs_set_ip_link(programs, if_nametoindex("lo"), strncmp(name, "ip_", 3) == 0);
	return programs_tc_fd(programs, strstr(name, "out") ? OUTBOUND : INBOUND);
}

#define NOTE_COUNTER(name, meaning)               \
	if (after.name != before.name)            \
		json_object_set_new(moved, #name, \
		                    json_integer((json_int_t)(after.name - before.name)));

static json_t *moved_counters(struct counters before)
{
	struct counters after = read_counters(programs);
	json_t *moved = json_object();

	SENSOR_COUNTERS(NOTE_COUNTER)
	return moved;
}

static json_t *run_frame(const char *program, int64_t gap_ns, const char *hex)
{
	static uint8_t in[LARGEST_FRAME], out[LARGEST_FRAME];
	static char out_hex[2 * LARGEST_FRAME + 1];
	static int64_t last_run_ns;
	struct counters before = read_counters(programs);
	struct observer observer = {note_observations, json_array()};
	size_t length = 0;

	sodium_hex2bin(in, sizeof(in), hex, strcspn(hex, "\n"), NULL, &length, NULL);

	LIBBPF_OPTS(bpf_test_run_opts, run, .data_in = in, .data_size_in = length, .data_out = out,
	            .data_size_out = sizeof(out));

	if (values.permits.count > 0)
		allow_soliciting();
	age_handshakes(gap_ns - (clock_monotonic_ns() - last_run_ns));

	bool is_refused = bpf_prog_test_run_opts(program_fd(program), &run) < 0;
	bool has_rung = poll(&(struct pollfd){programs_bell_fd(programs), POLLIN, 0}, 1, 0) > 0;

	last_run_ns = clock_monotonic_ns();
	expire_handshakes(programs);
	if (!values.never_drain)
		drain_rings(programs, INT64_MAX, observer);
	drain_overflows(programs, observer);
	sodium_bin2hex(out_hex, sizeof(out_hex), out, is_refused ? 0 : run.data_size_out);
	return json_pack("{s:b, s:o, s:s, s:o, s:o}", "bell", has_rung, "verdict",
	                 is_refused ? json_null() : json_integer((int32_t)run.retval), "frame",
	                 out_hex, "counters", moved_counters(before), "observations",
	                 observer.context);
}

static bool obey(const char *line)
{
	bool ends_sums = strcmp(line, "end-sums\n") == 0;
	bool interrupts = strcmp(line, "interrupt\n") == 0;
	bool drains = strcmp(line, "drain\n") == 0;

	if (drains)
		values.never_drain = false;
	if (ends_sums)
		answer_sums_allow_until(programs, clock_monotonic_ns() - NS_PER_S);
	for (unsigned cpu = 0; interrupts && cpu < programs->cpu_count; cpu++)
		programs_ring(programs, cpu)->is_in_use = true;
	return ends_sums || interrupts || drains;
}

int main(int argc, char **argv)
{
	static char line[2 * LARGEST_FRAME];
	struct options options = {.usage = &usage, .values = &values};
	struct error error;

	if (options_parse(&options, argc, argv, &error) == 0) {
		options_apply_defaults(&options);
		programs = programs_load(
			&(struct programs_config){.max_handshakes = values.max_handshakes,
		                                  .ring_bytes = values.ring_size,
		                                  .solicits = values.permits.count > 0,
		                                  .expects_tunnels =
		                                          values.tunnel_sources.count > 0,
		                                  .is_preempted = values.is_preempted,
		                                  .without_tc = values.only_xdp,
		                                  .mirror = values.mirror},
			&error);
	}
	if (!programs || describe_host(&error) < 0) {
		log_error("%s", error.text);
		return EXIT_FAILURE;
	}
	programs->settings->timeout_ns = 3 * NS_PER_S;
	answer_sums_allow_until(programs, values.sums_answers ? INT64_MAX / 2 : 0);
	while (fgets(line, sizeof(line), stdin)) {
		if (obey(line))
			continue;

		char *rest = line;
		const char *program = strsep(&rest, " ");
		int64_t gap_ns = rest ? strtoll(rest, &rest, 10) : 0;
		json_t *answer = run_frame(program, gap_ns, rest ? rest + 1 : "");

		json_dumpf(answer, stdout, JSON_COMPACT);
		json_decref(answer);
		putchar('\n');
		fflush(stdout);
	}
	return EXIT_SUCCESS;
}
