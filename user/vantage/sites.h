/* What is known of a service's sites: the operator's list, and a pattern over identities. */
#pragma once

#include "base/address.h"
#include "base/name_index.h"
#include "input/input.h"
#include "vantage/shapes.h"

#include <regex.h>

enum { SITE_LIMIT = 10000 };

enum policy { POLICY_UNKNOWN, POLICY_GLOBAL, POLICY_LOCAL, POLICIES };

struct position {
	bool is_known;
	double latitude;
	double longitude;
};

struct site {
	bool is_listed; /* in the operator's list, and in service */
	bool lacks_v4;
	bool lacks_v6;
	bool has_own_identity;
	bool has_shared_identity; /* that counts for an earlier site */
	enum policy policy;
	struct position position;
};

struct sites {
	struct name_index all;       /* of struct site */
	struct name_index labels;    /* identities and other names of a site, to its number */
	struct name_index addresses; /* unicast addresses, to a site's number */
	struct shapes shapes;        /* what the listed identities look like */
	regex_t pattern;
	bool has_pattern;
	bool has_list;
};

void sites_init(struct sites *sites);
void sites_free(struct sites *sites);

/* For option tables. */
int sites_check_pattern(const char *pattern, struct error *error);
/* Comes before the list. The pattern has passed the check. */
void sites_set_pattern(struct sites *sites, const char *pattern);

/* A list of root-servers.org, or a sheet. */
int sites_read(struct sites *sites, struct input *input, struct error *error);
int sites_load(struct sites *sites, const char *path, struct error *error);

/* Returns the site of this name or label, which it adds if need be. */
uint32_t sites_add(struct sites *sites, const char *name);
/* An identity that two sites list stays with the first, and gets a warning. */
void sites_add_identity(struct sites *sites, uint32_t site, const char *identity);
void sites_add_label(struct sites *sites, uint32_t site, const char *label);
int sites_add_address(struct sites *sites, uint32_t site, const char *address, struct error *error);

/* Each returns a site's number or NOT_FOUND. The pattern may add a site that is not listed. */
uint32_t sites_by_name(const struct sites *sites, const char *name);
uint32_t sites_by_identity(struct sites *sites, const char *identity);
uint32_t sites_by_address(const struct sites *sites, const char *canonical_address);

/* Whether an identity without a site is surely not the operator's: there is a pattern or a list
 * of identities, and it does not even look like a listed one. */
bool sites_disown(const struct sites *sites, const char *identity);

static inline bool sites_can_map(const struct sites *sites)
{
	return sites->has_pattern || sites->shapes.traits.count > 0;
}

static inline struct site *sites_get(const struct sites *sites, uint32_t number)
{
	return name_index_item(&sites->all, number);
}

/* "global" or "local"; POLICIES for any other word, and POLICY_UNKNOWN for none. */
enum policy policy_parse(const char *word);
/* NULL for POLICY_UNKNOWN. */
const char *policy_name(enum policy policy);

struct position position_at(double latitude, double longitude);
/* Along a great circle; NAN unless both are known. */
double position_distance_km(const struct position *a, const struct position *b);
