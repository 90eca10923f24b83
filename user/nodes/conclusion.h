/* The nodes that follow from a survey, by the method of Fan, Heidemann and Govindan, "Identifying
 * and Characterizing Anycast in the Domain Name System". Each stage reads the survey and what the
 * stages before it returned, and changes neither:
 *
 *   identities.h    which identities are foreign
 *   repetitions.h   which came from several targets
 *   proxies.h       which vantage points are behind a proxy
 *   links.h         which identities and routers the others saw together
 *   merge.h         the nodes
 *   judge.h         which nodes, and which further vantage points, are in doubt
 */
#pragma once

#include "nodes/merge.h"

/* Of one target. */
struct conclusion {
	const struct service *service;
	struct nodes nodes;
	struct finding *node_findings;
	struct finding *vantage_findings;
	bool is_mostly_foreign;
};

struct conclusions {
	const struct survey *survey; /* must outlive them, and not grow meanwhile */
	struct conclusion *items;    /* in the order of its services */
	uint32_t count;
};

struct conclusions conclusions_draw(const struct survey *survey);
void conclusions_free(struct conclusions *conclusions);
/* Of a list or pattern that does not fit. */
void conclusions_log_warnings(const struct conclusions *conclusions);

/* The node that a sighting speaks for, and the site of that. Each may be NOT_FOUND. */
uint32_t conclusion_node(const struct conclusion *conclusion, const struct sighting *sighting);
uint32_t conclusion_site(const struct conclusion *conclusion, const struct sighting *sighting);
