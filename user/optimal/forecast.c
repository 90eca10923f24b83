/* The fastest site is the most that BGP could do, but policy decides, and policy changes slowly. So
 * a client is sent where it was seen to go, else where its like were, and only then to the fastest.
 */
#include "optimal/forecast.h"

/* A vantage point that loses its way to the service. */
struct mover {
	const struct matrix *matrix;
	const struct withdrawal *withdrawal;
	const struct drains *drains;
	uint32_t number;
	const struct vantage_point *point;
	const struct visit *visits;
	size_t visit_count;
};

static const struct destination unknown = {NOT_FOUND, NAN, BASIS_NONE};

const char *basis_name(enum basis basis)
{
	static const char *const names[BASES] = {
		[BASIS_DRAIN] = "drain",         [BASIS_MOVE] = "move",       [BASIS_AS] = "as",
		[BASIS_NEIGHBOUR] = "neighbour", [BASIS_FASTEST] = "fastest", [BASIS_NONE] = "none",
	};

	return names[basis];
}

static bool loses_site(const struct mover *mover)
{
	return mover->withdrawal->has_site[mover->point->chosen];
}

static struct destination at_site(const struct mover *mover, uint32_t site, enum basis basis)
{
	return (struct destination){site, (float)matrix_rtt(mover->matrix, mover->number, site),
	                            basis};
}

static bool has_asked_at(const struct mover *mover, uint32_t site)
{
	for (size_t i = 0; i < mover->visit_count; i++) {
		if (mover->visits[i].site == site)
			return mover->visits[i].queries > 0;
	}
	return false;
}

/* A group may have gone several ways, and then the prefix's own rows tell which was its own. */
static const struct drain_move *pick_move(const struct mover *mover, const struct drain_move *moves,
                                          size_t count)
{
	for (size_t i = 0; i < count; i++) {
		if (has_asked_at(mover, moves[i].to.site))
			return &moves[i];
	}
	return moves;
}

/* Its own RTT at another site says most. Otherwise it gains what the group gained. */
static struct destination follow(const struct mover *mover, const struct drain_group *group,
                                 enum basis basis)
{
	size_t count;
	const struct drain_move *moves = drains_find(mover->drains, group, &count);

	if (!moves)
		return unknown;

	const struct drain_move *move = pick_move(mover, moves, count);
	struct destination destination = at_site(mover, move->to.site, basis);
	double rtt_ms =
		matrix_rtt(mover->matrix, mover->number, mover->point->chosen) + move->added_ms;

	if (move->to.site == mover->point->chosen || isnan(destination.rtt_ms))
		destination.rtt_ms = rtt_ms < 0 ? 0 : (float)rtt_ms;
	return destination;
}

static struct destination follow_as(const struct mover *mover, const char *country,
                                    enum basis basis)
{
	const struct vantage_point *point = mover->point;
	struct session from = {point->chosen, loses_site(mover) ? NOT_FOUND : point->neighbour};

	if (point->asn == 0)
		return unknown;
	return follow(mover, &(struct drain_group){from, point->family, point->asn, country},
	              basis);
}

static struct destination by_drain(const struct mover *mover)
{
	return follow_as(mover, mover->point->country, BASIS_DRAIN);
}

/* One that loses only a session may well stay at its site, which no visit would show. */
static struct destination by_move(const struct mover *mover)
{
	struct visit most = {0};

	for (size_t i = 0; loses_site(mover) && i < mover->visit_count; i++) {
		const struct visit *visit = &mover->visits[i];

		if (!withdrawal_takes(mover->withdrawal,
		                      (struct session){visit->site, visit->neighbour}) &&
		    visit->queries > most.queries)
			most = *visit;
	}
	return most.queries > 0 ? at_site(mover, most.site, BASIS_MOVE) : unknown;
}

static struct destination by_as(const struct mover *mover)
{
	return follow_as(mover, NULL, BASIS_AS);
}

static struct destination by_neighbour(const struct mover *mover)
{
	const struct vantage_point *point = mover->point;
	struct drain_group group = {{point->chosen, point->neighbour}, point->family, 0, NULL};

	return follow(mover, &group, BASIS_NEIGHBOUR);
}

/* Without any RTT, a site that it has been seen at will do. */
static struct destination by_rtt(const struct mover *mover)
{
	struct destination fastest = unknown;

	for (size_t i = 0; i < mover->visit_count; i++) {
		if (!mover->withdrawal->has_site[mover->visits[i].site])
			fastest = (struct destination){mover->visits[i].site, NAN, BASIS_FASTEST};
	}
	for (uint32_t site = 0; site < mover->matrix->sites->all.count; site++) {
		struct destination other = at_site(mover, site, BASIS_FASTEST);

		if (mover->withdrawal->has_site[site] || isnan(other.rtt_ms))
			continue;
		if (isnan(fastest.rtt_ms) || other.rtt_ms < fastest.rtt_ms)
			fastest = other;
	}
	return fastest;
}

static struct destination destination_of(const struct mover *mover)
{
	static struct destination (*const rules[])(const struct mover *) = {
		by_drain, by_move, by_as, by_neighbour, by_rtt};
	const struct vantage_point *point = mover->point;
	struct destination destination = unknown;

	if (point->chosen == NOT_FOUND)
		return (struct destination){NOT_FOUND, NAN, BASIS_STAYS};
	if (!withdrawal_takes(mover->withdrawal, (struct session){point->chosen, point->neighbour}))
		return at_site(mover, point->chosen, BASIS_STAYS);
	for (size_t i = 0; i < ARRAY_LENGTH(rules) && destination.site == NOT_FOUND; i++)
		destination = rules[i](mover);
	return destination;
}

struct destination *forecast(const struct matrix *matrix, const struct withdrawal *withdrawal,
                             const struct drains *drains)
{
	struct destination *destinations =
		xcalloc(matrix->vantage_points.count, sizeof(*destinations));
	size_t visit = 0;

	for (uint32_t i = 0; i < matrix->vantage_points.count; i++) {
		struct mover mover = {
			matrix, withdrawal, drains, i, matrix_vantage_point(matrix, i), NULL, 0};

		for (; visit < matrix->visit_count && matrix->visits[visit].vantage_point == i;
		     visit++) {
			if (mover.visit_count++ == 0)
				mover.visits = &matrix->visits[visit];
		}
		destinations[i] = destination_of(&mover);
	}
	return destinations;
}
