/* The inside of the windows, shared by the files of this folder. */
#pragma once

#include "base/map.h"
#include "base/name_index.h"
#include "window/tally.h"
#include "window/windows.h"

/* Traffic is added to the short window only, which is added to the hour when it closes. */
struct two_windows {
	struct tally recent;
	struct sketch resolvers; /* of the hour */
	struct tally earlier;
};

struct as_row {
	struct two_windows counts;
	uint32_t asn;
	uint16_t country;        /* the key of all its clients' country, if they have only one */
	uint16_t neighbour : 11; /* that brought all its traffic, unless it is split */
	uint16_t is_split : 1;
	uint16_t name_is_sent : 1;
};

/* The fields of the minute hold only while `minute` is the windows' own. */
struct prefix_row {
	uint64_t udp_queries : 52;
	uint64_t neighbour : 11; /* that brought the most queries */
	uint64_t is_split : 1;   /* its traffic is also in shares */
	uint64_t further_queries;
	struct histogram *histogram;
	uint32_t retransmitted;
	uint32_t asn;
	uint32_t as_index; /* in the group's rows */
	char country[2];
	bool as_index_holds;     /* for every client in the prefix, so that no lookup is needed */
	uint8_t minute;          /* in the hour */
	uint32_t minute_queries; /* that are no handshake */
	uint32_t minute_place;   /* among the group's minute_prefixes, from 1; or 0 */
};

/* The handshakes of a prefix in the current minute. */
struct minute_prefix {
	prefix_t prefix;
	struct histogram *histogram;
	uint32_t retransmitted;
};

/* What one neighbour brought of a prefix that came by several. */
struct prefix_share {
	route_t route;
	uint64_t queries; /* of the hour */
	struct tally of_hour;
	struct tally of_minute; /* only while `minute` is the windows' own */
	uint8_t minute;
};

struct counter_sums {
	uint64_t recent[COUNTERS]; /* of a service's or neighbour's minute, or an AS's period */
	uint64_t hour[COUNTERS];
};

struct route_sums {
	uint64_t queries;
	uint64_t samples;
	uint64_t retransmitted;
	uint64_t unfinished;
	double timed_queries; /* of the prefixes with a sample */
	double rtt_sum_us;    /* their medians, each times its queries */
};

enum { REMAINDER_INDEX = 0 };

/* A country's key is its two letters. These others cannot be letters. */
enum { NO_CLIENT_YET = 0, UNKNOWN_COUNTRY = 1, SEVERAL_COUNTRIES = 2 };

/* The rows of one service and family. */
struct group {
	char service[MAX_NAME_LENGTH + 1];
	int family;
	struct address server;       /* one of its addresses; :: for OTHER_SERVICE */
	struct address timed_server; /* the last that a handshake was timed at, or :: */
	bool is_unconfirmed;         /* unnamed, and not known to answer */
	struct two_windows counts;
	struct counter_sums counters;
	uint64_t lost_recently;
	uint64_t lost_earlier;
	struct solicit_counts solicit_counts; /* of the minute */
	struct answer_counts recent_answers;
	struct answer_counts earlier_answers;
	bool has_answered;   /* in this part */
	bool has_answer_gap; /* an earlier minute had UDP queries, and its answers are unknown */

	struct as_row *ases; /* the first is the remainder */
	size_t as_count;
	size_t as_capacity;
	size_t ases_reported; /* how many of them minute rows have listed */
	struct map as_indexes;
	struct map as_counters; /* the counter_sums of each AS that has any */

	struct map prefixes;
	size_t prefixes_with_handshake;
	struct minute_prefix *minute_prefixes;
	size_t minute_prefix_count;
	size_t minute_prefix_capacity;
	struct tally prefix_remainder;
	struct map routes;    /* the route_sums of the minute that no prefix row holds */
	struct map countries; /* the sketch of each; their counts are summed from the prefixes */

	struct map neighbours; /* the row of each neighbour and sender */
	struct map exits;      /* the handshakes of each pair of arrival and exit */
	struct map prefix_shares;
	struct map as_shares;
};

struct server_entry {
	struct address address;
	struct group *group;
};

enum { RECENT_SERVERS = 16 };

struct windows {
	struct windows_config config;
	uint8_t part[PART_ID_SIZE];
	int64_t minute_s;
	uint8_t minute_of_hour;
	uint64_t minute_observed_ms;
	uint64_t earlier_observed_ms;
	uint64_t dropped_batches;
	bool misses_answers; /* in this minute */

