/* The networks that are never solicited: those the operator lists, and implausible sources. */
#pragma once

#include "base/memory.h"
#include "base/prefix_set.h"

/* Each item holds addresses, prefixes or ranges, with commas or spaces between them. */
int exempt_parse(struct prefix_set *list, const struct string_list *items, struct error *error);

/* For option tables. */
int exempt_check(const char *item, struct error *error);

/* Whether any address of the /24 or /56 is exempt. */
bool exempt_touches(const struct prefix_set *list, prefix_t prefix);
