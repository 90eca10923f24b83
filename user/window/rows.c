/* Writes the open windows as the rows of a batch. */
#include "base/clock.h"
#include "base/number.h"
#include "window/state.h"

#include <stdlib.h>

static void add_service(struct buffer *batch, const struct group *group)
{
	batch_add_row(batch, &(struct batch_row){.kind = ROW_SERVICE,
	                                         .name = group->service,
	                                         .family = group->family});
}

static void set_tally(struct batch_row *row, struct tally tally)
{
	row->udp_queries = tally.udp_queries;
	row->retransmitted = tally.retransmitted;
	row->histogram = tally.histogram;
	set_further_queries(&row->counters, tally.further_queries);
}

static void set_sketch(struct batch_row *row, const struct sketch *sketch, bool whole_hour,
                       struct scratch *scratch)
{
	row->registers = scratch->registers;
	row->register_count = sketch_registers(sketch, !whole_hour, scratch->registers);
	row->sketch_is_lost = sketch->is_lost;
}

void row_set_counts(struct batch_row *row, const struct two_windows *counts, bool whole_hour,
                    struct scratch *scratch)
{
	set_tally(row, counts->recent);
	set_sketch(row, &counts->resolvers, whole_hour, scratch);
	if (!whole_hour)
		return;
	histogram_reset(scratch->histogram);
	histogram_merge(&scratch->histogram, counts->earlier.histogram);
	histogram_merge(&scratch->histogram, counts->recent.histogram);
	row->udp_queries += counts->earlier.udp_queries;
	row->retransmitted += counts->earlier.retransmitted;
	row->counters.of[COUNTER_FURTHER_QUERIES] += counts->earlier.further_queries;
	row->histogram = scratch->histogram;
}

static int compare_asns(const void *a, const void *b)
{
	return compare_u64(*(const uint32_t *)a, *(const uint32_t *)b);
}

/* An address that has finished a handshake is surely in use. */
static void add_address(struct buffer *batch, const struct group *group)
{
	const struct address *server =
		address_number(&group->timed_server) != 0 ? &group->timed_server : &group->server;
	char text[ADDRESS_TEXT_SIZE];

	if (address_number(&group->server) != 0)
		batch_add_row(batch, &(struct batch_row){.kind = ROW_ADDRESS,
		                                         .name = address_format(server, text)});
}

static void add_service_row(struct buffer *batch, const struct group *group, struct batch_row *row,
                            size_t first_as)
{
	uint32_t *asns = xcalloc(group->as_count, sizeof(*asns));

	for (size_t i = first_as; i < group->as_count; i++) {
		if (group->ases[i].asn != 0)
			asns[row->asn_count++] = group->ases[i].asn;
	}
	qsort(asns, row->asn_count, sizeof(*asns), compare_asns);
	row->asns = asns;
	row->answers.are_counted &= !row_hides_queries(row);
	add_service(batch, group);
	if (row_queries(row) > 0)
		add_address(batch, group);
	batch_add_row(batch, row);
	free(asns);
}

/* It follows its service's row, and is there whenever that has queries. */
static void add_networks(struct buffer *batch, enum row_kind kind, int family,
                         const struct batch_row *service, const struct networks *networks)
{
	if (row_queries(service) > 0)
		batch_add_row(batch, &(struct batch_row){.kind = kind,
		                                         .family = family,
		                                         .offset_s = service->offset_s,
		                                         .networks = networks->busiest,
		                                         .network_count = networks->count});
}

/* It is there whenever its service's row is, so that no route at all is a fact too. */
static void add_routes(const struct windows *windows, const struct group *group,
                       struct buffer *batch)
{
	struct route_sample sample;

	routes_of_minute(windows, group, &sample);
	batch_add_row(batch, &(struct batch_row){.kind = ROW_ROUTE_MINUTE,
	                                         .offset_s = windows->minute_s % HOUR_S,
	                                         .routes = sample.routes,
	                                         .route_count = sample.count,
	                                         .route_threshold = sample.threshold});
}

static void add_as_name(const struct windows *windows, struct buffer *batch, uint32_t asn)
{
	const char *name = asn ? asmap_name(windows->config.asmap, asn) : NULL;

	if (name)
		batch_add_row(batch,
		              &(struct batch_row){.kind = ROW_AS_NAME, .asn = asn, .name = name});
}

static void add_soliciting(struct buffer *batch, const struct group *group, uint32_t offset_s)
{
	if (memcmp(&group->solicit_counts, &(struct solicit_counts){0},
	           sizeof(group->solicit_counts)) == 0)
		return;
	add_service(batch, group);
	batch_add_row(batch, &(struct batch_row){.kind = ROW_SOLICITING,
	                                         .offset_s = offset_s,
	                                         .solicit_counts = group->solicit_counts});
}

