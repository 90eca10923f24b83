/* The RTT from each vantage point to each site, and the site that anycast takes it to. The method
 * is that of Schmidt, Heidemann and Kuipers, "Anycast Latency: How Many Sites Are Enough?". */
#pragma once

#include "store/database.h"
#include "vantage/feed.h"
#include "vantage/places.h"

#include <math.h>

enum { MATRIX_SITE_LIMIT = 1000, MATRIX_CELL_LIMIT = 250000000 };

struct vantage_point {
	uint64_t queries;
	uint64_t peak_queries; /* in the busiest hour */
	uint32_t chosen;       /* a site, or NOT_FOUND */
	uint32_t asn;
	uint32_t as_name;   /* in the matrix's as_names, or NOT_FOUND */
	uint32_t neighbour; /* in the matrix's neighbours, or NOT_FOUND */
	uint8_t family;     /* 0 unless it is a prefix */
	char country[3];
};

/* A vantage point has reached another site than its own. Those of one lie side by side. */
struct visit {
	uint32_t vantage_point;
	uint32_t site;
	uint32_t neighbour; /* or NOT_FOUND */
	uint64_t queries;   /* 0 if it came only through other services */
};

struct repeat {
	uint32_t vantage_point;
	float rtt_ms;
};

struct site_column {
	float *rtts_ms; /* by vantage point; NAN where there is none */
	size_t length;
	struct repeat *repeats; /* further RTTs, until matrix_finish() */
	size_t repeat_count;
	size_t repeat_capacity;
};

struct matrix {
	struct sites *sites;
	struct name_index vantage_points; /* the vantage points, of struct vantage_point */
	struct site_column *columns;      /* by site; one without any RTT has the length 0 */
	uint32_t measured_sites;
	uint64_t other_queries; /* from clients that are no vantage point */
	struct name_index as_names;
	struct name_index neighbours;
	int64_t busiest_hour; /* of a passive matrix */
	struct visit *visits;
	size_t visit_count;
	size_t visit_capacity;
};

void matrix_init(struct matrix *matrix, struct sites *sites);
void matrix_free(struct matrix *matrix);

uint32_t matrix_add_vantage_point(struct matrix *matrix, const char *name);
void matrix_name_as(struct matrix *matrix, struct vantage_point *vantage_point, const char *name);
/* NOT_FOUND for an empty name. */
uint32_t matrix_add_neighbour(struct matrix *matrix, const char *name);
/* These two fail past the limits. */
int matrix_add_visit(struct matrix *matrix, struct visit visit, struct error *error);
int matrix_add_rtt(struct matrix *matrix, uint32_t vantage_point, uint32_t site, double rtt_ms,
                   struct error *error);
/* Reduces the RTTs of each cell to their 10th percentile. */
int matrix_finish(struct matrix *matrix, struct error *error);

/* Each of these adds to a new matrix. */
int matrix_read_sheet(struct matrix *matrix, struct input *input, struct error *error);

struct atlas_input {
	const struct feed *feed;
	const struct string_list *paths;
	const struct places *places;
	const char *target; /* or "" */
	int family;         /* or 0 */
};

int matrix_read_atlas(struct matrix *matrix, const struct atlas_input *input, struct error *error);

/* As SQL takes them. Reading a matrix leaves the connection in a transaction that only reads. */
struct stored_input {
	struct database *database;
	const char *service; /* or NULL */
	const char *family;  /* or NULL */
	const char *from;
	const char *to;
};

struct rounds {
	const char *anycast;
	const struct string_list *unicast;
	bool wants_load;
};

int matrix_read_rounds(struct matrix *matrix, const struct stored_input *input,
                       const struct rounds *rounds, struct error *error);
int matrix_read_passive(struct matrix *matrix, const struct stored_input *input,
                        struct error *error);

static inline struct vantage_point *matrix_vantage_point(const struct matrix *matrix,
                                                         uint32_t number)
{
	return name_index_item(&matrix->vantage_points, number);
}

static inline double matrix_rtt(const struct matrix *matrix, uint32_t vantage_point, uint32_t site)
{
	const struct site_column *column = &matrix->columns[site];

	return vantage_point < column->length ? column->rtts_ms[vantage_point] : NAN;
}
