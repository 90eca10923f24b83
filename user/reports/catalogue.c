#include "reports/catalogue.h"

#include "base/memory.h"

#include <string.h>

#define RANKS_CLIENTS (TAKES_AS | TAKES_COUNTRY | TAKES_NEIGHBOUR | TAKES_LIMIT)
#define SERVICE "service family=ip "
#define TOP_SITE "sites:7 top_site:3 top_site_share=at_top:8 "
#define BY "top_neighbour=by:3 "
#define RTT "samples retransmit_rate=retransmits:5 median_ms iqr_ms:2 cost_ms"
#define WEIGHTED " weighted_median_ms=weighted_ms:2 query_coverage=covers:3"

static const struct report reports[] = {
	{"sites", RANKS_CLIENTS, "queries", "service, family, site",
         SERVICE "site queries:6 query_share=share ases:7 resolvers:8 " RTT WEIGHTED, false},
	{"servers", TAKES_LIMIT, "queries", "service, family, site, server",
         SERVICE "site server queries:6 query_share=share answered_share=answered:2 " RTT WEIGHTED,
         false},
	{"neighbours", TAKES_NEIGHBOUR | TAKES_LIMIT, "queries", "service, family, site, neighbour",
         SERVICE
         "site neighbour queries:7 query_share=share samples:3 median_ms iqr_ms "
         "retransmit_rate=retransmits unfinished_rate=unfinished other_exit_share=other_exit "
         "other_exit=via:5 exit_share=exits:6 cost_ms:8",
         true},
	{"ases", RANKS_CLIENTS | TAKES_RESOLVERS, "queries", "service, family, asn",
         SERVICE "asn as_name query_share=share resolvers:9 " TOP_SITE BY RTT, true},
	{"prefixes", RANKS_CLIENTS | TAKES_LENGTHS, "queries", "service, family, prefix",
         "service prefix asn country=cc:2 queries:6 query_share=share top_site:3 " BY RTT, true},
	{"countries", RANKS_CLIENTS, "queries", "service, family, country",
         SERVICE "country query_share=share ases:6 resolvers:6 " TOP_SITE RTT, true},
	{"coverage", TAKES_AS, NULL, NULL,
         "hour " SERVICE "queries service_share:5 ases:3 as_coverage:3 as_query_coverage:4 "
         "prefixes:3 prefix_coverage:3 query_coverage solicited:2 converted:2 given_up:6",
         false},
	{"unsampled", RANKS_CLIENTS, NULL, NULL,
         "service prefix asn as_name country=cc queries query_share=share retransmitted:3", true},
	{"moves", TAKES_AS | TAKES_NEIGHBOUR | TAKES_LIMIT | TAKES_EARLIER_SPAN, "queries", NULL,
         SERVICE
         "asn as_name from_site=from from_neighbour=by to_site=to to_neighbour=by queries:5 moved_share=moved "
         "median_before_ms=before_ms:3 median_after_ms=after_ms:3 change_ms cost_ms",
         true},
	{"findings", RANKS_CLIENTS, "excess", NULL, NULL, true},
};

const struct report *report_named(const char *name)
{
	for (size_t i = 0; i < ARRAY_LENGTH(reports); i++) {
		if (strcmp(reports[i].name, name) == 0)
			return &reports[i];
	}
	return NULL;
}
