/* The list of resolvers. */
#include "nodes/probe.h"

#include "base/address_text.h"
#include "base/memory.h"
#include "base/number.h"
#include "base/random.h"
#include "input/address_list.h"

#include <stdio.h>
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

static int take_row(struct sheet *sheet, void *resolvers, struct error *error)
{
	list_warn_of_others(sheet);
	return resolvers_add(resolvers, sheet->cells[0], error);
}

int resolvers_read(struct resolvers *resolvers, struct input *input, struct error *error)
{
	static const struct sheet_column columns[] = {
		{"address", SHEET_ALTERNATIVE, .headings = HOST_HEADINGS}, {0}};
	static const struct sheet_format format = {
		.columns = columns,
		.take_row = take_row,
		.row_limit = TABLE_ROWS,
		.guess_places = list_guess_places,
		.is_typed = true,
	};
	int result = sheet_read(input, &format, resolvers, error);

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
