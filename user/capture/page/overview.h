/* What the page of a capture shows, taken from the batch of its totals. */
#pragma once

#include "base/buffer.h"
#include "cli/page/charts.h"

enum { MOST_PANELS = 4 };
enum ranked { RANKED_ASES, RANKED_COUNTRIES, RANKED_PREFIXES, RANKED_KINDS };

/* One of the busiest services and families. Its name points into the batch. */
struct overview_panel {
	const char *service;
	int family;
	uint64_t queries;
	uint64_t samples;
};

/* The arrays have an item for each panel. */
struct overview {
	struct headline headline;
	struct ranking services;
	size_t service_count; /* also those that are not ranked */
	size_t panel_count;
	struct overview_panel panels[MOST_PANELS];
	struct distribution_chart distributions[MOST_PANELS];
	struct ranking rankings[RANKED_KINDS][MOST_PANELS];
	bool knows[RANKED_KINDS]; /* false if there is nothing to rank */
};

/* Fills a zeroed overview, but for the headline's seconds. */
int overview_read(struct overview *overview, const struct buffer *batch, struct error *error);
void overview_free(struct overview *overview);
