#include "anyrttd/daemon.h"
#include "base/clock.h"
#include "base/log.h"
#include "sensor/answer_sums.h"
#include "sensor/overflows.h"
#include "sensor/tries.h"
#include "sensor/tunnel_sources.h"

#include <malloc.h>
#include <math.h>
#include <stdlib.h>
#include <sys/param.h>

enum {
	/* A packet stamped just before the minute's end may still be on its way into a ring. */
	SETTLE_MS = 20,
	/* A prefix gets its next permit only once we have read of its last. */
	LONGEST_SLEEP_WHILE_SOLICITING_MS = 50,
	MAX_UNNAMED_SERVICES = 256,
};

/* Leaves out the samples that time a SYN proxy. */
static void add_to_windows(struct daemon *daemon, const struct observation *observations,
                           size_t count)
{
	size_t first = 0;

	for (size_t i = 0; i < count; i++) {
		if (observations[i].kind != OBSERVED_SAMPLE ||
		    !diagnosis_times_a_proxy(daemon->diagnosis, daemon->as_tables.current,
		                             &observations[i]))
			continue;
		windows_add(daemon->windows, observations + first, i - first);
		first = i + 1;
	}
	windows_add(daemon->windows, observations + first, count - first);
}

static void take(void *context, const struct observation *observations, size_t count)
{
	struct daemon *daemon = context;

	add_to_windows(daemon, observations, count);
	diagnosis_observe(daemon->diagnosis, observations, count);
	if (daemon->solicitor)
		solicitor_observe(daemon->solicitor, observations, count);
}

static void take_batch(void *context, const struct batch_header *header, struct buffer *batch,
                       bool is_checkpoint)
{
	struct daemon *daemon = context;

	traffic_metrics_add(&daemon->traffic, header, batch);
	neighbour_metrics_add(&daemon->neighbour_traffic, header, batch);
	spool_put(daemon->spool, header, batch, is_checkpoint);
}

static struct observer observer_of(struct daemon *daemon)
{
	return (struct observer){take, daemon};
}

/* Taken again if we were preempted between the two clocks, which would look like a step. */
static int64_t read_utc_offset(void)
{
	for (int tries = 0;; tries++) {
		int64_t before_ns = clock_monotonic_ns();
		int64_t offset_ns = clock_utc_ns() - before_ns;

		if (clock_monotonic_ns() - before_ns < NS_PER_MS || tries == 10)
			return offset_ns;
	}
}

static int64_t utc_ms(const struct daemon *daemon, int64_t monotonic_ns)
{
	return (monotonic_ns + daemon->pace.utc_offset_ns) / NS_PER_MS;
}

static int64_t minute_of(int64_t ms)
{
	return ms / 1000 / MINUTE_S * MINUTE_S;
}

static int64_t minute_end_ns(const struct daemon *daemon)
{
	return (windows_minute(daemon->windows) + MINUTE_S) * NS_PER_S - daemon->pace.utc_offset_ns;
}

/* Queries may still come by one interface, and their answers leave by one that is now unwatched.
 * That does not explain the answers that were missing before. */
void measure_follow_interfaces(struct daemon *daemon)
{
	size_t watched = interfaces_count_watched(&daemon->interfaces);

	if (watched > 0 && watched < daemon->pace.watched_interfaces &&
	    !diagnosis_sees_outage(daemon->diagnosis))
		windows_miss_answers(daemon->windows);
	daemon->pace.watched_interfaces = watched;
}

static void observe_until(struct daemon *daemon, int64_t monotonic_ns)
{
	int64_t passed_ms = utc_ms(daemon, monotonic_ns) - daemon->pace.observed_until_ms;

	if (passed_ms <= 0)
		return;
	measure_follow_interfaces(daemon);
	if (daemon->pace.watched_interfaces > 0)
		windows_add_observed(daemon->windows, passed_ms);
	daemon->pace.observed_until_ms += passed_ms;
}

/* Puts into the current minute all that belongs there, before it closes. */
static void complete_minute(struct daemon *daemon, int64_t until_ns)
{
	uint64_t dropped = spool_status(daemon->spool).dropped;

	drain_rings(daemon->programs, until_ns, observer_of(daemon));
	drain_unfinished(daemon->programs, until_ns - SETTLE_MS * NS_PER_MS, observer_of(daemon));
	drain_overflows(daemon->programs, observer_of(daemon));
	observe_until(daemon, until_ns);
	diagnosis_end_minute(daemon->diagnosis, daemon->windows);
	windows_add_dropped(daemon->windows, dropped - daemon->pace.drops_reported);
	daemon->pace.drops_reported = dropped;
}

static void close_minutes_before(struct daemon *daemon, int64_t now_ns)
{
	while (minute_end_ns(daemon) <= now_ns) {
		complete_minute(daemon, minute_end_ns(daemon));
		windows_advance(daemon->windows, windows_minute(daemon->windows) + MINUTE_S);
		answer_sums_release_idle(daemon->programs);
		/* Checkpoints and closed hours free tens of megabytes, which malloc would keep. */
		malloc_trim(0);
	}
}

/* What was seen before a step keeps the old time, and the minutes in between are not invented. */
static void follow_clock(struct daemon *daemon, int64_t now_ns)
{
	struct pace *pace = &daemon->pace;
	int64_t offset_ns = read_utc_offset();
	int64_t step_ns = offset_ns - pace->utc_offset_ns;

	if (llabs(step_ns) < NS_PER_S / 2) {
		pace->utc_offset_ns = offset_ns;
		return;
	}
	close_minutes_before(daemon, now_ns);
	complete_minute(daemon, now_ns);
	log_warning(
		"the clock stepped %s by %.1f s; windows follow the new time, and RTTs are not affected",
		step_ns > 0 ? "forward" : "back", fabs((double)step_ns / NS_PER_S));
	pace->clock_steps++;
	pace->utc_offset_ns = offset_ns;
	pace->observed_until_ms = utc_ms(daemon, now_ns);
	windows_advance(daemon->windows, minute_of(pace->observed_until_ms));
}

