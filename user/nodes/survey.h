/* What many vantage points saw of one or more services, and the nodes that follow from it. The
 * method is that of Fan, Heidemann and Govindan, "Identifying and Characterizing Anycast in the
 * Domain Name System". */
#pragma once

#include "nodes/census.h"
#include "vantage/places.h"

/* What an observation showed. It is also the first character of the mark's name. */
enum mark_kind {
	MARK_ID = 'i',
	MARK_ROUTER = 'r',
	MARK_NAMELESS = 'n',  /* a reply without an identity */
	MARK_REFUSAL = 'e',   /* the same, with an error code */
	MARK_NO_ROUTER = 't', /* a trace that shows no penultimate router */
	/* These only join other marks, or stand in for them. */
	MARK_BLOCK = 'b',
	MARK_SITE = 's',
	MARK_VANTAGE = 'v',
};

struct mark {
	uint32_t site;   /* or NOT_FOUND */
	uint32_t parent; /* of union-find */
	uint32_t joined_site;
	uint32_t node; /* of a root, while nodes are made */
	uint32_t vantages;
	uint64_t support; /* the vantage points that saw an identity like this one */
	bool came_without_error;
	bool is_foreign;
	bool is_odd_refusal; /* it came only with errors, and is unlike the names that came without
	                      */
	bool is_in_node;
};

/* All the times that one vantage point saw one mark. */
struct sighting {
	uint32_t vantage;
	uint32_t mark;
	uint32_t next; /* of the same vantage point, or NOT_FOUND */
	uint32_t node; /* that it speaks for, or NOT_FOUND */
	uint64_t count;
	int64_t first_time;
	int64_t last_time;
	float *rtts_ms;
	size_t rtt_count;
	size_t rtt_capacity;
};

enum finding { FINDING_NONE, FINDING_PROXY, FINDING_MASQUERADE, FINDING_UNLISTED, FINDING_SUSPECT };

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
	bool reaches_strange_router;
	enum control control;
	char *control_name;
	enum finding finding;
	char *evidence;
};

struct node {
	uint32_t site;
	struct string_list ids;
	struct string_list routers;
	struct string_list nameless_vantages;
	bool has_foreign_id;
	uint32_t vantages;
	uint32_t last_vantage;
	enum finding finding;
	char *evidence;
};

struct service {
	int family;                 /* 0 for a name */
	struct name_index vantages; /* of struct vantage */
	struct name_index marks;    /* of struct mark */
	struct sighting *sightings;
	size_t sighting_count;
	size_t sighting_capacity;
	struct map sighting_numbers; /* by vantage and mark */
	struct map pairs;            /* sightings of an identity and a router in one probe */
	uint64_t route_changes;
	uint64_t identity_weight; /* the most support that an identity could have */
	bool is_mostly_foreign;   /* of three vantage points or more */
	bool names_itself;        /* most vantage points that asked got an identity */

	struct node *nodes; /* the most seen first */
	uint32_t node_count;
};

struct survey {
	struct sites *sites;
	const struct places *places;
	const char *only_target;    /* or NULL */
	struct name_index services; /* of struct service, by target */
	struct name_index vantages;
	struct census census; /* the zones of the targets */
	uint64_t pings;
};

void survey_init(struct survey *survey, struct sites *sites, const struct places *places);
void survey_free(struct survey *survey);
/* A result_fn. */
void survey_add(const struct result *result, void *survey);
/* Finds the proxies, the nodes, and the nodes that are in doubt. */
void survey_conclude(struct survey *survey);
/* Of a list or pattern that does not fit. */
void survey_log_warnings(const struct survey *survey);

uint32_t service_add_mark(struct service *service, enum mark_kind kind, const char *text);
/* Revises `is_foreign` by what the majority saw. */
void service_judge_identities(struct service *service, const struct sites *sites);
/* Follows that, and finds the proxies that several targets together reveal. */
void survey_find_repeated_identities(struct survey *survey);
/* Leaves out what the vantage points with a finding saw. */
void service_merge(struct service *service, const struct sites *sites);

/* With numbers in their order, so that ns2 comes before ns10. */
void sort_texts(struct string_list *list);

/* Whether the address may be in use at several places. */
bool router_is_private(const struct address *router);
/* Writes the router's /24 or /64, and returns false if it is private. */
bool router_block(const char *router, char block[ADDRESS_TEXT_SIZE]);

static inline struct vantage *service_vantage(const struct service *service, uint32_t number)
{
	return name_index_item(&service->vantages, number);
}

static inline struct mark *service_mark(const struct service *service, uint32_t number)
{
	return name_index_item(&service->marks, number);
}

static inline enum mark_kind mark_kind(const struct service *service, uint32_t number)
{
	return service->marks.names[number][0];
}

static inline const char *mark_text(const struct service *service, uint32_t number)
{
	return service->marks.names[number] + 1;
}

/* Steps through a vantage point's sightings, from NULL on. */
static inline bool next_sighting(const struct service *service, const struct vantage *vantage,
                                 const struct sighting **sighting)
{
	uint32_t number = *sighting ? (*sighting)->next : vantage->first_sighting;

	if (number != NOT_FOUND)
		*sighting = &service->sightings[number];
	return number != NOT_FOUND;
}

static inline bool vantage_is_nameless(const struct vantage *vantage)
{
	return vantage->was_denied_identity && !vantage->has_identity;
}
