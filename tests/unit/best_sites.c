/* The search by swaps, which large inputs get, against the exhaustive one. */
#include "optimal/best_sites.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include <cmocka.h>

enum { SITES = 10, VANTAGE_POINTS = 100, WORLDS = 30 };

static void make_world(struct matrix *matrix, unsigned short seed)
{
	unsigned short state[3] = {seed, seed, seed};
	double places[SITES][2];
	struct error error;
	char name[16];

	for (int site = 0; site < SITES; site++) {
		snprintf(name, sizeof(name), "s%d", site);
		sites_add(matrix->sites, name);
		places[site][0] = 200 * erand48(state);
		places[site][1] = 100 * erand48(state);
	}
	for (int i = 0; i < VANTAGE_POINTS; i++) {
		double x = 200 * erand48(state), y = 100 * erand48(state);

		snprintf(name, sizeof(name), "v%d", i);
		matrix_add_vantage_point(matrix, name);
		for (int site = 0; site < SITES; site++) {
			double ms = hypot(x - places[site][0], y - places[site][1]);

			assert_int_equal(matrix_add_rtt(matrix, i, site,
			                                ms * (1 + erand48(state) / 2), &error),
			                 0);
		}
	}
}

/* Returns for how many k the swaps found the best. */
static int compare_searches(const struct scenario *scenario, double *worst_ratio)
{
	struct best_sites *exhaustive = best_sites_new(scenario, INFINITY);
	struct best_sites *swapping = best_sites_new(scenario, 0);
	struct selection best, found;
	int hits = 0;

	while (best_sites_next(exhaustive, &best)) {
		assert_true(best_sites_next(swapping, &found));

		double ratio = found.rtts.sum_ms / best.rtts.sum_ms;

		assert_true(best.is_exact && ratio >= 1);
		assert_true(!found.is_exact || ratio == 1);
		hits += ratio == 1;
		*worst_ratio = fmax(*worst_ratio, ratio);
		distribution_free(&best.rtts);
		distribution_free(&found.rtts);
	}
	best_sites_free(exhaustive);
	best_sites_free(swapping);
	return hits;
}

static void swaps_come_close(void **state)
{
	static const bool is_withdrawn[SITES];
	double worst_ratio = 1;
	int hits = 0;

	(void)state;
	for (int world = 0; world < WORLDS; world++) {
		struct matrix matrix;
		struct sites sites;

		sites_init(&sites);
		matrix_init(&matrix, &sites);
		make_world(&matrix, world);
		hits += compare_searches(&(struct scenario){&matrix, is_withdrawn, false, 0, NULL},
		                         &worst_ratio);
		matrix_free(&matrix);
		sites_free(&sites);
	}
	print_message("best in %d of %d; at worst %.3f of the best mean\n", hits, WORLDS * SITES,
	              worst_ratio);
	assert_true(hits >= WORLDS * SITES * 9 / 10);
	assert_true(worst_ratio < 1.1);
}

int main(void)
{
	const struct CMUnitTest tests[] = {cmocka_unit_test(swaps_come_close)};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
