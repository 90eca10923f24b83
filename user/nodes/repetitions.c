/* Beyond one service, a proxy gives itself away: it answers for every address, and with the same
 * name. So each identity is counted at the targets where it is the odd one out. */
#include "nodes/repetitions.h"

#include <stdlib.h>

enum { FEWEST_TARGETS = 3, FEWEST_CLEAR_TARGETS = 2 };

/* One identity, as one vantage point got it from targets at which it is odd. */
struct repetition {
	const struct service *first;
	uint32_t first_rival; /* the identity that the others got there */
	uint32_t targets;
	uint32_t clear_targets; /* where it is plainly the exception */
};

/* The two identities that most vantage points saw, or NOT_FOUND. */
static void find_commonest(const struct service *service, uint32_t commonest[2])
{
	uint32_t vantages[2] = {0, 0};

	commonest[0] = commonest[1] = NOT_FOUND;
	for (uint32_t i = 0; i < service->identities.count; i++) {
		uint32_t count = service_identity(service, i)->vantages;

		if (count <= vantages[1])
			continue;
		if (count > vantages[0]) {
			commonest[1] = commonest[0];
			vantages[1] = vantages[0];
			commonest[0] = i;
			vantages[0] = count;
		} else {
			commonest[1] = i;
			vantages[1] = count;
		}
	}
}

/* Whether a proxy may have made the reply. A refusal without an identity counts as one identity. */
static bool may_be_a_proxys(const struct identity_review *review, const struct sighting *sighting,
                            const struct sites *sites)
{
	if (sighting->kind == SEEN_REFUSAL)
		return review->names_itself &&
		       vantage_is_nameless(service_vantage(review->service, sighting->vantage));
	if (sighting->kind != SEEN_IDENTITY)
		return false;

	const struct node_identity *identity = service_identity(review->service, sighting->subject);

	/* With a list or pattern all targets are one operator's, whom a masquerader may imitate. */
	if (sites_can_map(sites))
		return standing_of(review, sighting).is_foreign && !identity->came_without_error;
	return identity->site == NOT_FOUND;
}

static char *repetition_name(const struct service *service, const struct sighting *sighting)
{
	return xasprintf("%u %s", service_vantage(service, sighting->vantage)->number,
	                 sighting_text(service, sighting));
}

/* Addresses on the same servers share their usual identities too. */
static bool are_related(const struct repetition *repetition, const struct service *service,
                        uint32_t rival)
{
	const struct name_index *first = &repetition->first->identities,
				*second = &service->identities;

	return name_index_find(first, second->names[rival]) != NOT_FOUND ||
	       name_index_find(second, first->names[repetition->first_rival]) != NOT_FOUND;
}

static void count_odd_identities(struct repetitions *repetitions,
                                 const struct identity_review *review)
{
	const struct service *service = review->service;
	uint32_t commonest[2];

	find_commonest(service, commonest);
	for (size_t i = 0; i < service->sighting_count; i++) {
		const struct sighting *sighting = &service->sightings[i];
		struct standing standing = standing_of(review, sighting);
		bool is_commonest =
			sighting->kind == SEEN_IDENTITY && sighting->subject == commonest[0];
		uint32_t rival = is_commonest ? commonest[1] : commonest[0];

		if (rival == NOT_FOUND || !may_be_a_proxys(review, sighting, repetitions->sites) ||
		    2 * standing.support > review->most_support)
			continue;

		char *name = repetition_name(service, sighting);
		uint32_t number = name_index_add(&repetitions->index, name);
		struct repetition *repetition = name_index_item(&repetitions->index, number);

		free(name);
		if (!repetition->first)
			*repetition = (struct repetition){.first = service, .first_rival = rival};
		else if (!standing.is_odd_refusal && are_related(repetition, service, rival))
			continue;
		repetition->targets++;
		if (3 * standing.support <= review->most_support)
			repetition->clear_targets++;
	}
}

struct repetitions repetitions_find(const struct identity_review *reviews, uint32_t count,
                                    const struct sites *sites)
{
	struct repetitions repetitions = {.sites = sites};

	name_index_init(&repetitions.index, sizeof(struct repetition), false);
	for (uint32_t i = 0; i < count; i++)
		count_odd_identities(&repetitions, &reviews[i]);
	return repetitions;
}

void repetitions_free(struct repetitions *repetitions)
{
	name_index_free(&repetitions->index);
}

char *repetition_evidence(const struct repetitions *repetitions,
                          const struct identity_review *review, const struct sighting *sighting)
{
	if (!may_be_a_proxys(review, sighting, repetitions->sites))
		return NULL;

	char *name = repetition_name(review->service, sighting);
	uint32_t number = name_index_find(&repetitions->index, name);

	free(name);
	if (number == NOT_FOUND)
		return NULL;

	const struct repetition *repetition = name_index_item(&repetitions->index, number);
	const char *identity = sighting_text(review->service, sighting);

	if (repetition->targets < FEWEST_TARGETS &&
	    repetition->clear_targets < FEWEST_CLEAR_TARGETS)
		return NULL;
	return xasprintf("%s came from %u addresses, such as %s, that tell others another identity",
	                 *identity ? identity : "a refusal", repetition->targets,
	                 repetition->first->target);
}
