/* Which identities are not the operator's. A pattern decides that alone. A list shows what the
 * operator's names look like, and so does the majority of the vantage points. Beyond one service,
 * a proxy gives itself away: it answers for every address, and with the same name. */
#include "nodes/survey.h"

#include <stdlib.h>

/* Without a list, a name is foreign only if four in five vantage points see names of common
 * shapes. Proxies reach under 1% of Atlas's probes, so a shape that 2% see is common. */
enum { CLEAR_MAJORITY_PERCENT = 80, COMMON_PERCENT = 2 };
enum { FEWEST_FOR_MAJORITY = 3, FEWEST_FOR_MINORITY = 10 };
enum { FEWEST_TARGETS = 3, FEWEST_CLEAR_TARGETS = 2 };

/* One identity, as one vantage point got it from targets at which it is odd. */
struct repetition {
	const struct service *first;
	uint32_t first_target;
	uint32_t first_rival;
	uint32_t targets;
	uint32_t clear_targets; /* where it is plainly the exception */
};

static bool is_identity(const struct service *service, uint32_t number)
{
	return mark_kind(service, number) == MARK_ID;
}

/* Learns from the replies without an error, unless errors are the rule. Returns their weight. */
static uint64_t learn(struct service *service, struct shapes *seen, struct shapes *unlisted)
{
	uint64_t with_success = 0, with_errors = 0;

	for (uint32_t i = 0; i < service->marks.count; i++) {
		const struct mark *mark = service_mark(service, i);

		if (is_identity(service, i) && mark->came_without_error)
			with_success += mark->vantages;
		else if (is_identity(service, i))
			with_errors += mark->vantages;
	}
	for (uint32_t i = 0; i < service->marks.count; i++) {
		const struct mark *mark = service_mark(service, i);

		if (!is_identity(service, i) ||
		    !(mark->came_without_error || with_errors > with_success))
			continue;
		shapes_add(seen, mark_text(service, i), mark->vantages);
		if (mark->site == NOT_FOUND)
			shapes_add(unlisted, mark_text(service, i), mark->vantages);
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

	for (uint32_t i = 0; i < service->marks.count; i++) {
		if (is_identity(service, i) && is_common(seen, mark_text(service, i), total))
			common += service_mark(service, i)->vantages;
	}
	return 100 * common >= CLEAR_MAJORITY_PERCENT * total;
}

void service_judge_identities(struct service *service, const struct sites *sites)
{
	struct shapes seen, unlisted;

	shapes_init(&seen);
	shapes_init(&unlisted);

	uint64_t total = learn(service, &seen, &unlisted);
	bool is_clear = has_clear_majority(service, &seen, total);

	for (uint32_t i = 0; i < service->marks.count; i++) {
		struct mark *mark = service_mark(service, i);
		const char *identity = mark_text(service, i);

		if (!is_identity(service, i))
			continue;
		mark->support = shapes_support(&seen, identity, LIKE_IN_FORM);
		if (mark->site != NOT_FOUND || sites->has_pattern)
			continue;
		if (sites_can_map(sites)) {
			if (is_widespread(&unlisted, identity, total))
				mark->is_foreign = false;
		} else if (mark->support == 0) {
			mark->is_odd_refusal = true;
		} else {
			mark->is_foreign = is_clear && !is_common(&seen, identity, total);
		}
	}
	service->identity_weight = total;
	shapes_free(&seen);
	shapes_free(&unlisted);
}

/* The two identities that most vantage points saw, or NOT_FOUND. */
static void find_commonest(const struct service *service, uint32_t commonest[2])
{
	uint32_t vantages[2] = {0, 0};

	commonest[0] = commonest[1] = NOT_FOUND;
	for (uint32_t i = 0; i < service->marks.count; i++) {
		uint32_t count = service_mark(service, i)->vantages;

		if (!is_identity(service, i) || count <= vantages[1])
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
static bool may_be_a_proxys(const struct service *service, const struct sighting *sighting,
                            const struct sites *sites)
{
	const struct mark *mark = service_mark(service, sighting->mark);

	if (mark_kind(service, sighting->mark) == MARK_REFUSAL)
		return service->names_itself &&
		       vantage_is_nameless(service_vantage(service, sighting->vantage));
	/* With a list or pattern all targets are one operator's, whom a masquerader may imitate. */
	if (sites_can_map(sites))
		return mark->is_foreign && !mark->came_without_error;
	return is_identity(service, sighting->mark) && mark->site == NOT_FOUND;
}

static char *repetition_name(const struct service *service, const struct sighting *sighting)
{
	return xasprintf("%u %s", service_vantage(service, sighting->vantage)->number,
	                 service->marks.names[sighting->mark]);
}

/* Addresses on the same servers share their usual identities too. */
static bool are_related(const struct repetition *repetition, const struct service *service,
                        uint32_t rival)
{
	const struct name_index *first = &repetition->first->marks, *second = &service->marks;

	return name_index_find(first, second->names[rival]) != NOT_FOUND ||
	       name_index_find(second, first->names[repetition->first_rival]) != NOT_FOUND;
}

static void count_odd_identities(const struct survey *survey, uint32_t target,
                                 struct name_index *repetitions)
{
	const struct service *service = name_index_item(&survey->services, target);
	uint32_t commonest[2];

	find_commonest(service, commonest);
	for (size_t i = 0; i < service->sighting_count; i++) {
		const struct sighting *sighting = &service->sightings[i];
		const struct mark *mark = service_mark(service, sighting->mark);
		uint32_t rival = commonest[0] == sighting->mark ? commonest[1] : commonest[0];

		if (rival == NOT_FOUND || !may_be_a_proxys(service, sighting, survey->sites) ||
		    2 * mark->support > service->identity_weight)
			continue;

		char *name = repetition_name(service, sighting);
		uint32_t number = name_index_add(repetitions, name);
		struct repetition *repetition = name_index_item(repetitions, number);

		free(name);
		if (!repetition->first)
			*repetition = (struct repetition){service, target, .first_rival = rival};
		else if (!mark->is_odd_refusal && are_related(repetition, service, rival))
			continue;
		repetition->targets++;
		if (3 * mark->support <= service->identity_weight)
			repetition->clear_targets++;
	}
}

static void flag_proxies(const struct survey *survey, struct service *service,
                         const struct name_index *repetitions)
{
	for (size_t i = 0; i < service->sighting_count; i++) {
		const struct sighting *sighting = &service->sightings[i];
		struct vantage *vantage = service_vantage(service, sighting->vantage);

		if (vantage->finding || !may_be_a_proxys(service, sighting, survey->sites))
			continue;

		char *name = repetition_name(service, sighting);
		uint32_t number = name_index_find(repetitions, name);

		free(name);
		if (number == NOT_FOUND)
			continue;

		const struct repetition *repetition = name_index_item(repetitions, number);
		const char *identity = mark_text(service, sighting->mark);

		if (repetition->targets < FEWEST_TARGETS &&
		    repetition->clear_targets < FEWEST_CLEAR_TARGETS)
			continue;
		vantage->finding = FINDING_PROXY;
		vantage->evidence = xasprintf(
			"%s came from %u addresses, such as %s, that tell others another identity",
			*identity ? identity : "a refusal", repetition->targets,
			survey->services.names[repetition->first_target]);
	}
}

void survey_find_repeated_identities(struct survey *survey)
{
	struct name_index repetitions;

	name_index_init(&repetitions, sizeof(struct repetition), false);
	for (uint32_t i = 0; i < survey->services.count; i++)
		count_odd_identities(survey, i, &repetitions);
	for (uint32_t i = 0; i < survey->services.count; i++)
		flag_proxies(survey, name_index_item(&survey->services, i), &repetitions);
	name_index_free(&repetitions);
}
