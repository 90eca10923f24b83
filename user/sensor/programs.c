#include "sensor/programs.h"

#include "base/clock.h"
#include "base/memory.h"
#include "base/random.h"
#include "sensor/features.h"
#include "sensor/overflows.h"

#include <bpf/bpf.h>
#include <errno.h>
#include <net/if.h>
#include <sensor.skel.h>
#include <sys/mman.h>

enum { RING_BUDGET = 32 << 20, LARGEST_RING = 4 << 20, SMALLEST_RING = 128 << 10 };

static char complaint[256];
static bool has_complaint;

/* libbpf's own lines would break "one line with the cause"; ANYRTT_DEBUG shows them all. */
PRINTF_LIKE(2, 0)
static int keep_complaint(enum libbpf_print_level level, const char *format, va_list arguments)
{
	if (getenv("ANYRTT_DEBUG"))
		return vfprintf(stderr, format, arguments);
	if (level == LIBBPF_WARN) {
		vsnprintf(complaint, sizeof(complaint), format, arguments);
		complaint[strcspn(complaint, "\n")] = '\0';
		has_complaint = true;
	}
	return 0;
}

const char *libbpf_complaint(const char *fallback)
{
	static const char kernel_lead[] = "Kernel error message: ";
	const char *from_kernel = strstr(complaint, kernel_lead);

	if (!has_complaint)
		return fallback;
	has_complaint = false;
	return from_kernel ? from_kernel + strlen(kernel_lead) : complaint;
}

static uint32_t choose_ring_cells(size_t bytes, unsigned cpu_count)
{
	if (bytes == 0) {
		bytes = RING_BUDGET / cpu_count;
		bytes = bytes > LARGEST_RING    ? LARGEST_RING
		        : bytes < SMALLEST_RING ? SMALLEST_RING
		                                : bytes;
	}
	return 1U << (63 - __builtin_clzll(bytes / sizeof(struct short_record)));
}

static void configure(struct programs *programs, const struct programs_config *config)
{
	struct sensor_bpf *skeleton = programs->skeleton;
	struct sensor_constants *constants = &skeleton->rodata->constants;

	programs->ring_cells = choose_ring_cells(config->ring_bytes, programs->cpu_count);
	programs->ring_size = sizeof(struct ring) + (programs->ring_cells + RING_SLACK_CELLS) *
	                                                    sizeof(struct short_record);
	programs->bucket_count = (config->max_handshakes + SLOTS_PER_BUCKET - 1) / SLOTS_PER_BUCKET;
	random_fill(constants->seeds, sizeof(constants->seeds));
	constants->seeds[0] |= 1;
	constants->bucket_count = programs->bucket_count;
	constants->ring_cells = programs->ring_cells;
	constants->mirror = config->mirror;
	constants->expects_tunnels = config->expects_tunnels;
	constants->is_preempted = config->is_preempted || kernel_preempts_programs();
	constants->solicits = config->solicits;
	constants->collects_replies = config->collects_replies;
#if defined(__x86_64__) || defined(__i386__)
	constants->stores_keep_order = true;
#endif
	bpf_map__set_value_size(skeleton->maps.rings, programs->ring_size);
	bpf_map__set_max_entries(skeleton->maps.rings, programs->cpu_count);
	bpf_map__set_max_entries(skeleton->maps.handshakes, programs->bucket_count);
	bpf_map__set_max_entries(skeleton->maps.bucket_hops, programs->bucket_count);
	bpf_map__set_max_entries(skeleton->maps.tag_bytes, (programs->bucket_count + 1) / 2);
	if (config->solicits) {
		bpf_map__set_max_entries(skeleton->maps.permits, MAX_SOLICITED_PREFIXES);
		bpf_map__set_max_entries(skeleton->maps.receivers, MAX_RECEIVERS);
	}
}

static void choose_programs(struct sensor_bpf *skeleton, const struct programs_config *config)
{
	bpf_program__set_autoload(skeleton->progs.anyrtt_xdp, !config->without_xdp);
	bpf_program__set_autoload(skeleton->progs.anyrtt_in, !config->without_tc);
	bpf_program__set_autoload(skeleton->progs.anyrtt_out, !config->without_tc);
}

static int explain_load_failure(int code, struct error *error)
{
	if (code == EPERM)
		return fail(
			error,
			"not allowed to load BPF programs; run as root, or with CAP_BPF, CAP_PERFMON and CAP_NET_ADMIN");
	if (code == ENOMEM)
		return fail(error, "no memory for the BPF maps; lower max-handshakes or ring-size");
	return fail(error, "the kernel refused the BPF programs (%s); ANYRTT_DEBUG=1 shows why",
	            strerror(code));
}

static int check_kernel(const struct programs_config *config, struct error *error)
{
	const char *missing = kernel_lacks_for_tc();

	if (missing)
		return fail(
			error,
			"this kernel lacks %s; use a newer one, or run 'anyrtt read' on captures",
			missing);
	missing = config->without_xdp ? NULL : kernel_lacks_for_xdp();
	return missing ? fail(error, "this kernel lacks %s; use --hook tc", missing) : 0;
}

