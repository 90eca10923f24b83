/* A matrix from catchment rounds, in which each block that replies is a vantage point. */
#include "optimal/cursor.h"

#include <stdlib.h>

static int check_round(const struct stored_input *input, const char *round, bool is_unicast,
                       struct error *error)
{
	PGresult *rows = database_query(
		input->database, "SELECT sites FROM anyrtt.catchment_rounds WHERE round = $1",
		PARAMETERS(round), error);

	if (!rows)
		return -1;

	long sites = PQntuples(rows) ? strtol(PQgetvalue(rows, 0, 0), NULL, 10) : -1;

	PQclear(rows);
	if (sites < 0)
		return fail(error, "there is no round '%.80s'; 'anyrtt catchment list' shows them",
		            round);
	if (is_unicast && sites > 1)
		return fail(error, "the round '%.80s' reached %ld sites, so it is no unicast round",
		            round, sites);
	return 0;
}

static int take_route(struct matrix *matrix, const PGresult *rows, int row, struct error *error)
{
	struct vantage_point *vantage_point = matrix_vantage_point(
		matrix, matrix_add_vantage_point(matrix, PQgetvalue(rows, row, 0)));

	(void)error;
	vantage_point->chosen = sites_add(matrix->sites, PQgetvalue(rows, row, 1));
	vantage_point->asn = strtoul(PQgetvalue(rows, row, 2), NULL, 10);
	snprintf(vantage_point->country, sizeof(vantage_point->country), "%s",
	         PQgetvalue(rows, row, 3));
	return 0;
}

static int take_rtt(struct matrix *matrix, const PGresult *rows, int row, struct error *error)
{
	return matrix_add_rtt(matrix, matrix_add_vantage_point(matrix, PQgetvalue(rows, row, 0)),
	                      sites_add(matrix->sites, PQgetvalue(rows, row, 1)),
	                      strtod(PQgetvalue(rows, row, 2), NULL), error);
}

static int read_round(struct matrix *matrix, const struct stored_input *input, const char *round,
                      bool is_unicast, struct error *error)
{
	static const char routes[] =
		"SELECT prefix, site, asn, country FROM anyrtt.catchment_blocks "
		"WHERE round = $1 AND family = coalesce($2::integer, family)";
	static const char rtts[] =
		"SELECT prefix, site, rtt_ms FROM anyrtt.catchment_blocks "
		"WHERE round = $1 AND family = coalesce($2::integer, family) AND rtt_ms IS NOT NULL";

	if (check_round(input, round, is_unicast, error) < 0)
		return -1;

	long count = cursor_read(input->database, is_unicast ? rtts : routes,
	                         PARAMETERS(round, input->family), matrix,
	                         is_unicast ? take_rtt : take_route, error);

	if (count == 0)
		return fail(error, "the round '%.80s' has no %s%s%s", round,
		            is_unicast ? "RTT" : "reply", input->family ? " in IPv" : "",
		            input->family ? input->family : "");
	return count < 0 ? -1 : 0;
}

static int take_load(struct matrix *matrix, const PGresult *rows, int row, struct error *error)
{
	uint32_t number = name_index_find(&matrix->vantage_points, PQgetvalue(rows, row, 0));
	uint64_t queries = strtoull(PQgetvalue(rows, row, 1), NULL, 10);

	(void)error;
	if (number == NOT_FOUND)
		matrix->other_queries += queries;
	else
		matrix_vantage_point(matrix, number)->queries = queries;
	return 0;
}

/* Every hour that overlaps the period counts. */
static int read_load(struct matrix *matrix, const struct stored_input *input, struct error *error)
{
	static const char sql[] =
		"SELECT prefix, sum(queries) FROM anyrtt.prefix_rtt_hourly "
		"WHERE hour > $1::timestamptz - interval '1 hour' AND hour < $2::timestamptz "
		"AND service = coalesce($3, service) AND family = coalesce($4::integer, family) "
		"GROUP BY prefix";
	long count = cursor_read(input->database, sql,
	                         PARAMETERS(input->from, input->to, input->service, input->family),
	                         matrix, take_load, error);

	if (count == 0)
		return fail(error, "--weighted: no queries%s are stored from %s to %s",
		            input->service ? " of that service" : "", input->from, input->to);
	return count < 0 ? -1 : 0;
}

int matrix_read_rounds(struct matrix *matrix, const struct stored_input *input,
                       const struct rounds *rounds, struct error *error)
{
	if (cursor_begin(input->database, error) < 0 ||
	    read_round(matrix, input, rounds->anycast, false, error) < 0)
		return -1;
	for (size_t i = 0; i < rounds->unicast->count; i++) {
		if (read_round(matrix, input, rounds->unicast->items[i], true, error) < 0)
			return -1;
	}
	return rounds->wants_load ? read_load(matrix, input, error) : 0;
}
