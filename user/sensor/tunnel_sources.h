/* The addresses whose tunnels the programs open. */
#pragma once

#include "base/memory.h"
#include "base/prefix_set.h"
#include "sensor/programs.h"

#define TUNNEL_FROM_HELP "open the tunnels that come from this address or prefix"

/* Each item holds addresses or prefixes, with commas or spaces between them. */
int tunnel_sources_parse(struct prefix_set *sources, const struct string_list *items,
                         struct error *error);
/* For option tables. */
int tunnel_source_check(const char *item, struct error *error);

void tunnel_sources_apply(struct programs *programs, const struct prefix_set *sources);
