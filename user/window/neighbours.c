/* Sums each service's traffic by the neighbour that brought it, and its handshakes by the one that
 * their SYN-ACKs left by. Once a neighbour is named, the rows add up to the service's: what came by
 * none has the number 0. A snapshot has the senders' rows in place of that one. */
#include "base/clock.h"
#include "base/number.h"
#include "window/state.h"

#include <stdlib.h>

/* Of each kind, over all services. A ccTLD at a large exchange has some 8,000 rows. Past the cap,
 * traffic counts for no neighbour, and its way out as untold. */
enum { MAX_ROWS = 50000 };

struct neighbour_row {
	struct two_windows counts;
	struct counter_sums counters;
};

struct exit_sums {
	uint64_t recent[EXIT_COUNTS];
	uint64_t hour[EXIT_COUNTS];
};

void neighbours_init(struct group *group)
{
	map_init(&group->neighbours, sizeof(struct neighbour_row));
	map_init(&group->exits, sizeof(struct exit_sums));
}

void neighbours_free(struct group *group)
{
	struct neighbour_row *row;

	MAP_FOR_EACH (row, &group->neighbours)
		counts_free(&row->counts);
	map_clear(&group->neighbours);
	map_clear(&group->exits);
}

/* NULL if there is no room. */
static inline void *open_row(struct map *rows, uint64_t key, size_t *total, size_t cap)
{
	void *row = map_find(rows, key);

	if (row || *total >= cap)
		return row;
	++*total;
	return map_add(rows, key);
}

static void add_exit(struct windows *windows, struct group *group, uint16_t neighbour,
                     const struct observation *handshake)
{
	uint16_t exit = handshake->passage.exit;
	enum exit_count kind = EXIT_SAMPLES;
	uint32_t count = 1;

	if (exit == EXIT_UNTOLD || (exit == EXIT_UNNAMED && neighbour == 0))
		return;
	if (handshake->kind == OBSERVED_RETRANSMITTED)
		kind = EXIT_RETRANSMITTED;
	if (handshake->kind == OBSERVED_UNFINISHED) {
		kind = EXIT_UNFINISHED;
		count = handshake->value;
	}

	struct exit_sums *sums =
		open_row(&group->exits, pair_key(neighbour, exit), &windows->exit_sums, MAX_ROWS);

	if (!sums)
		return;
	sums->recent[kind] += count;
	sums->hour[kind] += count;
	windows->neighbour_heard_in[exit] = windows->minute_of_hour + 1;
}

/* Also counts the way out of a handshake. */
static struct neighbour_row *arrive(struct windows *windows, struct group *group,
                                    const struct observation *observation)
{
	uint16_t neighbour = named_or_none(observation->passage.arrival);
	struct neighbour_row *row =
		open_row(&group->neighbours, neighbour + 1, &windows->neighbour_rows, MAX_ROWS);

	windows->neighbour_heard_in[neighbour] = windows->minute_of_hour + 1;
	if (!row)
		return map_get(&group->neighbours, 1);
	if (observation->kind == OBSERVED_UNFINISHED || is_handshake(observation))
		add_exit(windows, group, neighbour, observation);
	return row;
}

static void add_to_named(struct windows *windows, struct group *group,
                         const struct observation *observation, hll_register_t resolver)
{
	struct neighbour_row *row = arrive(windows, group, observation);

	windows->histogram_bytes += tally_add(&row->counts.recent, observation);
	if (resolver != NO_CLIENT)
		sketch_add(&row->counts.resolvers, resolver, &windows->sketch_bytes_left);
}

void neighbours_prefetch(const struct group *group, const struct observation *observation,
                         hll_register_t resolver)
{
	const struct neighbour_row *row =
		map_find(&group->neighbours, named_or_none(observation->passage.arrival) + 1);

	if (row)
		__builtin_prefetch(sketch_likely_place(&row->counts.resolvers, resolver));
}

void neighbours_add_unfinished(struct windows *windows, struct group *group,
                               const struct observation *handshakes)
{
	if (windows->config.neighbours.count > 0)
		counter_sums_add(&arrive(windows, group, handshakes)->counters, COUNTER_UNFINISHED,
		                 handshakes->value);
}

void neighbours_add_tcp_queries(struct windows *windows, struct group *group,
                                const struct observation *queries)
{
	if (windows->config.neighbours.count > 0)
		counter_sums_add(&arrive(windows, group, queries)->counters, COUNTER_TCP_QUERIES,
		                 queries->value);
}

