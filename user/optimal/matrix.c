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
	roster_init(&matrix->viewers, sizeof(struct viewer), true);
}

void matrix_free(struct matrix *matrix)
{
	for (size_t i = 0; i < MIN(matrix->sites->all.count, SITE_LIMIT); i++) {
		free(matrix->columns[i].rtts_ms);
		free(matrix->columns[i].repeats);
	}
	free(matrix->columns);
	roster_free(&matrix->viewers);
}

uint32_t matrix_add_viewer(struct matrix *matrix, const char *name)
{
	uint32_t known = matrix->viewers.count;
	uint32_t number = roster_add(&matrix->viewers, name);

	if (number == known)
		matrix_viewer(matrix, number)->chosen = NOT_FOUND;
	return number;
}

static int check_size(const struct matrix *matrix, struct error *error)
{
	if (matrix->measured_sites > MATRIX_SITE_LIMIT || matrix->sites->all.count > SITE_LIMIT)
		return fail(error, "more than %d sites", MATRIX_SITE_LIMIT);
	if ((uint64_t)matrix->measured_sites * matrix->viewers.count > MATRIX_CELL_LIMIT)
		return fail(error, "more than %d pairs of a vantage point and a site",
		            MATRIX_CELL_LIMIT);
	return 0;
}

static void add_repeat(struct site_column *column, uint32_t viewer, float rtt_ms)
{
	column->repeats = array_reserve(column->repeats, &column->repeat_capacity,
	                                column->repeat_count + 1, sizeof(*column->repeats));
	column->repeats[column->repeat_count++] = (struct repeat){viewer, rtt_ms};
}

int matrix_add_rtt(struct matrix *matrix, uint32_t viewer, uint32_t site, double rtt_ms,
                   struct error *error)
{
	if (check_size(matrix, error) < 0)
		return -1;

	struct site_column *column = &matrix->columns[site];
	size_t filled = column->length;

	matrix->measured_sites += filled == 0;
	column->rtts_ms =
		array_reserve(column->rtts_ms, &column->length, viewer + 1, sizeof(float));
	while (filled < column->length)
		column->rtts_ms[filled++] = NAN;
	if (isnan(column->rtts_ms[viewer]))
		column->rtts_ms[viewer] = (float)fabs(rtt_ms);
	else
		add_repeat(column, viewer, (float)fabs(rtt_ms));
	return 0;
}

static int compare_repeats(const void *a, const void *b)
{
	return compare_u64(((const struct repeat *)a)->viewer, ((const struct repeat *)b)->viewer);
}

static void reduce(struct site_column *column)
{
	qsort(column->repeats, column->repeat_count, sizeof(*column->repeats), compare_repeats);
	for (size_t i = 0; i < column->repeat_count;) {
		uint32_t viewer = column->repeats[i].viewer;
		struct spread pings = {0};

		spread_add(&pings, column->rtts_ms[viewer], 1);
		for (; i < column->repeat_count && column->repeats[i].viewer == viewer; i++)
			spread_add(&pings, column->repeats[i].rtt_ms, 1);
		column->rtts_ms[viewer] = (float)spread_quantile(&pings, PING_QUANTILE);
		spread_free(&pings);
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
