/* Identities that one vantage point gets from several unrelated targets. */
#pragma once

#include "nodes/identities.h"

struct repetitions {
	const struct sites *sites;
	struct name_index index;
};

/* Takes the reviews of all targets, which must outlive the result. */
struct repetitions repetitions_find(const struct identity_review *reviews, uint32_t count,
                                    const struct sites *sites);
void repetitions_free(struct repetitions *repetitions);

/* Why they show a proxy to have made that reply, or NULL. The caller frees it. */
char *repetition_evidence(const struct repetitions *repetitions,
                          const struct identity_review *review, const struct sighting *sighting);