/* Half of the rows are kept for senders with a handshake. */
static void add_to_sender(struct windows *windows, struct group *group,
                          const struct observation *observation)
{
	uint16_t sender = observation->passage.arrival ?: NO_SENDER;
	struct neighbour_row *row = open_row(&group->neighbours, sender + 1, &windows->sender_rows,
	                                     is_handshake(observation) ? MAX_ROWS : MAX_ROWS / 2);

	if (!row)
		row = map_get(&group->neighbours, NO_SENDER + 1);
	windows->histogram_bytes += tally_add(&row->counts.recent, observation);
}

void neighbours_add(struct windows *windows, struct group *group,
                    const struct observation *observation, hll_register_t resolver)
{
	if (windows->config.neighbours.count > 0)
		add_to_named(windows, group, observation, resolver);
	if (named_or_none(observation->passage.arrival) == 0 &&
	    windows->config.traits.lists_senders)
		add_to_sender(windows, group, observation);
}

void neighbours_close_minute(struct windows *windows, struct group *group)
{
	struct neighbour_row *row;
	struct exit_sums *sums;

	MAP_FOR_EACH (row, &group->neighbours) {
		counts_move_to_hour(windows, &row->counts);
		memset(row->counters.recent, 0, sizeof(row->counters.recent));
	}
	MAP_FOR_EACH (sums, &group->exits)
		memset(sums->recent, 0, sizeof(sums->recent));
}

/* Something of one neighbour, for sorting by that. */
struct piece {
	uint16_t neighbour;
	union {
		struct tally tally;
		struct exit exit;
	};
};

struct pieces {
	struct piece *items;
	size_t count;
	size_t capacity;
	size_t next;
};

static void add_piece(struct pieces *pieces, struct piece piece)
{
	pieces->items =
		array_reserve(pieces->items, &pieces->capacity, pieces->count + 1, sizeof(piece));
	pieces->items[pieces->count++] = piece;
}

static int compare_pieces(const void *a, const void *b)
{
	return ((const struct piece *)a)->neighbour - ((const struct piece *)b)->neighbour;
}

/* The neighbours must be asked for in ascending order. */
static const struct piece *next_piece(struct pieces *pieces, uint16_t neighbour)
{
	while (pieces->next < pieces->count && pieces->items[pieces->next].neighbour < neighbour)
		pieces->next++;
	if (pieces->next == pieces->count || pieces->items[pieces->next].neighbour != neighbour)
		return NULL;
	return &pieces->items[pieces->next++];
}

static void sort_pieces(struct pieces *pieces, int (*compare)(const void *, const void *))
{
	if (pieces->count > 0)
		qsort(pieces->items, pieces->count, sizeof(*pieces->items), compare);
}

static void add_timed_share(void *pieces, route_t route, struct tally tally)
{
	if (histogram_length(tally.histogram) > 0)
		add_piece(pieces, (struct piece){route_neighbour(route), .tally = tally});
}

static void weigh_neighbour(struct pieces *shares, uint16_t neighbour, struct histogram **weighted)
{
	struct weights weights = {0};

	for (const struct piece *share; (share = next_piece(shares, neighbour));)
		weights_add(&weights, &share->tally);
	weights_round(&weights, weighted);
}

/* Of each neighbour's exits its own comes first, and then the busiest. */
static int compare_exit_pieces(const void *first, const void *second)
{
	const struct piece *a = first, *b = second;

	return compare_pieces(a, b)
	               ?: (b->exit.neighbour == b->neighbour) - (a->exit.neighbour == a->neighbour)
	               ?: compare_u64(exit_handshakes(&b->exit), exit_handshakes(&a->exit))
	               ?: a->exit.neighbour - b->exit.neighbour;
}

static void collect_exits(const struct group *group, bool whole_hour, struct pieces *pieces)
{
	const struct exit_sums *sums;

	MAP_FOR_EACH (sums, &group->exits) {
		uint64_t pair = map_key(sums) - 1;
		struct piece piece = {pair >> 32, .exit.neighbour = (uint16_t)pair};

		memcpy(piece.exit.of, whole_hour ? sums->hour : sums->recent,
		       sizeof(piece.exit.of));
		if (exit_handshakes(&piece.exit) > 0)
			add_piece(pieces, piece);
	}
	sort_pieces(pieces, compare_exit_pieces);
}