static void add_problems(struct buffer *batch, const struct problem_list *problems,
                         uint32_t offset_s)
{
	for (size_t i = 0; problems && i < problems->count; i++) {
		const struct problem *problem = &problems->items[i];
		struct batch_row row = {
			.kind = ROW_PROBLEM,
			.name = problem->kind,
			.offset_s = offset_s,
			.message = problem->message.text,
			.since_s = problem->since_s,
		};

		if (problem->since_s != 0)
			batch_add_row(batch, &row);
	}
}

void rows_of_minute(const struct windows *windows, struct buffer *batch)
{
	struct scratch scratch;
	struct batch_row report = {
		.kind = ROW_REPORT,
		.offset_s = windows->minute_s % HOUR_S,
		.observed_ms = windows->minute_observed_ms,
		.dropped_batches = windows->dropped_batches,
	};
	bool stands_alone = windows->config.traits.sends_each_window;

	scratch.networks.weighted = NULL;
	if (stands_alone || report.observed_ms > 0)
		batch_add_row(batch, &report);
	add_problems(batch, windows->config.problems, report.offset_s);
	/* A capture's one batch gets the names with its hour. */
	if (stands_alone)
		neighbours_write_names(windows, false, batch);
	for (size_t i = 0; i < windows->group_count; i++) {
		const struct group *group = windows->groups[i];
		struct batch_row row = report;

		add_soliciting(batch, group, report.offset_s);
		row.counters = counters_of_service(group, false);
		if (tally_queries(&group->counts.recent) + group->lost_recently == 0 &&
		    counters_are_zero(&row.counters) &&
		    group->recent_answers.of[ANSWERS_ALL] == 0 &&
		    !(stands_alone && report.observed_ms > 0))
			continue;
		row.kind = ROW_SERVICE_MINUTE;
		row.lost_samples = group->lost_recently;
		row_set_counts(&row, &group->counts, false, &scratch);
		networks_of_minute(group, &scratch.networks);
		row.weighted = scratch.networks.weighted;
		row.answers = group->recent_answers;
		add_service_row(batch, group, &row, group->ases_reported);
		add_networks(batch, ROW_NETWORK_MINUTE, group->family, &row, &scratch.networks);
		add_routes(windows, group, batch);
		neighbours_write(windows, group, NEIGHBOURS_OF_MINUTE, batch);
	}
	free(scratch.networks.weighted);
}

static struct batch_row as_row_of(const struct group *group, size_t index, enum row_kind kind,
                                  const struct main_neighbour *mains)
{
	return (struct batch_row){
		.kind = kind,
		.is_remainder = index == REMAINDER_INDEX,
		.asn = group->ases[index].asn,
		.neighbour = mains[index].number,
		.neighbour_queries = mains[index].queries,
		.counters = counters_of_as(group, index, kind == ROW_AS_HOUR),
	};
}

static void add_as_periods(const struct windows *windows, const struct group *group,
                           struct buffer *batch)
{
	struct main_neighbour *mains = shares_main_neighbours(group, false);
	struct scratch scratch;

	for (size_t index = 0; index < group->as_count; index++) {
		const struct as_row *as = &group->ases[index];

		if (tally_queries(&as->counts.recent) == 0)
			continue;

		struct batch_row row = as_row_of(group, index, ROW_AS_PERIOD, mains);

		row.offset_s = windows->minute_s % HOUR_S / FIVE_MINUTES_S * FIVE_MINUTES_S;
		row_set_counts(&row, &as->counts, false, &scratch);
		batch_add_row(batch, &row);
		if (!as->name_is_sent)
			add_as_name(windows, batch, as->asn);
	}
	free(mains);
}

void rows_of_period(const struct windows *windows, struct buffer *batch)
{
	if (windows->config.traits.sends_each_window)
		neighbours_write_names(windows, true, batch);
	for (size_t i = 0; i < windows->group_count; i++) {
		add_service(batch, windows->groups[i]);
		add_as_periods(windows, windows->groups[i], batch);
	}
}

/* Which AS and prefix rows of the hour are written. */
struct selection {
	uint64_t least_as_queries;
	uint64_t least_prefix_queries;
	size_t as_ties; /* how many rows with exactly the least may still go in */
	size_t prefix_ties;
	bool is_snapshot; /* which has AS names and senders */
};

static bool is_selected(uint64_t queries, uint64_t least, size_t *ties)
{
	if (queries != least || *ties == 0)
		return queries > least;
	--*ties;
	return true;
}

static void add_as_hours(const struct windows *windows, const struct group *group,
                         struct selection *selection, struct scratch *scratch, struct buffer *batch)
{
	struct main_neighbour *mains = shares_main_neighbours(group, true);

	for (size_t index = 0; index < group->as_count; index++) {
		const struct as_row *as = &group->ases[index];

		if (!is_selected(counts_queries(&as->counts), selection->least_as_queries,
		                 &selection->as_ties))
			continue;

		struct batch_row row = as_row_of(group, index, ROW_AS_HOUR, mains);

		if (selection->is_snapshot)
			add_as_name(windows, batch, as->asn);
		row_set_counts(&row, &as->counts, true, scratch);
		batch_add_row(batch, &row);
	}
	free(mains);
}

