/* A matrix from the handshakes that the servers have timed, in which each prefix is a vantage
 * point. */
#include "optimal/cursor.h"

#include <stdlib.h>

enum { PREFIX, ASN, AS_NAME, COUNTRY, SITE, IS_REACHED, QUERIES, RTT_MS, NEIGHBOUR, PEAK_QUERIES };

/* What was over a site's cap is one vantage point, which has load but no RTT. */
static uint32_t add_vantage_point(struct matrix *matrix, const PGresult *rows, int row)
{
	if (!PQgetisnull(rows, row, PREFIX))
		return matrix_add_vantage_point(matrix, PQgetvalue(rows, row, PREFIX));

	char *name = xasprintf("others at %s", PQgetvalue(rows, row, SITE));
	uint32_t number = matrix_add_vantage_point(matrix, name);

	free(name);
	return number;
}

static void take_own_site(struct matrix *matrix, struct vantage_point *vantage_point,
                          const PGresult *rows, int row)
{
	vantage_point->asn = strtoul(PQgetvalue(rows, row, ASN), NULL, 10);
	snprintf(vantage_point->country, sizeof(vantage_point->country), "%s",
	         PQgetvalue(rows, row, COUNTRY));
	if (!PQgetisnull(rows, row, PREFIX))
		vantage_point->family = strchr(PQgetvalue(rows, row, PREFIX), ':') ? 6 : 4;
	if (!PQgetisnull(rows, row, AS_NAME))
		matrix_name_as(matrix, vantage_point, PQgetvalue(rows, row, AS_NAME));
}

static int take_cell(struct matrix *matrix, const PGresult *rows, int row, struct error *error)
{
	uint32_t number = add_vantage_point(matrix, rows, row);
	uint32_t site = sites_add(matrix->sites, PQgetvalue(rows, row, SITE));
	uint32_t neighbour = matrix_add_neighbour(matrix, PQgetvalue(rows, row, NEIGHBOUR));
	uint64_t queries = strtoull(PQgetvalue(rows, row, QUERIES), NULL, 10);
	struct vantage_point *vantage_point = matrix_vantage_point(matrix, number);

	vantage_point->queries += queries;
	vantage_point->peak_queries += strtoull(PQgetvalue(rows, row, PEAK_QUERIES), NULL, 10);
	if (PQgetvalue(rows, row, IS_REACHED)[0] == 't') {
		vantage_point->chosen = site;
		vantage_point->neighbour = neighbour;
		take_own_site(matrix, vantage_point, rows, row);
	} else if (matrix_add_visit(matrix, (struct visit){number, site, neighbour, queries},
	                            error) < 0) {
		return -1;
	}
	if (PQgetisnull(rows, row, RTT_MS))
		return 0;
	return matrix_add_rtt(matrix, number, site, strtod(PQgetvalue(rows, row, RTT_MS), NULL),
	                      error);
}

static int read_busiest_hour(struct matrix *matrix, const struct stored_input *input,
                             struct error *error)
{
	PGresult *rows = database_query(
		input->database,
		"SELECT date_part('epoch', anyrtt.busiest_hour($1, $2, $3, $4))::bigint",
		PARAMETERS(input->service, input->from, input->to, input->family), error);

	if (!rows)
		return -1;
	matrix->busiest_hour = strtoll(PQgetvalue(rows, 0, 0), NULL, 10);
	PQclear(rows);
	return 0;
}

int matrix_read_passive(struct matrix *matrix, const struct stored_input *input,
                        struct error *error)
{
	static const char sql[] =
		"SELECT prefix, asn, as_name, country, site, is_reached, queries, rtt_ms, neighbour, "
		"peak_queries "
		"FROM anyrtt.passive_matrix($1, $2, $3, $4) ORDER BY prefix, site";

	if (cursor_begin(input->database, error) < 0)
		return -1;

	long count = cursor_read(input->database, sql,
	                         PARAMETERS(input->service, input->from, input->to, input->family),
	                         matrix, take_cell, error);

	if (count == 0)
		return fail(
			error,
			"no prefix rows of %s are stored from %s to %s; they come when an hour has "
			"ended, and stay for retention.prefixes",
			input->service, input->from, input->to);
	if (count > 0 && matrix->measured_sites == 0)
		return fail(error, "no client of %s gave an RTT from %s to %s", input->service,
		            input->from, input->to);
	return count < 0 ? -1 : read_busiest_hour(matrix, input, error);
}