static int compare_exits(const void *a, const void *b)
{
	return ((const struct exit *)a)->neighbour - ((const struct exit *)b)->neighbour;
}

/* Those that find no place are added to the unnamed, so the share that leaves elsewhere holds. */
static size_t list_exits(struct pieces *pieces, uint16_t neighbour, struct exit exits[MAX_EXITS])
{
	struct exit unnamed = {.neighbour = EXIT_UNNAMED};
	size_t count = 0;

	for (const struct piece *piece; (piece = next_piece(pieces, neighbour));) {
		if (piece->exit.neighbour != EXIT_UNNAMED && count < MAX_EXITS - 1) {
			exits[count++] = piece->exit;
			continue;
		}
		for (int kind = 0; kind < EXIT_COUNTS; kind++)
			unnamed.of[kind] += piece->exit.of[kind];
	}
	if (exit_handshakes(&unnamed) > 0)
		exits[count++] = unnamed;
	qsort(exits, count, sizeof(*exits), compare_exits);
	return count;
}

/* What the rows point to while they are written. */
struct writing {
	struct scratch scratch;
	struct histogram *weighted;
	struct pieces shares;
	struct pieces exit_pieces;
	struct exit exits[MAX_EXITS];
};

static void write_row(const struct neighbour_row *sums, struct batch_row row,
                      struct writing *writing, struct buffer *batch)
{
	bool whole_hour = row.kind == ROW_NEIGHBOUR_HOUR;
	bool is_sender = row.neighbour >= FIRST_SENDER;

	row.counters = counters_from(&sums->counters, is_sender ? 0 : AS_COUNTERS, whole_hour);
	row_set_counts(&row, &sums->counts, whole_hour, &writing->scratch);
	if (row_queries(&row) == 0 && counters_are_zero(&row.counters))
		return;
	row.sketch_is_lost |= is_sender;
	weigh_neighbour(&writing->shares, row.neighbour, &writing->weighted);
	row.weighted = writing->weighted;
	row.exits = writing->exits;
	row.exit_count = list_exits(&writing->exit_pieces, row.neighbour, writing->exits);
	batch_add_row(batch, &row);
}

void neighbours_write(const struct windows *windows, const struct group *group,
                      enum neighbour_rows which, struct buffer *batch)
{
	bool whole_hour = which != NEIGHBOURS_OF_MINUTE;
	struct batch_row row = {.kind = whole_hour ? ROW_NEIGHBOUR_HOUR : ROW_NEIGHBOUR_MINUTE,
	                        .offset_s = windows->minute_s % HOUR_S,
	                        .neighbour = which == NEIGHBOURS_AND_SENDERS ? 1 : 0};
	size_t last =
		which == NEIGHBOURS_AND_SENDERS ? NO_SENDER : windows->config.neighbours.count;

	if (group->neighbours.count == 0 || last == 0)
		return;

	struct writing *writing = xcalloc(1, sizeof(*writing));

	if (windows->config.neighbours.count > 0)
		shares_visit(windows, group, whole_hour, add_timed_share, &writing->shares);
	sort_pieces(&writing->shares, compare_pieces);
	collect_exits(group, whole_hour, &writing->exit_pieces);
	for (; row.neighbour <= last; row.neighbour++) {
		const struct neighbour_row *sums = map_find(&group->neighbours, row.neighbour + 1);

		if (sums)
			write_row(sums, row, writing, batch);
	}
	free(writing->scratch.histogram);
	free(writing->weighted);
	free(writing->shares.items);
	free(writing->exit_pieces.items);
	free(writing);
}

void neighbours_write_names(const struct windows *windows, bool whole_hour, struct buffer *batch)
{
	const struct neighbour_list *named = &windows->config.neighbours;

	for (size_t number = 1; number <= named->count; number++) {
		const struct neighbour *neighbour = &named->items[number - 1];
		uint8_t heard_in = windows->neighbour_heard_in[number];

		if (whole_hour ? heard_in != 0 : heard_in == windows->minute_of_hour + 1)
			batch_add_row(batch,
			              &(struct batch_row){.kind = ROW_NEIGHBOUR,
			                                  .name = neighbour->name,
			                                  .neighbour = number,
			                                  .asns = neighbour->asns,
			                                  .asn_count = neighbour->asn_count});
	}
}
