#include "solicit/exempt.h"

#include <stdlib.h>

enum { MOST_NETWORKS = 4096 };

/* No resolver has these: unspecified, loopback, link-local, multicast and reserved. */
static const char implausible[] =
	"0.0.0.0/8 127.0.0.0/8 169.254.0.0/16 224.0.0.0/3 ::/16 fe80::/10 ff00::/8";

static int add_network(struct exempt_list *list, const char *text, struct error *error)
{
	struct address_range network;

	if (!range_parse(text, &network))
		return fail(error, "'%s' is not an address or a prefix such as 192.0.2.0/24", text);
	if (list->count == MOST_NETWORKS)
		return fail(error, "at most %d networks can be exempt", MOST_NETWORKS);
	list->networks = xreallocarray(list->networks, list->count + 1, sizeof(network));
	list->networks[list->count++] = network;
	return 0;
}

static int add_item(struct exempt_list *list, const char *item, struct error *error)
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

int exempt_parse(struct exempt_list *list, const struct string_list *items, struct error *error)
{
	*list = (struct exempt_list){0};

	int result = add_item(list, implausible, error);

	for (size_t i = 0; i < items->count && result == 0; i++)
		result = add_item(list, items->items[i], error);
	return result;
}

void exempt_free(struct exempt_list *list)
{
	free(list->networks);
	*list = (struct exempt_list){0};
}

int exempt_check(const char *item, struct error *error)
{
	struct exempt_list list = {0};
	int result = add_item(&list, item, error);

	exempt_free(&list);
	return result;
}

/* An IPv6 network such as ::/16 spans the numbers that stand for IPv4, but means none of them. */
static int family_of(const struct address_range *network)
{
	struct address first = address_of_number(network->first);

	return address_family(&first);
}

bool exempt_touches(const struct exempt_list *list, prefix_t prefix)
{
	struct address first = prefix_first_address(prefix), last = prefix_last_address(prefix);

	for (const struct address_range *network = list->networks;
	     network < list->networks + list->count; network++) {
		if (network->first <= address_number(&last) &&
		    network->last >= address_number(&first) &&
		    family_of(network) == prefix_family(prefix))
			return true;
	}
	return false;
}