/* A sum has no clients, and so none can be left out of it. */
static void allow_answer_sums(struct daemon *daemon)
{
	bool needs_clients = daemon->config->ignored_clients.count > 0;

	answer_sums_allow_until(daemon->programs, needs_clients ? 0 : minute_end_ns(daemon));
}

int measure_step(struct daemon *daemon)
{
	int64_t now_ns = clock_monotonic_ns();

	neighbour_watch_follow(&daemon->neighbours);
	follow_clock(daemon, now_ns);
	close_minutes_before(daemon, now_ns - SETTLE_MS * NS_PER_MS);

	int64_t end_ns = minute_end_ns(daemon);
	int64_t until_ns = now_ns < end_ns ? now_ns : end_ns;

	allow_answer_sums(daemon);
	drain_rings(daemon->programs, end_ns, observer_of(daemon));
	drain_unfinished(daemon->programs, until_ns - SETTLE_MS * NS_PER_MS, observer_of(daemon));
	observe_until(daemon, until_ns);

	int64_t close_ms = (end_ns - now_ns) / NS_PER_MS + SETTLE_MS + 1;

	return (int)(daemon->solicitor ? MIN(close_ms, LONGEST_SLEEP_WHILE_SOLICITING_MS)
	                               : close_ms);
}

static void reserve_overflow(void *programs, const struct address *server)
{
	overflows_reserve_for_now(programs, server);
}

void measure_tidy(struct daemon *daemon)
{
	struct pace *pace = &daemon->pace;
	uint64_t handshakes = read_counters(daemon->programs).handshakes;
	struct asmap *replaced = as_tables_review(&daemon->as_tables, &daemon->config->asn);

	if (pace->has_open_handshakes || handshakes != pace->handshakes_at_sweep)
		pace->has_open_handshakes = expire_handshakes(daemon->programs);
	pace->handshakes_at_sweep = handshakes;
	windows_answered_addresses(daemon->windows, reserve_overflow, daemon->programs);
	neighbour_watch_review(&daemon->neighbours);
	catchment_send(daemon, false);
	rates_note(&daemon->rates, &daemon->traffic, daemon->windows);
	problems_review(daemon);
	if (daemon->solicitor)
		solicitor_review(daemon->solicitor,
		                 diagnosis_misses_a_direction(daemon->diagnosis));
	if (replaced) {
		windows_set_asmap(daemon->windows, daemon->as_tables.current);
		asmap_close(replaced);
	}
}

void measure_flush(struct daemon *daemon)
{
	int64_t now_ns = clock_monotonic_ns();

	neighbour_watch_follow(&daemon->neighbours);
	follow_clock(daemon, now_ns);
	close_minutes_before(daemon, now_ns);
	complete_minute(daemon, now_ns);
	catchment_send(daemon, true);
	windows_seal(daemon->windows);
}

void measure_configure(struct daemon *daemon)
{
	const struct config *config = daemon->config;
	struct sensor_settings *settings = daemon->programs->settings;

	settings->timeout_ns = config->handshake_timeout_ms * NS_PER_MS;
	settings->ports = config->ports;
	/* It stays on, as a later reload would find the hops of other handshakes in the slots. */
	settings->keeps_hops |= config->neighbours.list.count > 0;
	settings->tunnels.may_see_twice =
		daemon->first_config->mirror || config->interfaces.count > 1;
	tunnel_sources_apply(daemon->programs, &config->tunnel_sources);
	tries_set_services(daemon->programs, &config->services.prefixes);
}

static void open_windows(struct daemon *daemon, const struct windows_config *settings)
{
	struct pace *pace = &daemon->pace;
	struct windows *old = daemon->windows;

	if (old) {
		measure_flush(daemon);
		daemon->other_address += windows_usage(old).other_address;
	} else {
		pace->utc_offset_ns = read_utc_offset();
		pace->observed_until_ms = utc_ms(daemon, clock_monotonic_ns());
	}
	daemon->windows = windows_new(settings, minute_of(pace->observed_until_ms));
	if (old)
		windows_inherit_answering(daemon->windows, old);
	windows_free(old);
}

void measure_configure_windows(struct daemon *daemon, bool are_unchanged)
{
	const struct config *config = daemon->config;
	struct windows_config settings = {
		.traits = WINDOWS_LIVE,
		.site = config->site,
		.server = config->server,
		.services = &config->services,
		.own_addresses = &daemon->host.addresses,
		.ignored_clients = &config->ignored_clients,
		.problems = diagnosis_problems(daemon->diagnosis),
		.neighbours = config->neighbours.list,
		.asmap = daemon->as_tables.current,
		.max_prefixes = config->max_prefixes,
		.max_ases = config->max_ases,
		.max_services = MAX_UNNAMED_SERVICES,
		.sink = take_batch,
		.sink_context = daemon,
	};

	if (are_unchanged)
		windows_move_config(daemon->windows, &settings);
	else
		open_windows(daemon, &settings);
	allow_answer_sums(daemon);
	problems_configure(daemon);
	neighbours_configure(daemon);
	catchment_configure(daemon);
	soliciting_configure(daemon);
}
