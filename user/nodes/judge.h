/* Nodes that are not the operator's, and replies that fit no node. */
#pragma once

#include "nodes/merge.h"

/* Returns a finding for each node, which may be none. */
struct finding *nodes_judge(const struct nodes *nodes, const struct identity_review *review,
                            const struct sites *sites);

/* Why the vantage point's replies are in doubt, or NULL. The caller frees it. */
char *suspect_evidence(const struct nodes *nodes, const struct finding *node_findings,
                       const struct identity_review *review, const struct sites *sites,
                       uint32_t vantage);
