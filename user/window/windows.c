/* When windows close, and which batches that makes. */
#include "base/clock.h"
#include "base/random.h"
#include "window/state.h"

#include <stdlib.h>

/* Spoofed sources could otherwise fill 4 kB for every AS. */
#define LIVE_SKETCH_BYTES (24U << 20)

typedef void row_writer(const struct windows *windows, struct buffer *batch);

static void set_minute(struct windows *windows, int64_t minute_s)
{
	windows->minute_s = minute_s;
	windows->minute_of_hour = minute_s % HOUR_S / MINUTE_S;
}

static void start_part(struct windows *windows)
{
	random_fill(windows->part, sizeof(windows->part));
	windows->earlier_observed_ms = 0;
	windows->histogram_bytes = 0;
	windows->as_counters = 0;
	windows->neighbour_rows = 0;
	windows->sender_rows = 0;
	windows->exit_sums = 0;
	windows->prefix_shares = 0;
	windows->as_shares = 0;
	memset(windows->neighbour_heard_in, 0, sizeof(windows->neighbour_heard_in));
	windows->sketch_bytes_left =
		windows->config.traits.bounds_memory ? LIVE_SKETCH_BYTES : SIZE_MAX / 2;
	windows->usage.open_since_s = windows->minute_s;
	windows->usage.prefixes = 0;
	windows->usage.ases = 0;
}

struct windows *windows_new(const struct windows_config *config, int64_t minute_s)
{
	struct windows *windows = xcalloc(1, sizeof(*windows));

	windows->config = *config;
	set_minute(windows, minute_s);
	map_init(&windows->answering, 0);
	windows->seed = random_u64();
	map_init(&windows->servers, sizeof(struct group *));
	map_init(&windows->confirmed, 0);
	start_part(windows);
	return windows;
}

void windows_free(struct windows *windows)
{
	if (!windows)
		return;
	groups_free(windows);
	buffer_free(&windows->whole_part);
	free(windows);
}

static struct batch_header header_of(const struct windows *windows, uint32_t sequence)
{
	struct batch_header header = {
		.sequence = sequence,
		.hour_s = windows->minute_s / HOUR_S * HOUR_S,
		.site = windows->config.site ? windows->config.site : "",
		.server = windows->config.server ? windows->config.server : "",
		.from_capture = !windows->config.traits.is_live,
	};

	memcpy(header.part, windows->part, sizeof(header.part));
	return header;
}

static void send_window(struct windows *windows, uint32_t sequence, row_writer *write_rows,
                        bool is_checkpoint)
{
	bool sends_whole_parts = !windows->config.traits.sends_each_window;
	struct batch_header header =
		header_of(windows, sends_whole_parts ? SEQUENCE_HOUR : sequence);
	struct buffer *batch = &windows->whole_part;

	if (batch->length == 0)
		batch_begin(batch, &header);
	write_rows(windows, batch);
	if (sends_whole_parts && sequence != SEQUENCE_HOUR)
		return;
	batch_end(batch);
	windows->config.sink(windows->config.sink_context, &header, batch, is_checkpoint);
	*batch = (struct buffer){0};
}

static uint32_t period_sequence(const struct windows *windows)
{
	return SEQUENCE_FIRST_PERIOD + windows->minute_s % HOUR_S / FIVE_MINUTES_S;
}

void counts_move_to_hour(struct windows *windows, struct two_windows *counts)
{
	windows->histogram_bytes += tally_merge(&counts->earlier, &counts->recent);
	tally_reset(&counts->recent);
	sketch_mark_sent(&counts->resolvers);
}

static void close_minute(struct windows *windows)
{
	send_window(windows, SEQUENCE_FIRST_MINUTE + windows->minute_of_hour, rows_of_minute,
	            false);
	for (size_t i = 0; i < windows->group_count; i++) {
		struct group *group = windows->groups[i];

		answers_close_minute(group);
		counters_close_minute(group);
		neighbours_close_minute(windows, group);
		group_free_minute_prefixes(group);
		map_clear(&group->routes);
		counts_move_to_hour(windows, &group->counts);
		group->lost_earlier += group->lost_recently;
		group->lost_recently = 0;
		group->solicit_counts = (struct solicit_counts){0};
		group->ases_reported = group->as_count;
	}
	windows->earlier_observed_ms += windows->minute_observed_ms;
	windows->minute_observed_ms = 0;
	windows->minute_bytes = 0;
	windows->route_sums = 0;
	windows->misses_answers = false;
	windows->dropped_batches = 0;
}

