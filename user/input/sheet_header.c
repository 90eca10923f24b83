/* A header is told by its names, not by its place. Each separator is tried on the line, and the
 * one under which it names the most columns is the table's. */
#include "base/address_text.h"
#include "input/sheet.h"

#include <ctype.h>
#include <strings.h>

enum { HEADING_SIZE = 48 };

/* "RTT (ms)" and "rtt_ms" both become " rttms ". */
static void make_heading(const char *name, char heading[HEADING_SIZE])
{
	size_t length = 0;

	heading[length++] = ' ';
	for (; *name && length < HEADING_SIZE - 2; name++) {
		if (isalnum((unsigned char)*name))
			heading[length++] = (char)tolower((unsigned char)*name);
	}
	heading[length++] = ' ';
	heading[length] = '\0';
}

static size_t count_found(const struct sheet_column *columns, const int *places)
{
	bool has_alternatives = false, has_one = false;
	size_t found = 0;

	for (int column = 0; columns[column].name; column++) {
		bool is_found = places[column] != NO_PLACE;

		if (columns[column].need == SHEET_REQUIRED && !is_found)
			return 0;
		if (columns[column].need == SHEET_ALTERNATIVE) {
			has_alternatives = true;
			has_one |= is_found;
		}
		found += is_found;
	}
	return has_alternatives && !has_one ? 0 : found;
}

size_t sheet_find_places(const struct sheet_column *columns, const char *const *names, size_t count,
                         int places[SHEET_COLUMN_LIMIT])
{
	const char *best[SHEET_COLUMN_LIMIT] = {0};
	char heading[HEADING_SIZE];

	for (int column = 0; column < SHEET_COLUMN_LIMIT; column++)
		places[column] = NO_PLACE;
	for (size_t place = 0; place < count; place++) {
		make_heading(names[place], heading);
		if (heading[1] == ' ')
			continue;
		for (int column = 0; columns[column].name; column++) {
			const char *match = strstr(columns[column].headings, heading);

			if (match && (!best[column] || match < best[column])) {
				best[column] = match;
				places[column] = (int)place;
			}
		}
	}
	return count_found(columns, places);
}

bool sheet_set_header(struct sheet *sheet, const char *const *names, size_t count, char separator)
{
	const struct sheet_column *columns = sheet->format->columns;
	struct sheet_header *header = &sheet->header;

	*header = (struct sheet_header){.width = count, .separator = separator};
	if (sheet_find_places(columns, names, count, header->places) == 0)
		return false;
	for (int column = 0; columns[column].name; column++) {
		if (columns[column].is_words && header->places[column] == (int)count - 1)
			header->ends_in_words = true;
	}
	return true;
}

/* Titles such as "Our site list" and "Prefix to AS" hold the names of columns too. */
static bool is_sentence(const struct sheet *sheet, size_t found)
{
	const struct cells *row = &sheet->row;

	if (row->separator != ' ')
		return false;
	if (strcasecmp(cells_at(row, 1), "to") == 0)
		return true;
	return found < row->used && (found < 2 || sheet->format->is_typed);
}

bool sheet_try_header(struct sheet *sheet, const char *line)
{
	const struct sheet_column *columns = sheet->format->columns;
	const struct cells *row = &sheet->row;
	int places[SHEET_COLUMN_LIMIT];
	size_t most = 0;

	if (find_address(line))
		return false;
	for (const char *separator = ",;\t| "; *separator; separator++) {
		if (*separator != ',' && !strchr(line, *separator))
			continue;
		cells_split(&sheet->row, line, *separator);

		size_t found = sheet_find_places(columns, row->items, row->used, places);
		/* A comma finds the name in "site;;" too, but in one cell. */
		bool is_better =
			found > most || (found == most && row->count > 1 && *separator != ' ');
		bool is_list = row->count == 1 && sheet->format->is_typed;

		if (found > 0 && is_better && !row->problem && !is_sentence(sheet, found)) {
			most = found;
			sheet_set_header(sheet, row->items, row->used, is_list ? 0 : *separator);
		}
	}
	return most > 0;
}

bool sheet_repeats_header(const struct sheet *sheet)
{
	const struct sheet_column *first = &sheet->format->columns[0];
	char heading[HEADING_SIZE];

	if (first->need != SHEET_REQUIRED || isdigit((unsigned char)*sheet->cells[0]))
		return false;
	make_heading(sheet->cells[0], heading);
	return strstr(first->headings, heading) != NULL;
}
