/* What a what-if takes away: whole sites, and single BGP sessions of others. */
#pragma once

#include "optimal/matrix.h"

struct session {
	uint32_t site;
	uint32_t neighbour; /* in the matrix's neighbours, or NOT_FOUND */
};

/* Starts zeroed. */
struct withdrawal {
	bool has_site[SITE_LIMIT];
	struct session *sessions;
	size_t session_count;
	size_t session_capacity;
};

/* From the values of --only and --without, which it takes apart. */
int withdrawal_parse(struct withdrawal *withdrawal, struct matrix *matrix,
                     const struct string_list *only, const struct string_list *without,
                     struct error *error);
void withdrawal_free(struct withdrawal *withdrawal);

/* Whether the session goes, by itself or with its site. */
bool withdrawal_takes(const struct withdrawal *withdrawal, struct session session);