	struct group **groups;
	size_t group_count;
	size_t group_capacity;
	struct map servers; /* the group of each groups_key() */
	struct group *other_groups[2];
	size_t unconfirmed_servers;
	struct map confirmed; /* addresses that have answered, but found no room for a group */
	struct server_entry recent_servers[RECENT_SERVERS];
	struct map answering; /* the keys of the servers that have answered, in any hour */
	uint64_t seed;

	struct windows_usage usage;
	size_t histogram_bytes;
	size_t minute_bytes; /* of all minute_prefixes */
	size_t route_sums;   /* in the routes of all groups */
	size_t as_counters;  /* likewise, as are the next five */
	size_t neighbour_rows;
	size_t sender_rows;
	size_t exit_sums;
	size_t prefix_shares;
	size_t as_shares;
	/* The last minute of the part, from 1, in which each neighbour had traffic; or 0. */
	uint8_t neighbour_heard_in[MAX_NEIGHBOURS + 1];
	size_t sketch_bytes_left;
	struct buffer whole_part; /* the batch that is being filled */
};

static inline uint64_t counts_queries(const struct two_windows *counts)
{
	return tally_queries(&counts->recent) + tally_queries(&counts->earlier);
}

static inline struct tally prefix_tally(const struct prefix_row *row)
{
	return (struct tally){row->udp_queries, row->retransmitted, row->histogram,
	                      row->further_queries};
}

/* Its further queries count as UDP, as nothing of a minute tells the two apart. */
static inline struct tally prefix_minute_tally(const struct windows *windows,
                                               const struct group *group,
                                               const struct prefix_row *row)
{
	if (row->minute != windows->minute_of_hour)
		return (struct tally){0};
	if (row->minute_place == 0)
		return (struct tally){.udp_queries = row->minute_queries};

	const struct minute_prefix *minute = &group->minute_prefixes[row->minute_place - 1];

	return (struct tally){row->minute_queries, minute->retransmitted, minute->histogram, 0};
}

static inline route_t route_of_prefix(const struct prefix_row *prefix, uint16_t neighbour)
{
	return route_of(prefix->asn, country_number(prefix->country), neighbour);
}

static inline bool has_handshake(const struct prefix_row *row)
{
	return row->histogram || row->retransmitted;
}

/* groups.c. The group of a server address, or NULL if the address is to be ignored. */
struct group *groups_find(struct windows *windows, const struct address *server);
/* Stands for the address's group in maps. 0 if the address is to be ignored. */
uint64_t groups_key(const struct windows *windows, const struct address *server);
/* Notes that the address has answered a query or a SYN. */
void groups_confirm(struct windows *windows, const struct address *server);
/* Empties every group for a new part. With `drop_idle`, unnamed ones without traffic go. */
void groups_reset(struct windows *windows, bool drop_idle);
void groups_free(struct windows *windows);
void group_free_minute_prefixes(struct group *group);
void counts_free(struct two_windows *counts);

/* windows.c */
void counts_move_to_hour(struct windows *windows, struct two_windows *counts);

static inline struct server_entry *recent_server(struct windows *windows,
                                                 const struct address *server)
{
	return &windows->recent_servers[(server->words[3] ^ server->words[1]) * 0x9e3779b1U >> 28];
}

/* groups_find() behind a cache. */
static inline struct group *group_of(struct windows *windows, const struct address *server)
{
	struct server_entry *recent = recent_server(windows, server);

	if (!recent->group || !address_equal(&recent->address, server))
		*recent = (struct server_entry){*server, groups_find(windows, server)};
	return recent->group;
}

/* The same for an address that has just answered. */
static inline struct group *confirmed_group_of(struct windows *windows,
                                               const struct address *server)
{
	struct group *group = group_of(windows, server);

	if (!group || !group->is_unconfirmed)
		return group;
	groups_confirm(windows, server);
	return group_of(windows, server);
}

/* prefetch.c. Finds the group of each observation, or NULL, and its client's register. */
enum { CLIENTS_AT_ONCE = ASMAP_PREFETCH_LIMIT };
void prepare_run(struct windows *windows, const struct observation *observations, size_t count,
                 struct group **groups, hll_register_t *registers);

/* answers.c */
void answers_add(struct windows *windows, const struct observation *answers);
void answers_add_solicited(struct group *group);
struct answer_counts answers_of_hour(const struct group *group);
/* Before the minute's queries move to the hour. */
void answers_close_minute(struct group *group);

/* counters.c */
void counter_sums_add(struct counter_sums *sums, enum counter counter, uint64_t value);
/* `sums` may be NULL. */
struct row_counters counters_from(const struct counter_sums *sums, uint32_t known, bool whole_hour);
void counters_add(struct group *group, enum counter counter, uint64_t value);
void counters_add_to_as(struct windows *windows, struct group *group, uint32_t asn,
                        enum counter counter, uint64_t value);
