#include "optimal/matrix.h"

#include "base/number.h"
#include "vantage/distribution.h"

#include <stdlib.h>
#include <sys/param.h>

#define PING_QUANTILE 0.1

void matrix_init(struct matrix *matrix, struct sites *sites)
{
	*matrix = (struct matrix){.sites = sites,
	                          .columns = xcalloc(SITE_LIMIT, sizeof(struct site_column))};
	name_index_init(&matrix->vantage_points, sizeof(struct vantage_point), true);
	name_index_init(&matrix->as_names, 1, false);
	name_index_init(&matrix->neighbours, 1, false);
}

void matrix_free(struct matrix *matrix)
{
	for (size_t i = 0; i < MIN(matrix->sites->all.count, SITE_LIMIT); i++) {
		free(matrix->columns[i].rtts_ms);
		free(matrix->columns[i].repeats);
	}
	free(matrix->columns);
	free(matrix->visits);
	name_index_free(&matrix->as_names);
	name_index_free(&matrix->neighbours);
	name_index_free(&matrix->vantage_points);
}

uint32_t matrix_add_vantage_point(struct matrix *matrix, const char *name)
{
	uint32_t known = matrix->vantage_points.count;
	uint32_t number = name_index_add(&matrix->vantage_points, name);

	if (number == known)
		*matrix_vantage_point(matrix, number) = (struct vantage_point){
			.chosen = NOT_FOUND, .as_name = NOT_FOUND, .neighbour = NOT_FOUND};
	return number;
}

void matrix_name_as(struct matrix *matrix, struct vantage_point *vantage_point, const char *name)
{
	vantage_point->as_name = name_index_add(&matrix->as_names, name);
}

uint32_t matrix_add_neighbour(struct matrix *matrix, const char *name)
{
	return *name ? name_index_add(&matrix->neighbours, name) : NOT_FOUND;
}

static int check_size(const struct matrix *matrix, struct error *error)
{
	if (matrix->measured_sites > MATRIX_SITE_LIMIT || matrix->sites->all.count > SITE_LIMIT)
		return fail(error, "more than %d sites", MATRIX_SITE_LIMIT);
	if ((uint64_t)matrix->measured_sites * matrix->vantage_points.count > MATRIX_CELL_LIMIT)
		return fail(error, "more than %d pairs of a vantage point and a site",
		            MATRIX_CELL_LIMIT);
	return 0;
}

int matrix_add_visit(struct matrix *matrix, struct visit visit, struct error *error)
{
	matrix->visits = array_reserve(matrix->visits, &matrix->visit_capacity,
	                               matrix->visit_count + 1, sizeof(*matrix->visits));
	matrix->visits[matrix->visit_count++] = visit;
	return check_size(matrix, error);
}

static void add_repeat(struct site_column *column, uint32_t vantage_point, float rtt_ms)
{
	column->repeats = array_reserve(column->repeats, &column->repeat_capacity,
	                                column->repeat_count + 1, sizeof(*column->repeats));
	column->repeats[column->repeat_count++] = (struct repeat){vantage_point, rtt_ms};
}

int matrix_add_rtt(struct matrix *matrix, uint32_t vantage_point, uint32_t site, double rtt_ms,
                   struct error *error)
{
	if (check_size(matrix, error) < 0)
		return -1;

	struct site_column *column = &matrix->columns[site];
	size_t filled = column->length;

	matrix->measured_sites += filled == 0;
	column->rtts_ms =
		array_reserve(column->rtts_ms, &column->length, vantage_point + 1, sizeof(float));
	while (filled < column->length)
		column->rtts_ms[filled++] = NAN;
	if (isnan(column->rtts_ms[vantage_point]))
		column->rtts_ms[vantage_point] = (float)fabs(rtt_ms);
	else
		add_repeat(column, vantage_point, (float)fabs(rtt_ms));
	return 0;
}

static int compare_repeats(const void *a, const void *b)
{
	return compare_u64(((const struct repeat *)a)->vantage_point,
	                   ((const struct repeat *)b)->vantage_point);
}

static void reduce(struct site_column *column)
{
	qsort(column->repeats, column->repeat_count, sizeof(*column->repeats), compare_repeats);
	for (size_t i = 0; i < column->repeat_count;) {
		uint32_t vantage_point = column->repeats[i].vantage_point;
		struct distribution pings = {0};

		distribution_add(&pings, column->rtts_ms[vantage_point], 1);
		for (;
		     i < column->repeat_count && column->repeats[i].vantage_point == vantage_point;
		     i++)
			distribution_add(&pings, column->repeats[i].rtt_ms, 1);
		column->rtts_ms[vantage_point] =
			(float)distribution_quantile(&pings, PING_QUANTILE);
		distribution_free(&pings);
	}
	free(column->repeats);
	*column = (struct site_column){.rtts_ms = column->rtts_ms, .length = column->length};
}

int matrix_finish(struct matrix *matrix, struct error *error)
{
	for (size_t i = 0; i < MIN(matrix->sites->all.count, SITE_LIMIT); i++) {
		if (matrix->columns[i].repeat_count > 0)
			reduce(&matrix->columns[i]);
	}
	return check_size(matrix, error);
}
