#include "capture/ledger/load.h"

#include "base/log.h"
#include "bpf/handshake.h"
#include "capture/explain.h"
#include "capture/ledger/dedup.h"
#include "store/submit.h"

#include <inttypes.h>
#include <stdlib.h>
#include <sys/param.h>

#define MINUTE_NS (MINUTE_S * NS_PER_S)
#define HOUR_NS (HOUR_S * NS_PER_S)

/* In an hour. A scan of the server's network would make a service of every address. */
enum { MAX_UNNAMED_SERVICES = 1000 };

/* A SYN proxy shows only after some samples, so the load starts again and leaves those out too.
 * This keeps a proxy that comes and goes from making it read the files for ever. */
enum { MOST_RESTARTS = 4 };

struct amounts {
	uint64_t samples;
	uint64_t queries;
};

/* The load of one server's files. */
struct load {
	struct reading *reading;
	const struct capture_stream *stream;
	struct database *database;
	struct error *error;
	bool has_failed;

	unsigned restarts;
	struct amounts loaded;
	int64_t first_hour_s;
	int64_t last_hour_s;
	uint64_t future_queries;
	int64_t future_hour_s;
	uint64_t hidden_minutes;
};

/* One try at it, which ends early if another load gets to the same packets first, or on finding a
 * SYN proxy. */
struct attempt {
	struct load *load;
	struct ledger ledger;
	struct dedup *dedups; /* one for each file */
	bool has_stopped;

	struct windows *windows;
	int64_t minute_ns;
	int64_t observed_ns; /* in this minute, and not yet in the windows */
	struct amounts in_part;
	struct tcp_only tcp_only;
	struct observation held[RUN_EVENTS];
	size_t held_count;

	const struct capture *last_capture;
	int64_t last_ns;
	bool last_was_new;
};

static int record_entries(struct database *database, const struct batch_header *header,
                          void *context, struct error *error)
{
	struct attempt *attempt = context;
	const struct capture_stream *stream = attempt->load->stream;
	struct ledger_entry entry;
	int result = 0;

	for (size_t i = 0; i < stream->count && result == 0; i++) {
		if (attempt->dedups[i].last_packet == 0)
			continue;
		dedup_write_entry(&attempt->dedups[i], &stream->captures[i], &entry);
		result = ledger_record(database, &attempt->ledger, header, &entry, error);
		ledger_entry_free(&entry);
	}
	return result;
}

static void submit_part(struct attempt *attempt, int64_t hour_s, const struct buffer *batch)
{
	struct load *load = attempt->load;
	struct submission submission = {
		.batch = batch, .before_commit = record_entries, .context = attempt};

	if (submit_batch(load->database, &submission, load->error) != SUBMIT_APPLIED) {
		attempt->has_stopped = true;
		load->has_failed = !attempt->ledger.was_overtaken ||
		                   database_execute(load->database, "ROLLBACK", NO_PARAMETERS,
		                                    load->error) < 0;
		return;
	}
	load->loaded.samples += attempt->in_part.samples;
	load->loaded.queries += attempt->in_part.queries;
	load->first_hour_s = MIN(load->first_hour_s, hour_s);
	load->last_hour_s = MAX(load->last_hour_s, hour_s);
}

/* The database would refuse such an hour, and one wild timestamp must not keep the rest out. */
static bool leave_out_future(struct attempt *attempt, int64_t hour_s)
{
	if (hour_s <= clock_utc_ns() / NS_PER_S + DAY_S)
		return false;
	attempt->load->future_queries += attempt->in_part.queries;
	attempt->load->future_hour_s = hour_s;
	return true;
}