static int ignore_ringing(void *context, void *data, size_t size)
{
	(void)context, (void)data, (void)size;
	return 0;
}

static void *share(const struct bpf_map *map, size_t size)
{
	void *memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, bpf_map__fd(map), 0);

	return memory == MAP_FAILED ? NULL : memory;
}

static int measure_clock_shift(struct programs *programs)
{
	static const uint8_t frame[64];
	LIBBPF_OPTS(bpf_test_run_opts, run, .data_in = frame, .data_size_in = sizeof(frame));
	int64_t before_ns = clock_monotonic_ns();
	int result = bpf_prog_test_run_opts(bpf_program__fd(programs->skeleton->progs.anyrtt_clock),
	                                    &run);
	int64_t kernel_ns = (int64_t)programs->skeleton->bss->kernel_time_ns;

	if (kernel_ns < before_ns || kernel_ns > clock_monotonic_ns())
		programs->clock_shift_ns = kernel_ns - before_ns;
	return result;
}

static int load(struct programs *programs, const struct programs_config *config,
                struct error *error)
{
	struct sensor_bpf *skeleton = programs->skeleton = sensor_bpf__open();
	int cpu_count = libbpf_num_possible_cpus();

	if (!skeleton || cpu_count <= 0)
		return fail(error, "cannot prepare the BPF programs: %s",
		            libbpf_complaint(strerror(errno)));
	programs->cpu_count = cpu_count;
	configure(programs, config);
	choose_programs(skeleton, config);

	int result = sensor_bpf__load(skeleton);

	if (result < 0)
		return explain_load_failure(-result, error);
	programs->settings = &skeleton->bss->settings;
	programs->xdp_fd = config->without_xdp ? -1 : bpf_program__fd(skeleton->progs.anyrtt_xdp);
	programs->bell =
		ring_buffer__new(bpf_map__fd(skeleton->maps.bell), ignore_ringing, NULL, NULL);
	programs->answer_places = xcalloc(cpu_count, sizeof(*programs->answer_places));
	programs->overflows_fd = bpf_map__fd(skeleton->maps.overflows);
	programs->permits_fd = bpf_map__fd(skeleton->maps.permits);
	programs->own_addresses_fd = bpf_map__fd(skeleton->maps.own_addresses);
	programs->services_fd = bpf_map__fd(skeleton->maps.services);
	programs->receivers_fd = bpf_map__fd(skeleton->maps.receivers);
	programs->rings = share(skeleton->maps.rings, programs->cpu_count * programs->ring_size);
	programs->buckets =
		share(skeleton->maps.handshakes, programs->bucket_count * sizeof(struct bucket));
	if (!programs->rings || !programs->buckets || !programs->bell ||
	    measure_clock_shift(programs) < 0)
		return fail(error, "cannot use the BPF maps: %s", strerror(errno));
	overflows_open(programs);
	has_complaint = false;
	return 0;
}

static uint16_t link_named(const char *device)
{
	return if_nametoindex(device);
}

struct programs *programs_load(const struct programs_config *config, struct error *error)
{
	struct programs *programs = xcalloc(1, sizeof(*programs));

	libbpf_set_print(keep_complaint);
	repeats_init(&programs->repeats);
	programs->finder = finder_new(link_named);
	if (check_kernel(config, error) == 0 && load(programs, config, error) == 0)
		return programs;
	programs_unload(programs);
	return NULL;
}

void programs_unload(struct programs *programs)
{
	if (!programs)
		return;
	if (programs->rings)
		munmap(programs->rings, programs->cpu_count * programs->ring_size);
	if (programs->buckets)
		munmap(programs->buckets, programs->bucket_count * sizeof(struct bucket));
	ring_buffer__free(programs->bell);
	free(programs->answer_places);
	sensor_bpf__destroy(programs->skeleton);
	map_clear(&programs->overflow_places);
	repeats_free(&programs->repeats);
	finder_free(programs->finder);
	free(programs);
}

int programs_bell_fd(const struct programs *programs)
{
	return ring_buffer__epoll_fd(programs->bell);
}

int programs_tc_fd(const struct programs *programs, enum direction direction)
{
	const struct sensor_bpf *skeleton = programs->skeleton;

	return bpf_program__fd(direction == INBOUND ? skeleton->progs.anyrtt_in
	                                            : skeleton->progs.anyrtt_out);
}

void programs_set_ip_link(struct programs *programs, uint32_t index, bool is_ip_link)
{
	uint32_t *indexes = programs->settings->ip_links.indexes;
	uint32_t to_place = is_ip_link ? index : 0;
	bool has_any = false;

	for (size_t i = 0; i < MAX_INTERFACES; i++) {
		if (indexes[i] == index || indexes[i] == 0) {
			indexes[i] = to_place;
			to_place = 0;
		}
		has_any |= indexes[i] != 0;
	}
	programs->settings->has_ip_links = has_any;
}
