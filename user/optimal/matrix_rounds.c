/* A matrix from catchment rounds, in which each block that replies is a vantage point. */
#include "optimal/matrix.h"

#include "base/clock.h"
#include "base/options.h"

#include <stdlib.h>

struct reading {
	struct matrix *matrix;
	const struct rounds_input *input;
	const char *family; /* as a parameter: NULL for both */
};

typedef int row_fn(struct matrix *matrix, const PGresult *rows, int row, struct error *error);

/* Through a cursor, as a round has millions of blocks. Returns the number of rows, or -1. */
static long for_each_row(const struct reading *reading, const char *select,
                         struct parameters parameters, row_fn *take, struct error *error)
{
	struct database *database = reading->input->database;
	char *sql = xasprintf("DECLARE blocks NO SCROLL CURSOR FOR %s", select);
	int result = database_execute(database, sql, parameters, error);
	long total = 0;

	free(sql);
	for (int count = 1; result == 0 && count > 0; total += count) {
		PGresult *rows =
			database_query(database, "FETCH 50000 FROM blocks", NO_PARAMETERS, error);

		if (!rows)
			return -1;
		count = PQntuples(rows);
		for (int row = 0; row < count && result == 0; row++)
			result = take(reading->matrix, rows, row, error);
		PQclear(rows);
	}
	if (result < 0 || database_execute(database, "CLOSE blocks", NO_PARAMETERS, error) < 0)
		return -1;
	return total;
}

static int check_round(const struct reading *reading, const char *round, bool is_unicast,
                       struct error *error)
{
	PGresult *rows =
		database_query(reading->input->database,
	                       "SELECT sites FROM anyrtt.catchment_rounds WHERE round = $1",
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

static int read_round(const struct reading *reading, const char *round, bool is_unicast,
                      struct error *error)
{
	static const char routes[] =
		"SELECT prefix, site, asn, country FROM anyrtt.catchment_blocks "
		"WHERE round = $1 AND family = coalesce($2::integer, family)";
	static const char rtts[] =
		"SELECT prefix, site, rtt_ms FROM anyrtt.catchment_blocks "
		"WHERE round = $1 AND family = coalesce($2::integer, family) AND rtt_ms IS NOT NULL";

	if (check_round(reading, round, is_unicast, error) < 0)
		return -1;

	long count = for_each_row(reading, is_unicast ? rtts : routes,
	                          PARAMETERS(round, reading->family),
	                          is_unicast ? take_rtt : take_route, error);

	if (count == 0)
		return fail(error, "the round '%.80s' has no %s%s%s", round,
		            is_unicast ? "RTT" : "reply", reading->family ? " in IPv" : "",
		            reading->family ? reading->family : "");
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
static int read_load(const struct reading *reading, struct error *error)
{
	static const char sql[] =
		"SELECT prefix, sum(queries) FROM anyrtt.prefix_rtt_hourly "
		"WHERE hour > $1::timestamptz - interval '1 hour' AND hour < $2::timestamptz "
		"AND service = coalesce($3, service) AND family = coalesce($4::integer, family) "
		"GROUP BY prefix";
	const struct rounds_input *input = reading->input;
	int64_t to_s = input->to == TIME_NOT_GIVEN ? clock_utc_ns() / NS_PER_S : input->to;
	char from[TIME_TEXT_SIZE], to[TIME_TEXT_SIZE];

	time_format(input->from == TIME_NOT_GIVEN ? to_s - DAY_S : input->from, from);
	time_format(to_s, to);

	long count =
		for_each_row(reading, sql, PARAMETERS(from, to, input->service, reading->family),
	                     take_load, error);

	if (count == 0)
		return fail(error, "--weighted: no queries%s are stored from %s to %s",
		            input->service ? " of that service" : "", from, to);
	return count < 0 ? -1 : 0;
}

int matrix_read_rounds(struct matrix *matrix, const struct rounds_input *input, struct error *error)
{
	struct reading reading = {matrix, input,
	                          input->family == 4 ? "4"
	                          : input->family    ? "6"
	                                             : NULL};

	if (database_execute(input->database,
	                     "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY;"
	                     "SET LOCAL cursor_tuple_fraction = 1",
	                     NO_PARAMETERS, error) < 0 ||
	    read_round(&reading, input->anycast, false, error) < 0)
		return -1;
	for (size_t i = 0; i < input->unicast->count; i++) {
		if (read_round(&reading, input->unicast->items[i], true, error) < 0)
			return -1;
	}
	return input->wants_load ? read_load(&reading, error) : 0;
}
