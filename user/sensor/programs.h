/* The BPF programs in the kernel, and the memory that they share with us. */
#pragma once

#include "base/error.h"
#include "base/map.h"
#include "bpf/maps.h"
#include "neighbour/finder.h"
#include "sensor/repeats.h"
#include "sensor/run.h"

/* What is left of us in the kernel after a crash is known by this. */
#define PROGRAM_NAME_PREFIX "anyrtt_"

struct programs_config {
	size_t max_handshakes;
	size_t ring_bytes; /* for each CPU; 0 shares a fixed budget among them */
	bool mirror;
	bool solicits;
	bool expects_tunnels;
	bool collects_replies; /* to catchment probes */
	bool is_preempted;     /* as if the kernel were a real-time one */
	/* Verifying the programs is most of a start, so these leave out those that are not needed.
	 */
	bool without_tc;
	bool without_xdp;
};

struct reply_taker {
	void (*take)(void *context, const struct reply_record *record, int64_t monotonic_ns);
	void *context;
};

/* Our side of one CPU's answer sums. The masks have a bit for each place. */
struct answer_places {
	uint32_t taken;
	uint32_t used;
	uint32_t released;
	struct {
		struct address server;
		struct answer_tally handed_over;
	} of[ANSWER_SUMS];
};

struct programs {
	struct sensor_bpf *skeleton;
	struct sensor_settings *settings; /* writes reach the running programs */
	int xdp_fd;                       /* negative if it is not loaded */
	struct ring_buffer *bell;
	int overflows_fd;
	int permits_fd;
	int own_addresses_fd;
	int services_fd;
	int receivers_fd;

	unsigned cpu_count;
	uint32_t ring_cells;
	size_t ring_size;
	uint8_t *rings;
	size_t bucket_count;
	struct bucket *buckets;

	int64_t clock_shift_ns; /* the kernel's monotonic time less ours */
	uint64_t swept;         /* handshakes that we, not the programs, found expired */
	struct map overflow_places;
	struct answer_places *answer_places; /* of each CPU */
	struct repeats repeats;
	struct run run;             /* that is being drained */
	struct finder *finder;      /* gives the observations their neighbours */
	struct reply_taker replies; /* the caller sets it, if replies are collected */
};

/* The caller sets the ports and the timeout in `settings` before it attaches anything. */
struct programs *programs_load(const struct programs_config *config, struct error *error);
void programs_unload(struct programs *programs);

/* Becomes readable when a ring is filling, until the next drain. */
int programs_bell_fd(const struct programs *programs);

int programs_tc_fd(const struct programs *programs, enum direction direction);
/* Says whether a device lacks the Ethernet header, before the tc programs are attached to it. */
void programs_set_ip_link(struct programs *programs, uint32_t index, bool is_ip_link);

static inline struct ring *programs_ring(const struct programs *programs, unsigned cpu)
{
	return (struct ring *)(programs->rings + cpu * programs->ring_size);
}

/* Takes libbpf's last warning since the previous call, or returns `fallback`. */
const char *libbpf_complaint(const char *fallback);