static void close_period(struct windows *windows)
{
	send_window(windows, period_sequence(windows), rows_of_period, false);
	for (size_t i = 0; i < windows->group_count; i++) {
		struct group *group = windows->groups[i];

		for (size_t index = 0; index < group->as_count; index++) {
			counts_move_to_hour(windows, &group->ases[index].counts);
			group->ases[index].name_is_sent = true;
		}
		counters_close_period(group);
		shares_close_period(group);
	}
}

static void close_part(struct windows *windows, int64_t next_minute_s)
{
	close_minute(windows);
	close_period(windows);
	send_window(windows, SEQUENCE_HOUR, rows_of_hour, false);
	groups_reset(windows, windows->earlier_observed_ms >= HOUR_S * 1000 / 2);
	set_minute(windows, next_minute_s);
	start_part(windows);
}

void windows_advance(struct windows *windows, int64_t minute_s)
{
	bool checkpoints = windows->config.traits.sends_each_window;

	if (!windows->config.traits.closes || minute_s == windows->minute_s)
		return;
	/* A minute that comes round again needs a new part, as its batch's id is used up. */
	if (minute_s < windows->minute_s || minute_s / HOUR_S != windows->minute_s / HOUR_S) {
		close_part(windows, minute_s);
		return;
	}
	close_minute(windows);
	if (minute_s / FIVE_MINUTES_S != windows->minute_s / FIVE_MINUTES_S)
		close_period(windows);
	else if (checkpoints)
		send_window(windows, period_sequence(windows), rows_of_period, true);
	if (checkpoints)
		send_window(windows, SEQUENCE_HOUR, rows_of_hour, true);
	set_minute(windows, minute_s);
}

void windows_seal(struct windows *windows)
{
	if (windows->config.traits.closes)
		close_part(windows, windows->minute_s);
}

int64_t windows_minute(const struct windows *windows)
{
	return windows->minute_s;
}

void windows_add_observed(struct windows *windows, uint64_t ms)
{
	windows->minute_observed_ms += ms;
}

void windows_add_dropped(struct windows *windows, uint64_t batches)
{
	windows->dropped_batches += batches;
}

void windows_add_solicit_event(struct windows *windows, const struct address *server,
                               enum solicit_event event)
{
	struct group *group = groups_find(windows, server);

	if (group)
		group->solicit_counts.of[event]++;
}

void windows_busy_prefixes(const struct windows *windows, uint64_t min_queries,
                           void (*visit)(void *context, prefix_t prefix), void *context)
{
	const struct prefix_row *prefix;

	for (size_t i = 0; i < windows->group_count; i++) {
		MAP_FOR_EACH (prefix, &windows->groups[i]->prefixes) {
			if (prefix->udp_queries >= min_queries)
				visit(context, map_key(prefix));
		}
	}
}

uint64_t windows_prefix_samples(const struct windows *windows, prefix_t prefix)
{
	uint64_t samples = 0;

	for (size_t i = 0; i < windows->group_count; i++) {
		const struct prefix_row *row = map_find(&windows->groups[i]->prefixes, prefix);

		samples += row ? histogram_samples(row->histogram) : 0;
	}
	return samples;
}

void windows_move_config(struct windows *windows, const struct windows_config *config)
{
	windows->config = *config;
}

void windows_set_asmap(struct windows *windows, struct asmap *asmap)
{
	windows->config.asmap = asmap;
	for (size_t i = 0; i < windows->group_count; i++) {
		struct group *group = windows->groups[i];
		struct prefix_row *prefix;

		MAP_FOR_EACH (prefix, &group->prefixes)
			prefix->as_index_holds = false;
		for (size_t index = 0; index < group->as_count; index++)
			group->ases[index].name_is_sent = false;
	}
}

void windows_snapshot(struct windows *windows, size_t limit, struct buffer *batch)
{
	struct batch_header header = header_of(windows, SEQUENCE_HOUR);

	batch_begin(batch, &header);
	rows_of_busiest(windows, limit, batch);
	batch_end(batch);
}

struct windows_usage windows_usage(const struct windows *windows)
{
	return windows->usage;
}
