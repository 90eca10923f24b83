/* Which identities were seen behind which blocks of routers. */
#pragma once

#include "nodes/finding.h"
#include "nodes/survey.h"

struct node_link {
	uint32_t identity;
	uint32_t block;
	uint32_t vantages;
};

struct node_links {
	struct node_link *items; /* the most seen first; the caller frees them */
	size_t count;
};

/* Leaves out what the vantage points with a finding saw. */
struct node_links links_find(const struct service *service, const struct finding *vantage_findings);
