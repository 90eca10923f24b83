/* The parts of anyrtt nodes. */
#pragma once

#include "base/table.h"
#include "nodes/conclusion.h"

#define NODES_VIEWS "node|id|router|site|country|vantage|target|finding|recall|zone|provider"
enum nodes_view {
	NODES_BY_NODE,
	NODES_BY_ID,
	NODES_BY_ROUTER,
	NODES_BY_SITE,
	NODES_BY_COUNTRY,
	NODES_BY_VANTAGE,
	NODES_BY_TARGET,
	NODES_BY_FINDING,
	NODES_BY_RECALL,
	NODES_BY_ZONE,
	NODES_BY_PROVIDER,
};

int nodes_main(int argc, char **argv);
int nodes_probe_main(int argc, char **argv);

/* By identity, router, site or country: over all targets together. */
int nodes_print_groups(const struct survey *survey, enum nodes_view view, enum format format,
                       struct error *error);
/* By zone or provider. */
int nodes_print_census(const struct conclusions *conclusions, enum nodes_view view,
                       enum format format, struct error *error);
/* The other views, which go target by target. */
int nodes_print_services(const struct conclusions *conclusions, enum nodes_view view,
                         enum format format, struct error *error);

/* A cell with commas between the items. */
void nodes_print_list(struct table *table, enum format format, const struct string_list *list);
