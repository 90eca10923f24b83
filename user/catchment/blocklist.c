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
	prefix_set_add(list, network.range, 0);
	return 0;
}

int blocklist_read(struct prefix_set *list, struct input *input, struct error *error)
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
	prefix_set_finish(list);
	return result;
}