struct row_counters counters_of_service(const struct group *group, bool whole_hour);
struct row_counters counters_of_as(const struct group *group, size_t index, bool whole_hour);
bool counters_are_zero(const struct row_counters *counters);
void counters_close_minute(struct group *group);
void counters_close_period(struct group *group);

/* networks.c. The caller frees `weighted`, which starts as NULL and may be used again. */
struct networks {
	struct busy_prefix busiest[MAX_NETWORKS];
	size_t count;
	struct histogram *weighted;
};

_Static_assert(NETWORKS_A_MINUTE <= MAX_NETWORKS && NETWORKS_AN_HOUR <= MAX_NETWORKS, "too many");

/* Each sample counts as its tally's queries over its samples. Starts zeroed. */
struct weights {
	double of_bucket[HISTOGRAM_BUCKETS];
};

void weights_add(struct weights *weights, const struct tally *tally);
void weights_round(const struct weights *weights, struct histogram **histogram);

void networks_of_minute(const struct group *group, struct networks *networks);
void networks_of_hour(const struct group *group, struct networks *networks);

/* routes.c */
struct route_sample {
	struct route routes[MAX_ROUTES];
	size_t count;
	float threshold;
};

/* For what no prefix's row or share holds. A tally is a prefix's, of this minute. */
void routes_add_tally(struct windows *windows, struct group *group, route_t route,
                      const struct tally *tally);
void routes_add_unfinished(struct windows *windows, struct group *group, route_t route,
                           uint32_t count);
void routes_add_observation(struct windows *windows, struct group *group, route_t route,
                            const struct observation *observation);
void routes_of_minute(const struct windows *windows, const struct group *group,
                      struct route_sample *sample);

/* shares.c */
void shares_init(struct group *group);
void shares_free(struct group *group);
/* For an observation that is not yet in the row, if that is split or has another neighbour. */
void shares_add_to_prefix(struct windows *windows, struct group *group, struct prefix_row *prefix,
                          const struct observation *observation);
void shares_add_to_as(struct windows *windows, struct group *group, size_t index,
                      const struct observation *observation);
void shares_prefetch_as(const struct group *group, const struct as_row *as,
                        const struct observation *observation);
void shares_close_period(struct group *group);

struct main_neighbour {
	uint16_t number;
	uint64_t queries;
};

/* Of each AS row. The caller frees them. */
struct main_neighbour *shares_main_neighbours(const struct group *group, bool whole_hour);

/* Visits what each neighbour brought of each prefix, split or not. */
typedef void share_visitor(void *context, route_t route, struct tally tally);
void shares_visit(const struct windows *windows, const struct group *group, bool whole_hour,
                  share_visitor *visit, void *context);

/* neighbours.c */
enum { NO_CLIENT = 0 }; /* a register that no address has */
enum neighbour_rows { NEIGHBOURS_OF_MINUTE, NEIGHBOURS_OF_HOUR, NEIGHBOURS_AND_SENDERS };

void neighbours_init(struct group *group);
void neighbours_free(struct group *group);
void neighbours_add(struct windows *windows, struct group *group,
                    const struct observation *observation, hll_register_t resolver);
void neighbours_prefetch(const struct group *group, const struct observation *observation,
                         hll_register_t resolver);
void neighbours_add_unfinished(struct windows *windows, struct group *group,
                               const struct observation *handshakes);
/* To the counter alone. */
void neighbours_add_tcp_queries(struct windows *windows, struct group *group,
                                const struct observation *queries);
void neighbours_close_minute(struct windows *windows, struct group *group);
/* The rows follow their service's. */
void neighbours_write(const struct windows *windows, const struct group *group,
                      enum neighbour_rows which, struct buffer *batch);
void neighbours_write_names(const struct windows *windows, bool whole_hour, struct buffer *batch);

/* rows.c. What a row points to while it is written. The caller frees the histograms. */
struct scratch {
	hll_register_t registers[SKETCH_REGISTERS];
	struct histogram *histogram;
	struct networks networks;
};

/* After its counters, as it sets one of those. */
void row_set_counts(struct batch_row *row, const struct two_windows *counts, bool whole_hour,
                    struct scratch *scratch);

/* Each adds the rows of one window to a batch, and changes nothing. */
void rows_of_minute(const struct windows *windows, struct buffer *batch);
void rows_of_period(const struct windows *windows, struct buffer *batch);
void rows_of_hour(const struct windows *windows, struct buffer *batch);
void rows_of_busiest(const struct windows *windows, size_t limit, struct buffer *batch);
