/* The clients that --ignore-client leaves out, such as the operator's own health checks. */
#pragma once

#include "base/memory.h"
#include "base/prefix_set.h"

#define IGNORE_CLIENT_HELP \
	"leave out the queries, handshakes and answers of this address or network, such as a health check"

/* Each item holds addresses or prefixes, with commas or spaces between them. */
int ignored_clients_parse(struct prefix_set *set, const struct string_list *items,
                          struct error *error);
/* For option tables. */
int ignored_client_check(const char *item, struct error *error);

/* A client that came through NAT64 is known by either of its addresses. */
static inline bool is_ignored_client(const struct prefix_set *set, const struct address *client)
{
	struct address original = address_untranslated(client);

	return prefix_set_find(set, client) ||
	       (address_is_translated(client) && prefix_set_find(set, &original));
}
