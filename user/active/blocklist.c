#include "active/blocklist.h"

#include "asmap/cells.h"
#include "base/log.h"
#include "base/memory.h"
#include "base/text.h"

#include <stdlib.h>

enum { MOST_TITLE_LINES = 5, MOST_RANGES = 10000000 };

static const char *const non_hosts[] = {"0.0.0.0", "224.0.0.0/4", "255.255.255.255",
                                        "::", "ff00::/8"};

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

static void add_all(struct blocklist *list, const char *const *texts, size_t count)
{
	struct address_range range;

	for (size_t i = 0; i < count; i++) {
		if (!range_parse(texts[i], &range))
			abort();
		add(list, range);
	}
	merge(list);
}

void blocklist_add_non_hosts(struct blocklist *list)
{
	add_all(list, non_hosts, ARRAY_LENGTH(non_hosts));
}

void blocklist_add_special(struct blocklist *list)
{
	add_all(list, special, ARRAY_LENGTH(special));
}

/* "10.0.0.0 255.0.0.0" must not block just one address, so what might extend it is refused. */
static bool may_extend(const char *cell)
{
	size_t digits = strspn(cell, "0123456789");

	return looks_like_address(cell) || cell[0] == '/' || strcmp(cell, "-") == 0 ||
	       (digits > 0 && digits <= 3 && cell[digits] == '\0');
}

/* Returns 1 for an entry, 0 for a line of other words, or -1. */
static int read_entry(struct blocklist *list, struct cells *cells, const char *cell,
                      struct error *error)
{
	struct address_range range;

	if (!range_parse(cell, &range)) {
		error_set(error, "'%.60s' is no address, PREFIX/LENGTH or FIRST-LAST", cell);
		while (!looks_like_address(cell) && *cells->next)
			cell = cells_next(cells);
		return looks_like_address(cell) ? -1 : 0;
	}

	const char *next = cells_next(cells);

	if (range.first == range.last ? may_extend(next) : looks_like_address(next))
		return fail(error, "write one network a line, as PREFIX/LENGTH or FIRST-LAST");
	if (list->count >= MOST_RANGES)
		return fail(error, "a block list may have %d entries", MOST_RANGES);
	add(list, range);
	return 1;
}

int blocklist_read(struct blocklist *list, struct input *input, struct error *error)
{
	struct text *text = text_open(input);
	size_t count_before = list->count;
	int titles_left = MOST_TITLE_LINES;
	char *line;
	int result;

	while ((result = text_next_line(text, &line, error)) > 0) {
		struct cells cells = cells_guess(line);
		const char *cell = cells_next(&cells);

		if (!*cell)
			continue;
		result = read_entry(list, &cells, cell, error);
		if (result < 0 || (result == 0 && titles_left-- == 0)) {
			result = text_fail(text, error, "%s", error->text);
			break;
		}
		if (result > 0)
			titles_left = 0;
		else
			log_info("%s:%lu: skipped as a title", input_name(input),
			         text_line_number(text));
	}
	if (result == 0 && list->count == count_before)
		log_warning("%s blocks nothing", input_name(input));
	text_close(text);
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
