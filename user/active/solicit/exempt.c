#include "active/solicit/exempt.h"

#include "base/number.h"

#include <stdlib.h>

enum { V4_OFFSET = 96, MOST_NETWORKS = 4096 };

/* No resolver has these: unspecified, loopback, link-local, multicast and reserved. */
static const char implausible[] =
	"0.0.0.0/8 127.0.0.0/8 169.254.0.0/16 224.0.0.0/3 ::/16 fe80::/10 ff00::/8";

static int add_network(struct exempt_list *list, char *text, struct error *error)
{
	char *slash = strchr(text, '/');
	int offset = strchr(text, ':') ? 0 : V4_OFFSET;
	uint64_t length = 128 - offset;
	struct exempt_network network;

	if (slash)
		*slash = '\0';
	if (!address_parse(text, &network.address) ||
	    (slash && !number_parse(slash + 1, length, &length)))
		return fail(error, "'%s%s%s' is not an address or a prefix such as 192.0.2.0/24",
		            text, slash ? "/" : "", slash ? slash + 1 : "");
	if (list->count == MOST_NETWORKS)
		return fail(error, "at most %d networks can be exempt", MOST_NETWORKS);
	network.length = (int)length + offset;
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

static bool start_alike(const struct address *a, const struct address *b, int bits)
{
	return memcmp(a, b, bits / 8) == 0 &&
	       (bits % 8 == 0 || (a->bytes[bits / 8] ^ b->bytes[bits / 8]) >> (8 - bits % 8) == 0);
}

bool exempt_touches(const struct exempt_list *list, prefix_t prefix)
{
	struct address first = prefix_first_address(prefix);
	int length = prefix_family(prefix) == 4 ? V4_OFFSET + PREFIX_LENGTH_V4 : PREFIX_LENGTH_V6;

	for (const struct exempt_network *network = list->networks;
	     network < list->networks + list->count; network++) {
		if (address_family(&network->address) == prefix_family(prefix) &&
		    start_alike(&first, &network->address,
		                network->length < length ? network->length : length))
			return true;
	}
	return false;
}
