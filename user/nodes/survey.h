/* What many vantage points saw of one or more services, with nothing concluded yet. The later
 * stages only read it; conclusion.h lists them. */
#pragma once

#include "base/prefix_set.h"
#include "nodes/census.h"
#include "vantage/places.h"

/* A name that a server gave itself. */
struct node_identity {
	uint32_t site; /* or NOT_FOUND */
	uint32_t vantages;
	bool came_without_error;
	bool is_disowned; /* by the pattern or the list */
};

/* The penultimate router of a trace. */
struct router {
	uint32_t block; /* its /24 or /64, or NOT_FOUND if the address is private */
};

enum seen {
	SEEN_IDENTITY,
	SEEN_ROUTER,
	SEEN_NAMELESS,  /* a reply without an identity */
	SEEN_REFUSAL,   /* the same, with an error code */
	SEEN_NO_ROUTER, /* a trace that shows no penultimate router */
	SEEN_KINDS
};

/* All the times that one vantage point saw the same. */
struct sighting {
	uint32_t vantage;
	enum seen kind;
	uint32_t subject; /* the number of the identity or router; otherwise 0 */
	uint32_t next;    /* of the same vantage point, or NOT_FOUND */
	uint64_t count;
	int64_t first_time;
	int64_t last_time;
	float *rtts_ms;
	size_t rtt_count;
	size_t rtt_capacity;
};

/* The sightings of an identity and a router in one probe. */
struct pair {
	uint32_t identity;
	uint32_t router;
};

struct vantage {
	uint32_t number; /* among those of all services */
	uint32_t first_sighting;
	struct place place;
	bool is_own;
	bool is_indirect;
	bool has_reply;
	bool has_identity;
	bool was_denied_identity;
	bool offers_recursion;
	enum control control;
	char *control_name;
};

struct service {
	const char *target;           /* empty if the results do not say */
	int family;                   /* 0 for a name */
	struct name_index vantages;   /* of struct vantage */
	struct name_index identities; /* of struct node_identity */
	struct name_index routers;    /* of struct router */
	struct name_index blocks;
	struct sighting *sightings;
	size_t sighting_count;
	size_t sighting_capacity;
	struct map sighting_numbers[SEEN_KINDS]; /* by vantage and subject */
	struct map pairs;                        /* of struct pair */
	uint64_t route_changes;
};

struct survey {
	struct sites *sites;
	const struct places *places;
	const char *only_target;    /* or NULL */
	struct name_index services; /* of struct service, by target */
	struct name_index vantages;
	struct census census;                /* the zones of the targets */
	struct prefix_set private_addresses; /* which may be in use at several places */
	uint64_t pings;
};

void survey_init(struct survey *survey, struct sites *sites, const struct places *places);
void survey_free(struct survey *survey);
/* A result_fn. */
void survey_add(const struct result *result, void *survey);

/* The identity or router; empty for the other kinds. */
const char *sighting_text(const struct service *service, const struct sighting *sighting);
/* The site of its identity, and the block of its router. NOT_FOUND where it has none. */
uint32_t sighting_site(const struct service *service, const struct sighting *sighting);
uint32_t sighting_block(const struct service *service, const struct sighting *sighting);

static inline const struct service *survey_service(const struct survey *survey, uint32_t number)
{
	return name_index_item(&survey->services, number);
}

static inline const struct vantage *service_vantage(const struct service *service, uint32_t number)
{
	return name_index_item(&service->vantages, number);
}

static inline const struct node_identity *service_identity(const struct service *service,
                                                           uint32_t number)
{
	return name_index_item(&service->identities, number);
}

/* Steps through a vantage point's sightings, from NULL on. */
static inline bool next_sighting(const struct service *service, uint32_t vantage,
                                 const struct sighting **sighting)
{
	uint32_t number =
		*sighting ? (*sighting)->next : service_vantage(service, vantage)->first_sighting;

	if (number != NOT_FOUND)
		*sighting = &service->sightings[number];
	return number != NOT_FOUND;
}

static inline bool vantage_is_nameless(const struct vantage *vantage)
{
	return vantage->was_denied_identity && !vantage->has_identity;
}
