#include "catchment/blocklist.h"

#include "base/log.h"
#include "base/memory.h"
#include "input/address_list.h"

#include <stdlib.h>

enum { NETWORK, EXTENT };

static const struct sheet_column columns[] = {
	[NETWORK] = {"network", SHEET_ALTERNATIVE, PREFIX_HEADINGS FIRST_HEADINGS},
	[EXTENT] = {"length", SHEET_OPTIONAL, EXTENT_HEADINGS},
	{0},
};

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
	if (range.first >= V4_FIRST_NUMBER || range.last < V4_LAST_NUMBER) {
		append(list, range.first, range.last);
		return;
	}
	append(list, range.first, V4_FIRST_NUMBER - 1);
	if (range.last > V4_LAST_NUMBER)
		append(list, V4_LAST_NUMBER + 1, range.last);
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
	return looks_like_address(cell) || cell[0] == '/' || cell[0] == '-' ||
	       (cell_is_number(cell) && strlen(cell) <= 3);
}

/* A line with an address anywhere in it is no title. */
static enum sheet_guess guess_places(struct sheet *sheet, void *context, struct error *error)
{
	enum sheet_guess guess = list_guess_places(sheet, context, error);

	return find_address(sheet->row.line) ? SHEET_ROW : guess;
}

/* Nothing that was meant to be blocked may be passed over as a note. */
static int take_row(struct sheet *sheet, void *list, struct error *error)
{
	const struct cells *row = &sheet->row;
	int place = sheet->places[NETWORK], extent = NO_PLACE;
	struct network network;

	/* A column "network" may hold its name. */
	if (!starts_with_address(sheet->cells[NETWORK]) && list_find_address(row, 0) != NO_PLACE)
		place = list_find_address(row, 0);
	if (*cells_at(row, place) == '\0')
		return fail(error, "the row has no network");
	if (network_parse(cells_at(row, place), &network, error) < 0)
		return -1;
	if (network.form == NETWORK_ADDRESS && *sheet->cells[EXTENT]) {
		extent = sheet->places[EXTENT];
		if (network_extend(&network, sheet->cells[EXTENT], error) < 0)
			return -1;
	}
	for (int other = 0; other < (int)row->used; other++) {
		const char *cell = row->items[other];
		bool is_next = other == place + 1 && network.form == NETWORK_ADDRESS;

		if (other != place && other != extent &&
		    (find_address(cell) || (is_next && may_extend(cell))))
			return fail(
				error,
				"write one network a line, as PREFIX/LENGTH or FIRST-LAST, and notes after '# '");
	}
	add(list, network.range);
	return 0;
}

int blocklist_read(struct blocklist *list, struct input *input, struct error *error)
{
	static const struct sheet_format format = {
		.columns = columns,
		.take_row = take_row,
		.row_limit = TABLE_ROWS,
		.guess_places = guess_places,
		.is_typed = true,
		.protects = true,
	};
	size_t count_before = list->count;
	int result = sheet_read(input, &format, list, error);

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
