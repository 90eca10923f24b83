/* The verdict on a service, and how the nodes found compare with the operator's list. */
#pragma once

#include "nodes/survey.h"

struct score {
	const char *verdict;
	uint32_t ids;
	uint32_t routers;
	uint32_t sites;
	uint32_t proxies;
	uint32_t suspects;
	uint32_t masquerading;
	uint32_t listed; /* sites that serve the target's family */
	uint32_t found;
	uint32_t overcounts;
	uint32_t *witnesses; /* for each site found: the vantage points that saw it. Free it. */
};

struct score score_service(const struct service *service, const struct sites *sites);

/* The mean number of listed sites found, over every choice of `chosen` among `all` vantage
 * points. */
double score_expected_sites(const struct score *score, uint32_t chosen, uint32_t all);
