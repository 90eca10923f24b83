/* Which of a service's identities are not the operator's. */
#pragma once

#include "nodes/survey.h"

/* How one identity compares with the others. */
struct standing {
	uint64_t support; /* the vantage points that saw an identity like this one */
	bool is_foreign;
	bool is_odd_refusal; /* it came only with errors, and is unlike those that came without */
};

/* How many vantage points got what. */
struct reply_counts {
	uint32_t replied;
	uint32_t recursive;
	uint32_t named;
	uint32_t nameless;
};

struct identity_review {
	const struct service *service;
	struct standing *standings; /* by identity */
	uint64_t most_support;      /* that an identity could have */
	struct reply_counts counts;
	bool names_itself;      /* most vantage points that asked got an identity */
	bool is_mostly_foreign; /* by the pattern or the list alone, which is then likely wrong */
};

struct identity_review identities_review(const struct service *service, const struct sites *sites);
void identity_review_free(struct identity_review *review);

/* All zero for a sighting that is of no identity. */
struct standing standing_of(const struct identity_review *review, const struct sighting *sighting);
/* One that the vantage point got, or NULL. */
const char *foreign_identity(const struct identity_review *review, uint32_t vantage);
