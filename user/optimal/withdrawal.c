#include "optimal/withdrawal.h"

#include <stdlib.h>

/* A site's name may hold a slash, and a neighbour's may not. Cuts the text at that slash. */
static struct session find_session(struct matrix *matrix, char *text)
{
	uint32_t site = sites_by_name(matrix->sites, text);
	char *slash = strrchr(text, '/');

	if (site != NOT_FOUND || !slash || !slash[1])
		return (struct session){site, NOT_FOUND};
	*slash = '\0';
	return (struct session){sites_by_name(matrix->sites, text),
	                        matrix_add_neighbour(matrix, slash + 1)};
}

/* Whether the whole text is one name, which may hold a comma itself. */
static bool is_one_name(const struct matrix *matrix, const char *text)
{
	const char *slash = strrchr(text, '/');

	return sites_by_name(matrix->sites, text) != NOT_FOUND ||
	       (slash && strchr(slash, ',') &&
	        name_index_find(&matrix->neighbours, slash + 1) != NOT_FOUND);
}

static void add_session(struct withdrawal *withdrawal, struct session session)
{
	if (withdrawal_takes(withdrawal, session))
		return;
	withdrawal->sessions = array_reserve(withdrawal->sessions, &withdrawal->session_capacity,
	                                     withdrawal->session_count + 1, sizeof(session));
	withdrawal->sessions[withdrawal->session_count++] = session;
}

static int take_name(struct withdrawal *withdrawal, struct matrix *matrix, char *name, bool goes,
                     struct error *error)
{
	struct session session = find_session(matrix, name);

	if (session.site == NOT_FOUND)
		return fail(error, "the input has no site '%.80s'; '--by site' shows them", name);
	if (session.neighbour == NOT_FOUND)
		withdrawal->has_site[session.site] = goes;
	else if (goes)
		add_session(withdrawal, session);
	else
		return fail(error, "--only takes whole sites; a neighbour goes after --without");
	return 0;
}

static int take_lists(struct withdrawal *withdrawal, struct matrix *matrix,
                      const struct string_list *lists, bool goes, struct error *error)
{
	for (size_t i = 0; i < lists->count; i++) {
		char *rest = lists->items[i];
		const char *separators = is_one_name(matrix, rest) ? "" : ",";

		for (char *name; (name = strsep(&rest, separators));) {
			if (take_name(withdrawal, matrix, name + strspn(name, " "), goes, error) <
			    0)
				return -1;
		}
	}
	return 0;
}

int withdrawal_parse(struct withdrawal *withdrawal, struct matrix *matrix,
                     const struct string_list *only, const struct string_list *without,
                     struct error *error)
{
	memset(withdrawal->has_site, only->count > 0, matrix->sites->all.count);
	if (take_lists(withdrawal, matrix, only, false, error) < 0 ||
	    take_lists(withdrawal, matrix, without, true, error) < 0)
		return -1;
	for (uint32_t site = 0; site < matrix->sites->all.count; site++) {
		if (!withdrawal->has_site[site] && matrix->columns[site].length > 0)
			return 0;
	}
	return fail(error, "no site with an RTT is left");
}

void withdrawal_free(struct withdrawal *withdrawal)
{
	free(withdrawal->sessions);
}

bool withdrawal_takes(const struct withdrawal *withdrawal, struct session session)
{
	for (size_t i = 0; i < withdrawal->session_count; i++) {
		if (withdrawal->sessions[i].site == session.site &&
		    withdrawal->sessions[i].neighbour == session.neighbour)
			return true;
	}
	return withdrawal->has_site[session.site];
}
