#include "input/address_list.h"

#include "base/address_text.h"
#include "base/log.h"

int list_find_address(const struct cells *row, size_t first)
{
	for (size_t place = first; place < row->used; place++) {
		if (starts_with_address(row->items[place]))
			return (int)place;
	}
	return NO_PLACE;
}

enum sheet_guess list_guess_places(struct sheet *sheet, void *context, struct error *error)
{
	const struct cells *row = &sheet->row;
	int place = list_find_address(row, 0);
	bool is_in_sentence = row->separator == ' ' && place >= 2 && sheet->rows == 0;

	(void)context;
	sheet->places[0] = place == NO_PLACE ? 0 : place;
	if (looks_like_address(cells_at(row, 0)) || (place != NO_PLACE && !is_in_sentence))
		return SHEET_ROW;
	error_set(error, "'%.60s' is not an IP address", cells_at(row, 0));
	return SHEET_NO_ROW;
}

void list_warn_of_others(struct sheet *sheet)
{
	if (sheet->has_warned || list_find_address(&sheet->row, sheet->places[0] + 1) == NO_PLACE)
		return;
	log_warning("%s:%lu: only the first address of each line is taken", sheet->name,
	            sheet->line_number);
	sheet->has_warned = true;
}