static void add_prefix_hours(const struct group *group, struct selection *selection,
                             struct buffer *batch)
{
	struct batch_row row = {
		.kind = ROW_PREFIX_HOUR, .family = group->family, .is_remainder = true};
	const struct prefix_row *prefix;

	set_tally(&row, group->prefix_remainder);
	if (row_queries(&row) > 0)
		batch_add_row(batch, &row);
	row.is_remainder = false;
	MAP_FOR_EACH (prefix, &group->prefixes) {
		set_tally(&row, prefix_tally(prefix));
		if (!is_selected(row_queries(&row), selection->least_prefix_queries,
		                 &selection->prefix_ties))
			continue;
		row.prefix = map_key(prefix);
		row.asn = prefix->asn;
		row.neighbour = prefix->neighbour;
		memcpy(row.country, prefix->country, sizeof(prefix->country));
		batch_add_row(batch, &row);
	}
}

static void add_country_hours(const struct group *group, struct scratch *scratch,
                              struct buffer *batch)
{
	const struct sketch *sketch;

	MAP_FOR_EACH (sketch, &group->countries) {
		struct batch_row row = {.kind = ROW_COUNTRY_HOUR};

		if (map_key(sketch) != UNKNOWN_COUNTRY) {
			row.country[0] = (char)(map_key(sketch) >> 8);
			row.country[1] = (char)map_key(sketch);
		}
		set_sketch(&row, sketch, true, scratch);
		batch_add_row(batch, &row);
	}
}

static void add_hour(const struct windows *windows, struct selection *selection,
                     struct buffer *batch)
{
	struct scratch scratch;

	neighbours_write_names(windows, true, batch);
	scratch.histogram = NULL;
	scratch.networks.weighted = NULL;
	for (size_t i = 0; i < windows->group_count; i++) {
		const struct group *group = windows->groups[i];
		struct batch_row row = {
			.kind = ROW_SERVICE_HOUR,
			.observed_ms = windows->earlier_observed_ms + windows->minute_observed_ms,
			.lost_samples = group->lost_earlier + group->lost_recently,
			.answers = answers_of_hour(group),
			.counters = counters_of_service(group, true),
		};

		row_set_counts(&row, &group->counts, true, &scratch);
		if (row_queries(&row) + row.lost_samples + row.observed_ms == 0 &&
		    counters_are_zero(&row.counters))
			continue;
		networks_of_hour(group, &scratch.networks);
		row.weighted = scratch.networks.weighted;
		add_service_row(batch, group, &row, 0);
		add_networks(batch, ROW_NETWORK_HOUR, group->family, &row, &scratch.networks);
		if (windows->config.traits.omits_networks)
			continue;
		add_as_hours(windows, group, selection, &scratch, batch);
		add_prefix_hours(group, selection, batch);
		add_country_hours(group, &scratch, batch);
		neighbours_write(windows, group,
		                 selection->is_snapshot ? NEIGHBOURS_AND_SENDERS
		                                        : NEIGHBOURS_OF_HOUR,
		                 batch);
	}
	free(scratch.histogram);
	free(scratch.networks.weighted);
}

void rows_of_hour(const struct windows *windows, struct buffer *batch)
{
	add_hour(windows, &(struct selection){0}, batch);
}

/* `largest` holds the `limit` largest values so far, in ascending order. */
static void keep_largest(uint64_t *largest, size_t limit, uint64_t value)
{
	size_t place = 0;

	if (value <= largest[0])
		return;
	for (; place + 1 < limit && largest[place + 1] < value; place++)
		largest[place] = largest[place + 1];
	largest[place] = value;
}

static void select_busiest(const struct windows *windows, size_t limit, struct selection *selection)
{
	uint64_t *ases = xcalloc(limit, sizeof(*ases));
	uint64_t *prefixes = xcalloc(limit, sizeof(*prefixes));

	for (size_t i = 0; i < windows->group_count; i++) {
		const struct group *group = windows->groups[i];
		const struct prefix_row *prefix;

		for (size_t index = 0; index < group->as_count; index++)
			keep_largest(ases, limit, counts_queries(&group->ases[index].counts));
		MAP_FOR_EACH (prefix, &group->prefixes) {
			struct tally tally = prefix_tally(prefix);

			keep_largest(prefixes, limit, tally_queries(&tally));
		}
	}
	selection->least_as_queries = ases[0];
	selection->least_prefix_queries = prefixes[0];
	selection->as_ties = ases[0] ? limit : 0;
	selection->prefix_ties = prefixes[0] ? limit : 0;
	free(ases);
	free(prefixes);
}

void rows_of_busiest(const struct windows *windows, size_t limit, struct buffer *batch)
{
	struct selection selection = {.is_snapshot = true};

	if (limit > 0)
		select_busiest(windows, limit, &selection);
	add_hour(windows, &selection, batch);
}
