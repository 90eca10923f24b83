#include "optimal/drains.h"

#include <stdlib.h>
#include <sys/param.h>

enum {
	IS_OF_ONE_COUNTRY,
	FAMILY,
	ASN,
	COUNTRY,
	NEIGHBOUR,
	DRAINED_AT,
	NEW_SITE,
	NEW_NEIGHBOUR,
	ADDED_MS
};
enum { KEY_SIZE = 64 };

/* The moves of one group lie side by side. */
struct move_range {
	size_t first;
	size_t count;
};

struct reading {
	struct drains *drains;
	struct matrix *matrix;
	const struct withdrawal *withdrawal;
	const struct stored_input *input;
};

void drains_init(struct drains *drains)
{
	*drains = (struct drains){0};
	name_index_init(&drains->groups, sizeof(struct move_range), false);
}

void drains_free(struct drains *drains)
{
	name_index_free(&drains->groups);
	free(drains->moves);
}

static const char *key_of(const struct drain_group *group, char key[KEY_SIZE])
{
	snprintf(key, KEY_SIZE, "%u %u %d %u %.2s", group->from.site, group->from.neighbour,
	         group->family, group->asn, group->country ? group->country : "*");
	return key;
}

static void add_move(struct drains *drains, const struct drain_group *group, struct drain_move move)
{
	char key[KEY_SIZE];
	uint32_t number = name_index_add(&drains->groups, key_of(group, key));
	struct move_range *range = name_index_item(&drains->groups, number);

	if (range->count++ == 0)
		range->first = drains->move_count;
	drains->moves = array_reserve(drains->moves, &drains->move_capacity, drains->move_count + 1,
	                              sizeof(move));
	drains->moves[drains->move_count++] = move;
}

static void take_row(const struct reading *reading, uint32_t site, const PGresult *rows, int row)
{
	struct matrix *matrix = reading->matrix;
	bool is_of_one_country = PQgetvalue(rows, row, IS_OF_ONE_COUNTRY)[0] == 't';
	struct drain_group group = {
		.from = {site, matrix_add_neighbour(matrix, PQgetvalue(rows, row, NEIGHBOUR))},
		.family = (int)strtol(PQgetvalue(rows, row, FAMILY), NULL, 10),
		.asn = strtoul(PQgetvalue(rows, row, ASN), NULL, 10),
		.country = is_of_one_country ? PQgetvalue(rows, row, COUNTRY) : NULL,
	};
	struct drain_move move = {
		.to = {sites_by_name(matrix->sites, PQgetvalue(rows, row, NEW_SITE)),
	               matrix_add_neighbour(matrix, PQgetvalue(rows, row, NEW_NEIGHBOUR))},
		.added_ms = strtof(PQgetvalue(rows, row, ADDED_MS), NULL),
	};
	int64_t drained_at = strtoll(PQgetvalue(rows, row, DRAINED_AT), NULL, 10);

	/* A site that the span lacks has been closed since. */
	if (move.to.site == NOT_FOUND || withdrawal_takes(reading->withdrawal, move.to))
		return;
	add_move(reading->drains, &group, move);
	reading->drains->last_drain = MAX(reading->drains->last_drain, drained_at);
}

static int read_moves(const struct reading *reading, struct session drained, struct error *error)
{
	static const char sql[] =
		"SELECT evidence = 'drain', family, asn, country, neighbour, "
		"date_part('epoch', drained_at)::bigint, new_site, new_neighbour, "
		"coalesce(added_ms, 'NaN') FROM anyrtt.drain_moves($1, $2, $3, $4, $5, $6)";
	const struct stored_input *input = reading->input;
	const char *site = reading->matrix->sites->all.names[drained.site];
	const char *neighbour = drained.neighbour == NOT_FOUND
	                                ? NULL
	                                : reading->matrix->neighbours.names[drained.neighbour];
	PGresult *rows = database_query(
		input->database, sql,
		PARAMETERS(input->service, site, neighbour, input->from, input->to, input->family),
		error);

	if (!rows)
		return -1;
	for (int row = 0; row < PQntuples(rows); row++)
		take_row(reading, drained.site, rows, row);
	PQclear(rows);
	return 0;
}

int drains_read(struct drains *drains, struct matrix *matrix, const struct withdrawal *withdrawal,
                const struct stored_input *input, struct error *error)
{
	struct reading reading = {drains, matrix, withdrawal, input};

	for (uint32_t site = 0; site < matrix->sites->all.count; site++) {
		if (withdrawal->has_site[site] &&
		    read_moves(&reading, (struct session){site, NOT_FOUND}, error) < 0)
			return -1;
	}
	for (size_t i = 0; i < withdrawal->session_count; i++) {
		struct session session = withdrawal->sessions[i];

		if (!withdrawal->has_site[session.site] && read_moves(&reading, session, error) < 0)
			return -1;
	}
	return 0;
}

const struct drain_move *drains_find(const struct drains *drains, const struct drain_group *group,
                                     size_t *count)
{
	char key[KEY_SIZE];
	uint32_t number = name_index_find(&drains->groups, key_of(group, key));

	if (number == NOT_FOUND)
		return NULL;

	const struct move_range *range = name_index_item(&drains->groups, number);

	*count = range->count;
	return drains->moves + range->first;
}
