/* The set of watched interfaces. */
#pragma once

#include "base/memory.h"
#include "sensor/interface.h"

struct interfaces {
	struct attachment attachment;
	struct interface items[MAX_INTERFACES];
	size_t count;
	int changes_fd; /* readable when a link may have changed */
};

/* Fails if one is missing, or if a packet would pass two of them. Needs no privilege. */
int interfaces_check(const struct string_list *names, struct error *error);

/* Whether the XDP program is worth loading for these. */
bool interfaces_may_use_xdp(const struct string_list *names, enum hook hook);

/* The caller has set `attachment`, but for its socket. */
int interfaces_open(struct interfaces *interfaces, struct error *error);
/* Watches exactly these. If one of them fails, all stays as it was. */
int interfaces_set(struct interfaces *interfaces, const struct string_list *names,
                   struct error *error);
void interfaces_review(struct interfaces *interfaces);
size_t interfaces_count_watched(const struct interfaces *interfaces);
/* Detaches everything. */
void interfaces_close(struct interfaces *interfaces);
