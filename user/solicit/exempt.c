#include "solicit/exempt.h"

#include "base/special_addresses.h"

#include <stdlib.h>

enum { MOST_NETWORKS = 4096 };

static int add_network(struct prefix_set *list, const char *text, struct error *error)
{
	struct network network;

	if (network_parse(text, &network, error) < 0)
		return fail(error, "'%s' is not an address or a prefix such as 192.0.2.0/24", text);
	/* Blanks separate entries, so "10.0.0.0 255.0.0.0" would exempt two addresses. */
	if (network.form == NETWORK_ADDRESS &&
	    (strncmp(text, "255.", 4) == 0 || strncmp(text, "0.", 2) == 0))
		return fail(error, "'%s' is a mask; write its network as PREFIX/LENGTH", text);
	prefix_set_add(list, network.range, 0);
	return 0;
}

static int add_item(struct prefix_set *list, const char *item, struct error *error)
{
	char *words = xstrdup(item);
	char *rest;
	int result = 0;

	for (char *word = strtok_r(words, ",; \t", &rest); word && result == 0;
	     word = strtok_r(NULL, ",; \t", &rest))
		result = add_network(list, word, error);
	free(words);
	return result;
}

int exempt_parse(struct prefix_set *list, const struct string_list *items, struct error *error)
{
	*list = (struct prefix_set){0};

	for (size_t i = 0; i < items->count; i++) {
		if (add_item(list, items->items[i], error) < 0)
			return -1;
		if (list->count > MOST_NETWORKS)
			return fail(error, "at most %d networks can be exempt", MOST_NETWORKS);
	}
	special_addresses_add(list, NO_RESOLVER);
	return 0;
}

int exempt_check(const char *item, struct error *error)
{
	struct prefix_set list = {0};
	int result = add_item(&list, item, error);

	prefix_set_free(&list);
	return result;
}

bool exempt_touches(const struct prefix_set *list, prefix_t prefix)
{
	struct address first = prefix_first_address(prefix), last = prefix_last_address(prefix);

	return prefix_set_overlaps(
		list, &(struct address_range){address_number(&first), address_number(&last)});
}
