/* The running daemon. All of it belongs to the main thread. */
#pragma once

#include "anyrttd/as_tables.h"
#include "anyrttd/config.h"
#include "anyrttd/listener.h"
#include "anyrttd/neighbour_metrics.h"
#include "anyrttd/prometheus.h"
#include "anyrttd/rates.h"
#include "anyrttd/state_dir.h"
#include "anyrttd/traffic_metrics.h"
#include "catchment/collector.h"
#include "diagnosis/diagnosis.h"
#include "sensor/host.h"
#include "sensor/interfaces.h"
#include "sensor/neighbour_watch.h"
#include "store/delivery.h"
#include "window/windows.h"

#include <jansson.h>

/* Where the measuring has got to. */
struct pace {
	int64_t utc_offset_ns; /* UTC less monotonic time */
	int64_t observed_until_ms;
	size_t watched_interfaces;
	uint64_t drops_reported;
	uint64_t handshakes_at_sweep;
	bool has_open_handshakes;
	uint64_t clock_steps;
};

struct daemon {
	struct string_list arguments;
	struct config *config;
	struct config *first_config; /* holds for the settings that a reload cannot change */
	struct state_dir state;
	struct host host;
	struct programs *programs;
	struct interfaces interfaces;
	struct neighbour_watch neighbours;
	struct as_tables as_tables;
	struct windows *windows;
	struct diagnosis *diagnosis;
	struct collector *collector; /* NULL without a catchment key */
	struct solicitor *solicitor; /* NULL if soliciting was off at the start */
	struct spool *spool;
	struct delivery *delivery;
	struct listener control;
	struct listener metrics;
	struct traffic_metrics traffic;
	struct rates rates;
	struct neighbour_metrics neighbour_traffic;
	struct pace pace;
	int64_t started_ns;
	uint64_t other_address; /* of windows that a reload has replaced */
};

/* measure.c: from the kernel into the windows, by the clock. */

/* Gives the programs the ports, timeout and addresses of the settings. */
void measure_configure(struct daemon *daemon);
void measure_follow_interfaces(struct daemon *daemon);
/* Puts the windows under the current settings. Any that are open go on if `are_unchanged`, and
 * are sent first otherwise. */
void measure_configure_windows(struct daemon *daemon, bool are_unchanged);
/* Drains the kernel and closes what is due. Returns the milliseconds until it should run again,
 * unless the programs' bell rings before. */
int measure_step(struct daemon *daemon);
/* Once a second. */
void measure_tidy(struct daemon *daemon);
/* Sends all that has been seen so far. */
void measure_flush(struct daemon *daemon);

/* catchment.c: replies to catchment probes. Without a key these do nothing. */

/* Reads the key, which may take privileges. */
int catchment_open(struct daemon *daemon, struct error *error);
/* Gives the collector the current settings and the spool. */
void catchment_configure(struct daemon *daemon);
/* Sends what is due, or everything. */
void catchment_send(struct daemon *daemon, bool everything);

/* soliciting.c. Gives the solicitor, which it makes if need be, the current settings and windows.
 */
void soliciting_configure(struct daemon *daemon);

/* neighbours.c */

int neighbours_open(struct daemon *daemon, struct error *error);
/* Gives the finder and the metrics the current names. */
void neighbours_configure(struct daemon *daemon);
/* For `anyrtt top`: "senders", with the three texts of each by its number, and "advice". */
json_t *neighbours_describe(const struct daemon *daemon);

/* problems.c: why the traffic is not seen. */

/* For --check. */
void problems_check(const struct daemon *daemon);
void problems_open(struct daemon *daemon);
/* Gives the diagnosis the current settings and windows. */
void problems_configure(struct daemon *daemon);
/* Once a second. */
void problems_review(struct daemon *daemon);
void problems_write_metrics(const struct daemon *daemon, struct buffer *out);

/* reload.c. Logs the outcome. */
void daemon_reload(struct daemon *daemon);

/* status.c: the answers of the two listeners, with the daemon as their context. */
void answer_control(void *daemon, const char *request, struct buffer *answer);
void answer_metrics(void *daemon, const char *request, struct buffer *answer);
