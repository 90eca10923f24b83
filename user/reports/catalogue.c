#include "reports/catalogue.h"

#include "base/memory.h"

#include <string.h>

#define RANKS_CLIENTS (TAKES_AS | TAKES_COUNTRY | TAKES_NEIGHBOUR | TAKES_LIMIT)

/* clang-format off */
#define SERVICE {.name = "service"}, {.name = "family", .heading = "ip"}
#define TOP_SITE \
	{.name = "sites", .rank = 7}, \
	{.name = "top_site", .rank = 3}, \
	{.name = "top_site_share", .heading = "at_top", .rank = 8}
#define RTT \
	{.name = "samples"}, \
	{.name = "retransmit_rate", .heading = "retransmits", .rank = 5}, \
	{.name = "median_ms"}, \
	{.name = "iqr_ms", .rank = 2}, \
	{.name = "cost_ms"}
#define WEIGHTED \
	{.name = "weighted_median_ms", .heading = "weighted_ms", .rank = 2}, \
	{.name = "query_coverage", .heading = "covers", .rank = 3}
/* clang-format on */

static const struct shown_column sites[] = {
	SERVICE,
	{.name = "site"},
	{.name = "queries", .rank = 6},
	{.name = "query_share", .heading = "share"},
	{.name = "ases", .rank = 7},
	{.name = "resolvers", .rank = 8},
	RTT,
	WEIGHTED,
	{0},
};

static const struct shown_column servers[] = {
	SERVICE,
	{.name = "site"},
	{.name = "server"},
	{.name = "queries", .rank = 6},
	{.name = "query_share", .heading = "share"},
	{.name = "answered_share", .heading = "answered", .rank = 2},
	RTT,
	WEIGHTED,
	{0},
};

static const struct shown_column neighbours[] = {
	SERVICE,
	{.name = "site"},
	{.name = "neighbour"},
	{.name = "queries", .rank = 7},
	{.name = "query_share", .heading = "share"},
	{.name = "samples", .rank = 3},
	{.name = "median_ms"},
	{.name = "iqr_ms"},
	{.name = "retransmit_rate", .heading = "retransmits"},
	{.name = "unfinished_rate", .heading = "unfinished"},
	{.name = "other_exit_share", .heading = "other_exit"},
	{.name = "other_exit", .heading = "via", .rank = 5},
	{.name = "exit_share", .heading = "exits", .rank = 6},
	{.name = "cost_ms", .rank = 8},
	{0},
};

static const struct shown_column ases[] = {
	SERVICE,
	{.name = "asn"},
	{.name = "as_name"},
	{.name = "query_share", .heading = "share"},
	{.name = "resolvers", .rank = 9},
	TOP_SITE,
	{.name = "top_neighbour", .heading = "by", .rank = 3},
	RTT,
	{0},
};

static const struct shown_column prefixes[] = {
	{.name = "service"},
	{.name = "prefix"},
	{.name = "asn"},
	{.name = "country", .heading = "cc", .rank = 2},
	{.name = "queries", .rank = 6},
	{.name = "query_share", .heading = "share"},
	{.name = "top_site", .rank = 3},
	{.name = "top_neighbour", .heading = "by", .rank = 3},
	RTT,
	{0},
};

static const struct shown_column countries[] = {
	SERVICE,
	{.name = "country"},
	{.name = "query_share", .heading = "share"},
	{.name = "ases", .rank = 6},
	{.name = "resolvers", .rank = 6},
	TOP_SITE,
	RTT,
	{0},
};

static const struct shown_column coverage[] = {
	{.name = "hour"},
	SERVICE,
	{.name = "queries"},
	{.name = "service_share", .rank = 5},
	{.name = "ases", .rank = 3},
	{.name = "as_coverage", .rank = 3},
	{.name = "as_query_coverage", .rank = 4},
	{.name = "prefixes", .rank = 3},
	{.name = "prefix_coverage", .rank = 3},
	{.name = "query_coverage"},
	{.name = "solicited", .rank = 2},
	{.name = "converted", .rank = 2},
	{.name = "given_up", .rank = 6},
	{0},
};

static const struct shown_column unsampled[] = {
	{.name = "service"},
	{.name = "prefix"},
	{.name = "asn"},
	{.name = "as_name"},
	{.name = "country", .heading = "cc"},
	{.name = "queries"},
	{.name = "query_share", .heading = "share"},
	{.name = "retransmitted", .rank = 3},
	{0},
};

static const struct shown_column moves[] = {
	SERVICE,
	{.name = "asn"},
	{.name = "as_name"},
	{.name = "from_site", .heading = "from"},
	{.name = "from_neighbour", .heading = "by"},
	{.name = "to_site", .heading = "to"},
	{.name = "to_neighbour", .heading = "by"},
	{.name = "queries", .rank = 5},
	{.name = "moved_share", .heading = "moved"},
	{.name = "median_before_ms", .heading = "before_ms", .rank = 3},
	{.name = "median_after_ms", .heading = "after_ms", .rank = 3},
	{.name = "change_ms"},
	{.name = "cost_ms"},
	{0},
};

static const struct report reports[] = {
	{"sites", RANKS_CLIENTS | TAKES_SORT_BY_CHANGE, "queries", sites, false},
	{"servers", TAKES_LIMIT | TAKES_SORT_BY_CHANGE, "queries", servers, false},
	{"neighbours", TAKES_NEIGHBOUR | TAKES_LIMIT | TAKES_SORT_BY_CHANGE, "queries", neighbours,
         true},
	{"ases", RANKS_CLIENTS | TAKES_RESOLVERS | TAKES_SORT_BY_CHANGE, "queries", ases, true},
	{"prefixes", RANKS_CLIENTS | TAKES_LENGTHS | TAKES_SORT_BY_CHANGE, "queries", prefixes,
         true},
	{"countries", RANKS_CLIENTS | TAKES_SORT_BY_CHANGE, "queries", countries, true},
	{"coverage", TAKES_AS, NULL, coverage, false},
	{"unsampled", RANKS_CLIENTS, NULL, unsampled, true},
	{"moves", TAKES_AS | TAKES_NEIGHBOUR | TAKES_LIMIT | TAKES_EARLIER_SPAN, "queries", moves,
         true},
	{"findings", RANKS_CLIENTS, "excess", NULL, true},
};

const struct report *report_named(const char *name)
{
	for (size_t i = 0; i < ARRAY_LENGTH(reports); i++) {
		if (strcmp(reports[i].name, name) == 0)
			return &reports[i];
	}
	return NULL;
}