/* A part without a query leaves no trace, so a load with the wrong --port needs no undoing. */
static void take_part(void *context, const struct batch_header *header, struct buffer *batch,
                      bool is_checkpoint)
{
	struct attempt *attempt = context;

	(void)is_checkpoint;
	if (attempt->in_part.queries > 0 && !attempt->has_stopped &&
	    !leave_out_future(attempt, header->hour_s))
		submit_part(attempt, header->hour_s, batch);
	buffer_free(batch);
	attempt->in_part = (struct amounts){0};
	for (size_t i = 0; i < attempt->load->stream->count; i++)
		dedup_start_part(&attempt->dedups[i]);
}

static void flush_held(struct attempt *attempt)
{
	windows_add(attempt->windows, attempt->held, attempt->held_count);
	tcp_only_observe(&attempt->tcp_only, attempt->held, attempt->held_count);
	attempt->held_count = 0;
}

static void flush_minute(struct attempt *attempt)
{
	flush_held(attempt);
	windows_add_observed(attempt->windows, (attempt->observed_ns + NS_PER_MS - 1) / NS_PER_MS);
	if (tcp_only_end_minute(&attempt->tcp_only) && attempt->observed_ns > 0) {
		windows_hide_absent_queries(attempt->windows, false);
		attempt->load->hidden_minutes++;
	}
	attempt->observed_ns = 0;
}

static void move_to(struct attempt *attempt, int64_t time_ns)
{
	if (time_ns >= attempt->minute_ns && time_ns < attempt->minute_ns + MINUTE_NS)
		return;
	flush_minute(attempt);
	attempt->minute_ns = time_ns / MINUTE_NS * MINUTE_NS;
	windows_advance(attempt->windows, attempt->minute_ns / NS_PER_S);
}

/* Moves on to a packet. The silence before it counts as observed, unless it is so long that the
 * capture must have stopped. Returns the silence that lies in the packet's own minute. */
static int64_t pass_silence(struct attempt *attempt, const struct capture *capture, int64_t time_ns)
{
	int64_t from_ns = attempt->last_ns;
	int64_t longest_ns = capture == attempt->last_capture ? HOUR_NS : MINUTE_NS;

	if (!attempt->last_capture || time_ns < from_ns || time_ns - from_ns > longest_ns)
		from_ns = time_ns;
	while (from_ns < time_ns && time_ns >= attempt->minute_ns + MINUTE_NS) {
		int64_t end_ns = attempt->minute_ns + MINUTE_NS;

		attempt->observed_ns += attempt->last_was_new ? end_ns - from_ns : 0;
		from_ns = end_ns;
		move_to(attempt, from_ns);
	}
	move_to(attempt, time_ns);
	attempt->last_capture = capture;
	attempt->last_ns = time_ns;
	return time_ns - from_ns;
}

static uint32_t queries_in(const struct observation *observation)
{
	enum observation_kind kind = observation->kind;

	if (kind == OBSERVED_ANSWERS || kind == OBSERVED_UNFINISHED ||
	    kind == OBSERVED_FIRST_QUERIES)
		return 0;
	return is_handshake(observation) ? 1 : observation->value;
}

static void hold(struct attempt *attempt, const struct observation *observation)
{
	attempt->in_part.queries += queries_in(observation);
	attempt->in_part.samples += observation->kind == OBSERVED_SAMPLE;
	attempt->held[attempt->held_count++] = *observation;
	if (attempt->held_count == ARRAY_LENGTH(attempt->held))
		flush_held(attempt);
}

static bool times_a_proxy(struct attempt *attempt, const struct observation *observation,
                          int64_t time_ns)
{
	struct reading *reading = attempt->load->reading;
	size_t onsets = reading->syn_proxy.onsets.count;

	if (observation->kind != OBSERVED_SAMPLE ||
	    !syn_proxy_judge(&reading->syn_proxy, reading->windows.asmap, observation, time_ns))
		return false;
	if (reading->syn_proxy.onsets.count > onsets && attempt->load->restarts < MOST_RESTARTS) {
		attempt->load->restarts++;
		attempt->has_stopped = true;
	}
	return true;
}

