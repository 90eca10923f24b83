/* A matrix from Atlas: identities say which site a probe reaches, and pings how far each one is. */
#include "optimal/matrix.h"

#include "base/log.h"

#include <strings.h>

struct vote {
	uint32_t vantage_point;
	uint32_t site;
	uint64_t count;
	int64_t last_time;
};

struct builder {
	struct matrix *matrix;
	const struct atlas_input *input;
	int family;                     /* 0 for both */
	char targets[2][DNS_NAME_SIZE]; /* the one seen in IPv4, and in IPv6 */
	struct map votes;               /* by vantage point and site */
	uint64_t strays[2];             /* identities and pings that belong to no site */
	char first_strays[2][DNS_NAME_SIZE];
	struct name_index named_addresses; /* pinged under a name that has a site */
	struct error *error;
	bool has_failed;
};

enum { IDENTITY, PING };

/* A probe's routes in IPv6 are others than in IPv4, so it counts once for each. */
static uint32_t vantage_point_for(struct builder *builder, const struct result *result)
{
	struct matrix *matrix = builder->matrix;
	uint32_t known = matrix->vantage_points.count;
	char name[IDENTITY_SIZE];

	snprintf(name, sizeof(name), "%s%s", result->vantage, result->family == 6 ? "/v6" : "");

	uint32_t number = matrix_add_vantage_point(matrix, name);

	if (number == known) {
		struct place place = places_find(builder->input->places, result);

		matrix_vantage_point(matrix, number)->asn = place.asn;
		memcpy(matrix_vantage_point(matrix, number)->country, place.country,
		       sizeof(place.country));
	}
	return number;
}

static void note_stray(struct builder *builder, int kind, const char *text)
{
	if (builder->strays[kind]++ == 0)
		snprintf(builder->first_strays[kind], DNS_NAME_SIZE, "%s", text);
}

static void take_pings(struct builder *builder, const struct result *result)
{
	struct sites *sites = builder->matrix->sites;
	uint32_t site = sites_by_address(sites, result->target);

	if (strcmp(result->target, builder->input->target) == 0)
		return;
	if (site == NOT_FOUND && strcmp(result->target_name, result->target) != 0) {
		site = sites_by_identity(sites, result->target_name);
		if (site != NOT_FOUND)
			name_index_add(&builder->named_addresses, result->target);
	}
	if (site == NOT_FOUND) {
		note_stray(builder, PING, result->target);
		return;
	}

	uint32_t vantage_point = vantage_point_for(builder, result);

	for (size_t i = 0; i < result->ping_count && !builder->has_failed; i++)
		builder->has_failed = matrix_add_rtt(builder->matrix, vantage_point, site,
		                                     result->pings_ms[i], builder->error) < 0;
}

static bool is_about_the_service(struct builder *builder, const struct result *result)
{
	char *known = builder->targets[result->family == 6];

	if (*builder->input->target)
		return strcasecmp(result->target, builder->input->target) == 0;
	if (result->is_indirect || !*result->target ||
	    sites_by_address(builder->matrix->sites, result->target) != NOT_FOUND)
		return false;
	if (!*known)
		snprintf(known, DNS_NAME_SIZE, "%s", result->target);
	if (strcmp(known, result->target) == 0)
		return true;
	error_set(builder->error,
	          "the input has identities from both %s and %s; choose by --target", known,
	          result->target);
	builder->has_failed = true;
	return false;
}

static void take_identity(struct builder *builder, const struct result *result)
{
	const char *identity = NULL;
	uint32_t site = NOT_FOUND;

	for (int i = 0; i < RESULT_IDS && site == NOT_FOUND; i++) {
		if (*result->ids[i])
			site = sites_by_identity(builder->matrix->sites, identity = result->ids[i]);
	}
	if (!identity || !is_about_the_service(builder, result))
		return;
	if (site == NOT_FOUND) {
		note_stray(builder, IDENTITY, identity);
		return;
	}

	uint32_t vantage_point = vantage_point_for(builder, result);
	struct vote *vote = map_get(&builder->votes, pair_key(vantage_point, site));

	*vote = (struct vote){vantage_point, site, vote->count + 1,
	                      result->time > vote->last_time ? result->time : vote->last_time};
}

static void take_result(const struct result *result, void *context)
{
	struct builder *builder = context;

	if (builder->has_failed || (builder->family && result->family != builder->family))
		return;
	if (result->kind == RESULT_PING && result->ping_count > 0)
		take_pings(builder, result);
	else if (result->has_reply)
		take_identity(builder, result);
}

static bool wins_over(const struct vote *vote, const struct vote *other)
{
	if (vote->count != other->count)
		return vote->count > other->count;
	return vote->last_time != other->last_time ? vote->last_time > other->last_time
	                                           : vote->site < other->site;
}

/* A probe that flips between sites goes to its usual one, or else to its latest. */
static void count_votes(struct builder *builder)
{
	const struct vote *vote;

	MAP_FOR_EACH (vote, &builder->votes) {
		struct vantage_point *vantage_point =
			matrix_vantage_point(builder->matrix, vote->vantage_point);

		if (vantage_point->chosen == NOT_FOUND ||
		    wins_over(vote, map_find(&builder->votes,
		                             pair_key(vote->vantage_point, vantage_point->chosen))))
			vantage_point->chosen = vote->site;
	}
}

/* The service's own name may match the pattern, and would then pass for the best of sites. */
static int check_names(const struct builder *builder, struct error *error)
{
	for (int i = 0; i < 2; i++) {
		const char *target = builder->targets[i];

		if (*target && name_index_find(&builder->named_addresses, target) != NOT_FOUND)
			return fail(
				error,
				"%s gave the identities, but its host name is that of a site; name the "
				"anycast address by --target",
				target);
	}
	return 0;
}

int matrix_read_atlas(struct matrix *matrix, const struct atlas_input *input, struct error *error)
{
	struct builder builder = {
		.matrix = matrix, .input = input, .family = input->family, .error = error};
	struct address target;

	if (address_parse(input->target, &target))
		builder.family = address_family(&target);
	name_index_init(&builder.named_addresses, 0, false);
	map_init(&builder.votes, sizeof(struct vote));

	int result = feed_read(input->feed, input->paths, take_result, &builder, error);

	if (result == 0 && !builder.has_failed)
		result = check_names(&builder, error);
	count_votes(&builder);
	name_index_free(&builder.named_addresses);
	map_clear(&builder.votes);
	if (result < 0 || builder.has_failed)
		return -1;
	if (builder.strays[IDENTITY])
		log_warning("answers whose identity has no site, such as %s, were left out: %llu",
		            builder.first_strays[IDENTITY],
		            (unsigned long long)builder.strays[IDENTITY]);
	if (builder.strays[PING])
		log_warning("pings to no site's unicast address, such as %s, were left out: %llu",
		            builder.first_strays[PING], (unsigned long long)builder.strays[PING]);
	return 0;
}
