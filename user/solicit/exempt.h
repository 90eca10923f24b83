/* The networks that are never solicited: those the operator lists, and implausible sources. */
#pragma once

#include "base/address_text.h"
#include "base/memory.h"

struct exempt_list {
	struct network *networks;
	size_t count;
};

/* Each item holds addresses, prefixes or ranges, with commas or spaces between them. */
int exempt_parse(struct exempt_list *list, const struct string_list *items, struct error *error);
void exempt_free(struct exempt_list *list);

/* For option tables. */
int exempt_check(const char *item, struct error *error);

/* Whether any address of the /24 or /56 is exempt. */
bool exempt_touches(const struct exempt_list *list, prefix_t prefix);
