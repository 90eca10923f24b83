#include "vantage/sites.h"

#include "base/log.h"

#include <math.h>
#include <stdio.h>
#include <strings.h>

enum { LABEL_SIZE = SHAPE_SIZE, PATTERN_FLAGS = REG_EXTENDED | REG_ICASE, EARTH_RADIUS_KM = 6371 };

void sites_init(struct sites *sites)
{
	*sites = (struct sites){0};
	name_index_init(&sites->all, sizeof(struct site), true);
	name_index_init(&sites->labels, sizeof(uint32_t), true);
	name_index_init(&sites->addresses, sizeof(uint32_t), true);
	shapes_init(&sites->shapes);
}

void sites_free(struct sites *sites)
{
	name_index_free(&sites->all);
	name_index_free(&sites->labels);
	name_index_free(&sites->addresses);
	shapes_free(&sites->shapes);
	if (sites->has_pattern)
		regfree(&sites->pattern);
}

int sites_check_pattern(const char *pattern, struct error *error)
{
	regex_t compiled;
	int code = regcomp(&compiled, pattern, PATTERN_FLAGS);

	if (code != 0) {
		regerror(code, &compiled, error->text, sizeof(error->text));
		return fail(error, "not a POSIX extended regular expression: %s", error->text);
	}

	size_t groups = compiled.re_nsub;

	regfree(&compiled);
	if (strstr(pattern, "\\d"))
		return fail(error, "write [0-9] for \\d");
	if (groups == 0)
		return fail(error, "put the site's name in brackets, as in '^ns[0-9]+-([a-z]+)$'");
	return 0;
}

void sites_set_pattern(struct sites *sites, const char *pattern)
{
	sites->has_pattern = regcomp(&sites->pattern, pattern, PATTERN_FLAGS) == 0;
}

/* The first group that matched anything, with or without the identity's final dot. */
static bool match_pattern(const struct sites *sites, const char *identity, char name[LABEL_SIZE])
{
	regmatch_t groups[16];

	if (!sites->has_pattern)
		return false;
	identity_canonical(identity, name);
	if (regexec(&sites->pattern, identity, 16, groups, 0) != 0 &&
	    regexec(&sites->pattern, name, 16, groups, 0) != 0)
		return false;
	for (const regmatch_t *group = groups + 1; group < groups + 16; group++) {
		if (group->rm_eo > group->rm_so) {
			snprintf(name, LABEL_SIZE, "%.*s", group->rm_eo - group->rm_so,
			         identity + group->rm_so);
			return true;
		}
	}
	return false;
}

static uint32_t look_up(const struct name_index *name_index, const char *name)
{
	uint32_t number = name_index_find(name_index, name);

	return number == NOT_FOUND ? NOT_FOUND : *(uint32_t *)name_index_item(name_index, number);
}

static void point_to(struct name_index *name_index, const char *name, uint32_t site)
{
	uint32_t known = name_index->count;
	uint32_t number = name_index_add(name_index, name);

	if (number == known)
		*(uint32_t *)name_index_item(name_index, number) = site;
}

void sites_add_label(struct sites *sites, uint32_t site, const char *label)
{
	point_to(&sites->labels, label, site);
}

static void note_shared(struct sites *sites, uint32_t site, uint32_t owner, const char *identity)
{
	if (!sites_get(sites, site)->has_shared_identity)
		log_warning(
			"the sites %s and %s share the identity %s, so it counts for %s alone, and recall may be too low",
			sites->all.names[owner], sites->all.names[site], identity,
			sites->all.names[owner]);
	sites_get(sites, site)->has_shared_identity = true;
}

void sites_add_identity(struct sites *sites, uint32_t site, const char *identity)
{
	char canonical[SHAPE_SIZE], text[LABEL_SIZE];

	identity_canonical(identity, canonical);
	sites_add_label(sites, site, canonical);

	uint32_t owner = look_up(&sites->labels, canonical);

	/* A site that has closed leaves its names to others. */
	if (!sites_get(sites, owner)->is_listed) {
		uint32_t number = name_index_find(&sites->labels, canonical);

		owner = site;
		*(uint32_t *)name_index_item(&sites->labels, number) = site;
	}
	if (owner == site)
		sites_get(sites, site)->has_own_identity = true;
	else if (sites_get(sites, site)->is_listed)
		note_shared(sites, site, owner, identity);
	shapes_add(&sites->shapes, identity, 1);
	if (match_pattern(sites, identity, text))
		sites_add_label(sites, site, text);
}

int sites_add_address(struct sites *sites, uint32_t site, const char *address, struct error *error)
{
	char text[ADDRESS_TEXT_SIZE];
	struct address parsed;

	if (!address_parse(address, &parsed))
		return fail(error, "'%.60s' is not an IP address", address);
	point_to(&sites->addresses, address_format(&parsed, text), site);

	uint32_t owner = sites_by_address(sites, text);

	if (owner != site)
		return fail(error, "%s belongs to both %s and %s; give each site's unicast address",
		            text, sites->all.names[owner], sites->all.names[site]);
	return 0;
}

uint32_t sites_by_name(const struct sites *sites, const char *name)
{
	uint32_t site = name_index_find(&sites->all, name);

	return site != NOT_FOUND ? site : look_up(&sites->labels, name);
}

uint32_t sites_add(struct sites *sites, const char *name)
{
	uint32_t site = sites_by_name(sites, name);

	return site != NOT_FOUND ? site : name_index_add(&sites->all, name);
}

uint32_t sites_by_identity(struct sites *sites, const char *identity)
{
	char canonical[SHAPE_SIZE], name[LABEL_SIZE];

	identity_canonical(identity, canonical);

	uint32_t site = look_up(&sites->labels, canonical);

	if (site != NOT_FOUND)
		return site;
	if (!match_pattern(sites, identity, name))
		return sites->has_pattern ? NOT_FOUND : name_index_find(&sites->all, canonical);
	return sites_add(sites, name);
}

uint32_t sites_by_address(const struct sites *sites, const char *canonical_address)
{
	return look_up(&sites->addresses, canonical_address);
}

bool sites_disown(const struct sites *sites, const char *identity)
{
	enum likeness likeness = sites->has_pattern ? LIKE_CLOSELY : LIKE_IN_FORM;

	return sites_can_map(sites) && shapes_support(&sites->shapes, identity, likeness) == 0;
}

enum policy policy_parse(const char *word)
{
	for (enum policy policy = POLICY_GLOBAL; policy < POLICIES; policy++) {
		if (strcasecmp(word, policy_name(policy)) == 0)
			return policy;
	}
	return *word ? POLICIES : POLICY_UNKNOWN;
}

const char *policy_name(enum policy policy)
{
	static const char *const names[POLICIES] = {
		[POLICY_GLOBAL] = "global", [POLICY_LOCAL] = "local"};

	return names[policy];
}

struct position position_at(double latitude, double longitude)
{
	return (struct position){fabs(latitude) <= 90 && fabs(longitude) <= 180, latitude,
	                         longitude};
}

double position_distance_km(const struct position *a, const struct position *b)
{
	if (!a->is_known || !b->is_known)
		return NAN;

	double radians = M_PI / 180;
	double north = sin((b->latitude - a->latitude) * radians / 2);
	double east = sin((b->longitude - a->longitude) * radians / 2);
	double chord = north * north +
	               cos(a->latitude * radians) * cos(b->latitude * radians) * east * east;

	return 2 * EARTH_RADIUS_KM * asin(fmin(sqrt(chord), 1));
}
