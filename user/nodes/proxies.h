/* The vantage points whose replies came from something on the way, and not from a node. */
#pragma once

#include "nodes/finding.h"
#include "nodes/repetitions.h"

/* Returns a finding for each vantage point, which may be none. */
struct finding *proxies_find(const struct identity_review *review,
                             const struct repetitions *repetitions);
