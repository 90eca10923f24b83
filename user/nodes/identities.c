/* A pattern alone decides which identities are the operator's. A list shows what the operator's
 * names look like, and so does the majority of the vantage points. */
#include "nodes/identities.h"

#include <stdlib.h>

/* Without a list, a name is foreign only if four in five vantage points see names of common
 * shapes. Proxies reach under 1% of Atlas's probes, so a shape that 2% see is common. */
enum { CLEAR_MAJORITY_PERCENT = 80, COMMON_PERCENT = 2 };
enum { FEWEST_FOR_MAJORITY = 3, FEWEST_FOR_MINORITY = 10 };

/* Learns from the replies without an error, unless errors are the rule. Returns their weight. */
static uint64_t learn(const struct service *service, struct shapes *seen, struct shapes *unlisted)
{
	uint64_t with_success = 0, with_errors = 0;

	for (uint32_t i = 0; i < service->identities.count; i++) {
		const struct node_identity *identity = service_identity(service, i);

		if (identity->came_without_error)
			with_success += identity->vantages;
		else
			with_errors += identity->vantages;
	}
	for (uint32_t i = 0; i < service->identities.count; i++) {
		const struct node_identity *identity = service_identity(service, i);

		if (!identity->came_without_error && with_errors <= with_success)
			continue;
		shapes_add(seen, service->identities.names[i], identity->vantages);
		if (identity->site == NOT_FOUND)
			shapes_add(unlisted, service->identities.names[i], identity->vantages);
	}
	return with_errors > with_success ? with_success + with_errors : with_success;
}

static bool is_common(const struct shapes *seen, const char *identity, uint64_t total)
{
	return 100 * shapes_support(seen, identity, LIKE_SEVERAL) >= COMMON_PERCENT * total;
}

/* It takes more to overrule a list. Listed names lend no support, or a stranger could borrow it
 * with one word of theirs. */
static bool is_widespread(const struct shapes *unlisted, const char *identity, uint64_t total)
{
	uint64_t support = shapes_support(unlisted, identity, LIKE_SEVERAL);

	if (total >= FEWEST_FOR_MAJORITY && 2 * support > total)
		return true;
	return support >= FEWEST_FOR_MINORITY && is_common(unlisted, identity, total);
}

static bool has_clear_majority(const struct service *service, const struct shapes *seen,
                               uint64_t total)
{
	uint64_t common = 0;

	for (uint32_t i = 0; i < service->identities.count; i++) {
		if (is_common(seen, service->identities.names[i], total))
			common += service_identity(service, i)->vantages;
	}
	return 100 * common >= CLEAR_MAJORITY_PERCENT * total;
}

/* Revises what the list says by what the majority saw. */
static void compare_shapes(struct identity_review *review, const struct sites *sites)
{
	const struct service *service = review->service;
	struct shapes seen, unlisted;

	shapes_init(&seen);
	shapes_init(&unlisted);

	uint64_t total = learn(service, &seen, &unlisted);
	bool is_clear = has_clear_majority(service, &seen, total);

	for (uint32_t i = 0; i < service->identities.count; i++) {
		struct standing *standing = &review->standings[i];
		const char *name = service->identities.names[i];

		standing->support = shapes_support(&seen, name, LIKE_IN_FORM);
		if (service_identity(service, i)->site != NOT_FOUND || sites->has_pattern)
			continue;
		if (sites_can_map(sites))
			standing->is_foreign &= !is_widespread(&unlisted, name, total);
		else if (standing->support == 0)
			standing->is_odd_refusal = true;
		else
			standing->is_foreign = is_clear && !is_common(&seen, name, total);
	}
	review->most_support = total;
	shapes_free(&seen);
	shapes_free(&unlisted);
}

static struct reply_counts count_replies(const struct service *service)
{
	struct reply_counts counts = {0};

	for (uint32_t i = 0; i < service->vantages.count; i++) {
		const struct vantage *vantage = service_vantage(service, i);

		counts.replied += vantage->has_reply;
		counts.recursive +=
			vantage->offers_recursion || vantage->control == CONTROL_ANSWERED;
		counts.named += vantage->has_identity;
		counts.nameless += vantage_is_nameless(vantage);
	}
	return counts;
}

struct identity_review identities_review(const struct service *service, const struct sites *sites)
{
	struct identity_review review = {
		.service = service,
		.standings = xcalloc(service->identities.count, sizeof(struct standing)),
		.counts = count_replies(service),
	};
	uint32_t disowned = 0;

	for (uint32_t i = 0; i < service->identities.count; i++)
		review.standings[i].is_foreign = service_identity(service, i)->is_disowned;
	for (uint32_t i = 0; i < service->vantages.count; i++)
		disowned += foreign_identity(&review, i) != NULL;
	review.names_itself = review.counts.named > review.counts.nameless;
	review.is_mostly_foreign =
		disowned >= FEWEST_FOR_MAJORITY && 2 * disowned > review.counts.named;
	compare_shapes(&review, sites);
	return review;
}

void identity_review_free(struct identity_review *review)
{
	free(review->standings);
}

struct standing standing_of(const struct identity_review *review, const struct sighting *sighting)
{
	if (sighting->kind != SEEN_IDENTITY)
		return (struct standing){0};
	return review->standings[sighting->subject];
}

const char *foreign_identity(const struct identity_review *review, uint32_t vantage)
{
	for (const struct sighting *sighting = NULL;
	     next_sighting(review->service, vantage, &sighting);) {
		if (standing_of(review, sighting).is_foreign)
			return sighting_text(review->service, sighting);
	}
	return NULL;
}