/* Packets that were loaded before have been through the matcher too: a handshake may span them. */
static void add_run(struct attempt *attempt, const struct pass *pass)
{
	const struct event_run *run = &pass->run;
	struct dedup *dedup = &attempt->dedups[run->capture - pass->stream->captures];
	const struct unfinished *unfinished = &pass->matcher.unfinished;
	size_t reported = 0;

	for (size_t i = 0, next = 0; i < run->count; i++) {
		int64_t silence_ns = pass_silence(attempt, run->capture, run->events[i].time_ns);

		attempt->last_was_new = dedup_take(dedup, &run->events[i]);
		if (attempt->last_was_new)
			attempt->observed_ns += silence_ns;
		for (; next < pass->count && pass->origins[next] == i; next++) {
			if (!times_a_proxy(attempt, &pass->observations[next],
			                   run->events[i].time_ns) &&
			    attempt->last_was_new)
				hold(attempt, &pass->observations[next]);
		}
		for (; reported < unfinished->count && unfinished->origins[reported] == i;
		     reported++) {
			if (attempt->last_was_new)
				hold(attempt, &unfinished->found[reported]);
		}
	}
}

static int fetch_ledger(struct attempt *attempt)
{
	const struct load *load = attempt->load;
	struct numbers heads = {0};

	for (size_t i = 0; i < load->stream->count; i++) {
		if (!load->stream->captures[i].is_skipped)
			numbers_add(&heads, load->stream->captures[i].head);
	}

	int result = heads.count == 0 ? 0
	                              : ledger_fetch(load->database, load->stream->captures->site,
	                                             &heads, &attempt->ledger, load->error);

	free(heads.items);
	return result;
}

/* Whether a handshake could span this file and one with new packets. */
static bool borders_on_news(const struct attempt *attempt, const struct dedup *loaded)
{
	const struct capture_stream *stream = attempt->load->stream;

	for (size_t i = 0; i < stream->count; i++) {
		const struct dedup *other = &attempt->dedups[i];

		if (stream->captures[i].first_ns > loaded->latest_ns + REMEMBER_NS)
			break;
		if (!stream->captures[i].is_skipped && !other->is_all_loaded &&
		    other->latest_ns >= loaded->earliest_ns - REMEMBER_NS)
			return true;
	}
	return false;
}

static void open_dedups(struct attempt *attempt)
{
	const struct capture_stream *stream = attempt->load->stream;

	for (size_t i = 0; i < stream->count; i++) {
		struct capture *capture = &stream->captures[i];

		if (capture->is_skipped)
			continue;
		dedup_open(&attempt->dedups[i], capture, &attempt->ledger);
		if (attempt->dedups[i].is_all_loaded)
			capture->position = capture->size;
		progress_show(attempt->load->reading, "comparing with what was loaded");
	}
	progress_clear(attempt->load->reading);
	for (size_t i = 0; i < stream->count; i++) {
		if (attempt->dedups[i].is_all_loaded &&
		    !borders_on_news(attempt, &attempt->dedups[i])) {
			log_info("%s: was loaded before, and is not counted again",
			         stream->captures[i].name);
			stream->captures[i].is_skipped = true;
		}
	}
}

static void report_file(const struct capture *capture, const struct dedup *dedup)
{
	if (dedup->old_packets == 0)
		return;
	if (dedup->new_packets == 0)
		log_info("%s: was loaded before, and is not counted again", capture->name);
	else if (dedup->differs_after >= dedup->old_packets)
		log_warning("%s: starts like a file that was loaded before, then differs; it is "
		            "counted after packet %" PRIu64,
		            capture->name, dedup->differs_after);
	else
		log_info("%s: %" PRIu64 " packets were loaded before; only the other %" PRIu64
		         " count",
		         capture->name, dedup->old_packets, dedup->new_packets);
}

