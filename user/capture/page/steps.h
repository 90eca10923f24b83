/* A capture's queries and RTTs over time, for each service and family.
 *
 * How long a capture lasts is known only at its end. So the steps start at a second, and are
 * merged into longer ones whenever there are too many: memory does not grow with the input. */
#pragma once

#include "base/map.h"
#include "base/name_index.h"
#include "cli/page/charts.h"
#include "window/windows.h"

struct steps {
	const struct windows_config *config; /* for its services and ignored clients */
	struct name_index series;            /* by "FAMILY SERVICE" */
	struct map series_of_server;
	struct map counts; /* by series and step */
	int64_t step_s;
	int64_t first_s;
	int64_t last_s;
};

void steps_init(struct steps *steps, const struct windows_config *config);
void steps_add(struct steps *steps, int64_t time_s, const struct observation *observation);
/* At the end: where the samples are few, longer steps show more than noise would. */
void steps_fit_samples(struct steps *steps, uint64_t samples);
/* Fills a zeroed trend. It stays empty for a service that came after too many others. */
void steps_fill_trend(const struct steps *steps, const char *service, int family,
                      struct trend *trend);
void steps_free(struct steps *steps);
