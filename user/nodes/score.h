/* The verdict on a service, and how the nodes found compare with the operator's list. */
#pragma once

#include "nodes/conclusion.h"

enum verdict {
	VERDICT_ANYCAST,
	VERDICT_POSSIBLE_ANYCAST,
	VERDICT_UNICAST,
	VERDICT_UNKNOWN,
	VERDICTS
};

struct score {
	enum verdict verdict;
	uint32_t ids;
	uint32_t routers;
	uint32_t sites;
	uint32_t proxies;
	uint32_t suspects;
	uint32_t masquerading;
	uint32_t listed; /* sites that serve the target's family */
	uint32_t found;
	uint32_t overcounts;
	uint32_t *vantages_by_site; /* that reached it. Free it. */
};

struct score score_service(const struct conclusion *conclusion, const struct sites *sites);
const char *verdict_name(enum verdict verdict);

/* Whether the site is listed, and serves the family of the service. */
bool site_is_expected(const struct service *service, const struct site *site);

/* The mean number of listed sites found, over every choice of so many vantage points. */
double score_expected_sites(const struct score *score, const struct service *service,
                            const struct sites *sites, uint32_t chosen);
