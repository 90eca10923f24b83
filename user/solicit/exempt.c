#include "solicit/exempt.h"

#include <stdlib.h>

enum { MOST_NETWORKS = 4096 };

/* No resolver has these: unspecified, loopback, link-local, multicast and reserved. */
static const char implausible[] =
	"0.0.0.0/8 127.0.0.0/8 169.254.0.0/16 224.0.0.0/3 ::/16 fe80::/10 ff00::/8";

static int add_network(struct exempt_list *list, const char *text, struct error *error)
{
	struct network network;

	if (network_parse(text, &network, error) < 0)
		return fail(error, "'%s' is not an address or a prefix such as 192.0.2.0/24", text);
	/* Blanks separate entries, so "10.0.0.0 255.0.0.0" would exempt two addresses. */
	if (network.form == NETWORK_ADDRESS && strncmp(text, "255.", 4) == 0)
		return fail(error, "'%s' is a netmask; join it to its network with '/'", text);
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

	for (size_t i = 0; i < items->count; i++) {
		if (add_item(list, items->items[i], error) < 0)
			return -1;
		if (list->count > MOST_NETWORKS)
			return fail(error, "at most %d networks can be exempt", MOST_NETWORKS);
	}
	return add_item(list, implausible, error);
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

bool exempt_touches(const struct exempt_list *list, prefix_t prefix)
{
	struct address first = prefix_first_address(prefix);

	for (size_t i = 0; i < list->count; i++) {
		struct address start = address_of_number(list->networks[i].range.first);

		if (network_has(&list->networks[i], &first) || prefix_of(&start) == prefix)
			return true;
	}
	return false;
}