static void read_stream(struct attempt *attempt)
{
	const struct load *load = attempt->load;
	struct windows_config config = load->reading->windows;
	struct pass pass;
	bool has_old_packets = false;

	config.traits = WINDOWS_CAPTURE;
	config.site = load->stream->captures->site;
	config.server = load->stream->captures->server;
	config.max_services = MAX_UNNAMED_SERVICES;
	config.sink = take_part;
	config.sink_context = attempt;
	attempt->windows = windows_new(&config, 0);
	pass_start(&pass, load->reading, load->stream, true);
	while (!attempt->has_stopped && pass_next(&pass))
		add_run(attempt, &pass);
	flush_minute(attempt);
	windows_seal(attempt->windows);
	windows_free(attempt->windows);
	for (size_t i = 0; i < load->stream->count && !attempt->has_stopped; i++) {
		report_file(&load->stream->captures[i], &attempt->dedups[i]);
		has_old_packets |= attempt->dedups[i].old_packets > 0;
	}
	pass_end(&pass, !attempt->has_stopped && !has_old_packets);
}

/* Returns whether the load has come to an end, good or bad. */
static bool attempt_load(struct load *load)
{
	struct attempt attempt = {.load = load,
	                          .dedups = xcalloc(load->stream->count, sizeof(struct dedup))};

	load->future_queries = 0;
	load->hidden_minutes = 0;
	syn_proxy_rewind(&load->reading->syn_proxy);
	load->has_failed = fetch_ledger(&attempt) < 0;
	if (!load->has_failed) {
		open_dedups(&attempt);
		read_stream(&attempt);
	}
	for (size_t i = 0; i < load->stream->count; i++)
		dedup_free(&attempt.dedups[i]);
	free(attempt.dedups);
	if (attempt.ledger.was_overtaken && !load->has_failed)
		log_info("another load is reading the same files; going on with what it leaves");
	ledger_free(&attempt.ledger);
	return load->has_failed || !attempt.has_stopped;
}

static void report_load(const struct load *load)
{
	char from[TIME_TEXT_SIZE], to[TIME_TEXT_SIZE];

	explain_syn_proxy(&load->reading->syn_proxy, "they are left out");
	if (load->loaded.queries > 0)
		log_info("site %s, server %s: loaded %" PRIu64 " queries with %" PRIu64
		         " samples, in the hours from %s to %s",
		         load->stream->captures->site, load->stream->captures->server,
		         load->loaded.queries, load->loaded.samples,
		         time_format(load->first_hour_s, from),
		         time_format(load->last_hour_s + HOUR_S, to));
	if (load->hidden_minutes > 0)
		log_warning(
			"site %s, server %s: for %" PRIu64
			" minutes there is TCP and no UDP, as in XDP mode, so the number of queries is stored as unknown",
			load->stream->captures->site, load->stream->captures->server,
			load->hidden_minutes);
	if (load->future_queries == 0)
		return;
	log_error("site %s, server %s: %" PRIu64 " queries are not loaded, as the hour %s is over "
	          "a day ahead; the clock of the server that captured them was probably wrong",
	          load->stream->captures->site, load->stream->captures->server,
	          load->future_queries, time_format(load->future_hour_s, from));
	load->reading->catalogue.has_failed = true;
}

int load_captures(struct reading *reading, struct database *database, struct error *error)
{
	struct capture_stream stream = {0};

	while (catalogue_next_stream(&reading->catalogue, &stream)) {
		struct load load = {reading, &stream, database, error, .first_hour_s = INT64_MAX};

		while (!attempt_load(&load))
			continue;
		report_load(&load);
		if (!load.has_failed)
			continue;
		if (strcmp(database->sqlstate, "42501") != 0 ||
		    PQtransactionStatus(database->connection) != PQTRANS_IDLE)
			return fail(error, "%s; the same command loads what is still missing",
			            error->text);
		/* The role may still write the other sites. */
		log_error("%s", error->text);
		reading->catalogue.has_failed = true;
	}
	return 0;
}
