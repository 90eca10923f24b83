#include "catchment/blocklist.h"

#include "base/log.h"
#include "base/memory.h"
#include "input/address_list.h"

#include <stdlib.h>

enum { MOST_RANGES = 10000000 };

/* The first two ranges of IPv6 leave out the addresses that stand for IPv4. */
static const char *const special[] = {
	"0.0.0.0/8",        "10.0.0.0/8",        "100.64.0.0/10",
	"127.0.0.0/8",      "169.254.0.0/16",    "172.16.0.0/12",
	"192.0.0.0/24",     "192.0.2.0/24",      "192.31.196.0/24",
	"192.52.193.0/24",  "192.88.99.0/24",    "192.168.0.0/16",
	"192.175.48.0/24",  "198.18.0.0/15",     "198.51.100.0/24",
	"203.0.113.0/24",   "240.0.0.0/4",       "::-::fffe:ffff:ffff",
	"::1:0:0:0-2000::", "2001::/23",         "2001:db8::/32",
	"2002::/16",        "2620:4f:8000::/48", "3fff::/20",
	"4000::/2",         "8000::/1",
};

static void append(struct blocklist *list, address_number_t first, address_number_t last)
{
	list->ranges = array_reserve(list->ranges, &list->capacity, list->count + 1,
	                             sizeof(*list->ranges));
	list->ranges[list->count++] = (struct address_range){first, last};
}

/* An IPv6 range such as ::/0 does not mean the addresses that stand for IPv4. */
static void add(struct blocklist *list, struct address_range range)
{
	const address_number_t v4_first = 0xffff00000000, v4_last = 0xffffffffffff;

	if (range.first >= v4_first || range.last < v4_last) {
		append(list, range.first, range.last);
		return;
	}
	append(list, range.first, v4_first - 1);
	if (range.last > v4_last)
		append(list, v4_last + 1, range.last);
}

static int compare_ranges(const void *a, const void *b)
{
	const struct address_range *left = a, *right = b;

	return (left->first > right->first) - (left->first < right->first);
}

static void merge(struct blocklist *list)
{
	struct address_range *kept = list->ranges;

	if (list->count == 0)
		return;
	qsort(list->ranges, list->count, sizeof(*kept), compare_ranges);
	for (const struct address_range *next = kept + 1; next < list->ranges + list->count;
	     next++) {
		if (next->first > kept->last)
			*++kept = *next;
		else if (next->last > kept->last)
			kept->last = next->last;
	}
	list->count = kept - list->ranges + 1;
}

void blocklist_add_special(struct blocklist *list)
{
	struct network network;
	struct error error;

	for (size_t i = 0; i < ARRAY_LENGTH(special); i++) {
		if (network_parse(special[i], &network, &error) < 0)
			abort();
		add(list, network.range);
	}
	merge(list);
}

/* "10.0.0.0 255.0.0.0" must not block just one address, so what might extend it is refused. */
static bool may_extend(const char *cell)
{
	size_t digits = strspn(cell, "0123456789");

	return looks_like_address(cell) || cell[0] == '/' || strcmp(cell, "-") == 0 ||
	       (digits > 0 && digits <= 3 && cell[digits] == '\0');
}

static enum list_outcome refuse_line(const struct list_line *line, const char *cell,
                                     struct error *error)
{
	error_set(error, "'%.60s' is no address, PREFIX/LENGTH or FIRST-LAST", cell);
	for (size_t i = 0; i < line->count; i++) {
		if (looks_like_address(line->cells[i]))
			return LIST_FAILED;
	}
	return LIST_WORDS;
}

static enum list_outcome take_line(void *context, char *text, struct error *error)
{
	struct blocklist *list = context;
	struct network network;
	struct list_line line;

	if (list_split(text, 0, &line, error) < 0)
		return LIST_FAILED;
	if (line.count == 0)
		return LIST_NOTHING;

	size_t column = list_address_column(&line);
	const char *next = column + 1 < line.count ? line.cells[column + 1] : "";

	if (network_parse(line.cells[column], &network, error) < 0)
		return refuse_line(&line, line.cells[column], error);
	if (list_find_address(&line, column + 1) < line.count ||
	    (network.form == NETWORK_ADDRESS && may_extend(next)))
		return fail(error, "write one network a line, as PREFIX/LENGTH or FIRST-LAST");
	if (list->count >= MOST_RANGES)
		return fail(error, "a block list may have %d entries", MOST_RANGES);
	add(list, network.range);
	return LIST_ENTRY;
}

int blocklist_read(struct blocklist *list, struct input *input, struct error *error)
{
	size_t count_before = list->count;
	int result = list_read(input, take_line, list, error);

	if (result == 0 && list->count == count_before)
		log_warning("%s blocks nothing", input_name(input));
	merge(list);
	return result;
}

bool blocklist_has(const struct blocklist *list, const struct address *address)
{
	address_number_t number = address_number(address);
	size_t low = 0, high = list->count;

	while (low < high) {
		size_t middle = (low + high) / 2;

		if (list->ranges[middle].last < number)
			low = middle + 1;
		else
			high = middle;
	}
	return low < list->count && list->ranges[low].first <= number;
}

void blocklist_free(struct blocklist *list)
{
	free(list->ranges);
	*list = (struct blocklist){0};
}
