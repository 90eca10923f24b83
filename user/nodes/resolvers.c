/* The list of resolvers. It needs no header, so it is not read as a sheet. */
#include "nodes/probe.h"

#include "base/memory.h"
#include "base/number.h"
#include "base/random.h"
#include "input/address_list.h"

#include <stdlib.h>

int resolvers_add(struct resolvers *resolvers, const char *text, struct error *error)
{
	const char *at = strchrnul(text, '@');
	char host[ADDRESS_TEXT_SIZE + 16];
	struct address address;
	uint64_t port = DNS_PORT;

	snprintf(host, sizeof(host), "%.*s", (int)(at - text), text);
	if (address_parse_host(host, &address, error) < 0)
		return -1;
	if (*at && (!number_parse(at + 1, UINT16_MAX, &port) || port == 0))
		return fail(error, "'%.20s' is not a port", at + 1);
	if (resolvers->count == RESOLVER_LIMIT)
		return fail(error, "more than %d resolvers", RESOLVER_LIMIT);
	resolvers->items = array_reserve(resolvers->items, &resolvers->capacity,
	                                 resolvers->count + 1, sizeof(*resolvers->items));
	resolvers->items[resolvers->count++] = (struct resolver){address, port};
	return 0;
}

static enum list_outcome take_line(void *resolvers, char *text, struct error *error)
{
	struct list_line line;

	if (list_split(text, 0, &line, error) < 0)
		return LIST_FAILED;
	if (line.count == 0)
		return LIST_NOTHING;

	/* Within a sentence, an address is part of a title. */
	size_t column = line.separator == ' ' ? 0 : list_address_column(&line);

	if (resolvers_add(resolvers, line.cells[column], error) < 0)
		return looks_like_address(line.cells[column]) ? LIST_FAILED : LIST_WORDS;
	return list_find_address(&line, column + 1) < line.count ? LIST_FIRST_OF_SEVERAL
	                                                         : LIST_ENTRY;
}

int resolvers_read(struct resolvers *resolvers, struct input *input, struct error *error)
{
	int result = list_read(input, take_line, resolvers, error);

	if (result == 0 && resolvers->count == 0)
		return fail(error, "%s: lists no IP address", input_name(input));
	return result;
}

static int compare_resolvers(const void *a, const void *b)
{
	const struct resolver *first = a, *second = b;
	int order =
		memcmp(first->address.bytes, second->address.bytes, sizeof(first->address.bytes));

	return order ? order : first->port - second->port;
}

void resolvers_shuffle(struct resolvers *resolvers)
{
	struct resolver *items = resolvers->items;
	size_t kept = 0;

	qsort(items, resolvers->count, sizeof(*items), compare_resolvers);
	for (size_t i = 0; i < resolvers->count; i++) {
		if (kept == 0 || compare_resolvers(&items[i], &items[kept - 1]) != 0)
			items[kept++] = items[i];
	}
	resolvers->count = kept;
	for (size_t left = kept; left > 1; left--) {
		size_t other = random_u64() % left;
		struct resolver last = items[left - 1];

		items[left - 1] = items[other];
		items[other] = last;
	}
}
