/* Joins identities and penultimate routers into nodes. */
#pragma once

#include "nodes/finding.h"
#include "nodes/identities.h"

struct node {
	uint32_t site; /* or NOT_FOUND */
	uint32_t vantages;
	struct string_list ids;
	struct string_list routers;
	struct string_list nameless_vantages;
	bool has_foreign_id;
};

struct nodes {
	struct node *items; /* the most seen first */
	uint32_t count;
	uint32_t *of_sighting; /* the node that each speaks for, or NOT_FOUND */
};

/* Leaves out what the vantage points with a finding saw. */
struct nodes nodes_merge(const struct identity_review *review,
                         const struct finding *vantage_findings, const struct sites *sites);
void nodes_free(struct nodes *nodes);

/* With numbers in their order, so that ns2 comes before ns10. */
void sort_texts(struct string_list *list);
