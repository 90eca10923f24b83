#include "nodes/census.h"

#include "base/address_text.h"
#include "base/utf8.h"
#include "input/address_list.h"
#include "input/text.h"
#include "vantage/shapes.h"

#include <stdlib.h>
#include <string.h>

enum { ADDRESS, ZONE };

void census_init(struct census *census)
{
	name_index_init(&census->addresses, sizeof(struct string_list), false);
	name_index_init(&census->entries, 0, false);
}

void census_free(struct census *census)
{
	for (uint32_t i = 0; i < census->addresses.count; i++)
		string_list_free(census_zones(census, i));
	name_index_free(&census->addresses);
	name_index_free(&census->entries);
}

int census_add(struct census *census, const struct address *address, const char *zone,
               struct error *error)
{
	char text[ADDRESS_TEXT_SIZE], canonical[SHAPE_SIZE];
	uint32_t number = name_index_add(&census->addresses, address_format(address, text));
	uint32_t known = census->entries.count;

	identity_canonical(zone, canonical);
	utf8_make_printable(canonical);

	char *entry = xasprintf("%s %s", text, canonical);

	if (name_index_add(&census->entries, entry) == known && *zone)
		string_list_add(census_zones(census, number), canonical);
	free(entry);
	if (census->entries.count > CENSUS_ENTRY_LIMIT)
		return fail(error, "more than %d pairs of an address and a zone",
		            CENSUS_ENTRY_LIMIT);
	return 0;
}

/* A row may name several zones. */
static int take_row(struct sheet *sheet, void *census, struct error *error)
{
	char *zones = xstrdup(sheet->cells[ZONE]), *rest = NULL;
	const char *zone = strtok_r(zones, " ,;", &rest);
	struct address address;
	int result = address_parse_host(sheet->cells[ADDRESS], &address, error);

	list_warn_of_others(sheet);
	if (result == 0 && !zone)
		result = census_add(census, &address, "", error);
	for (; result == 0 && zone; zone = strtok_r(NULL, " ,;", &rest))
		result = census_add(census, &address, zone, error);
	free(zones);
	return result;
}

static int read_list(struct census *census, const struct buffer *text, const char *name,
                     struct error *error)
{
	static const struct sheet_column columns[] = {
		[ADDRESS] = {"address", SHEET_ALTERNATIVE, .headings = HOST_HEADINGS " target "},
		[ZONE] = {"zone", SHEET_OPTIONAL, .headings = " zone zones domain tld "},
		{0},
	};
	static const struct sheet_format format = {
		.columns = columns,
		.take_row = take_row,
		.row_limit = TABLE_ROWS,
		.guess_places = list_guess_places,
		.is_typed = true,
	};
	struct input *input = input_open_memory(name, text->data, text->length, error);

	if (!input)
		return -1;

	int result = sheet_read(input, &format, census, error);

	input_close(input);
	return result;
}

static int keep_line(char *line, unsigned long number, void *context, struct error *error)
{
	struct buffer *whole = context;

	(void)number;
	text_plain_blanks(line);
	buffer_add(whole, line, strlen(line));
	buffer_add_byte(whole, '\n');
	if (whole->length > (size_t)CENSUS_FILE_MIB << 20)
		return fail(error, "the file has over %d MiB", CENSUS_FILE_MIB);
	return 0;
}

int census_read(struct census *census, struct input *input, struct error *error)
{
	struct buffer text = {0};
	int result = text_read(input, keep_line, &text, error);

	buffer_add_byte(&text, '\n'); /* so that even an empty file has bytes to point to */
	if (result == 0 && is_zone_file(&text))
		result = zone_file_read(census, &text, input_name(input), error);
	else if (result == 0)
		result = read_list(census, &text, input_name(input), error);
	buffer_free(&text);
	if (result == 0 && census->addresses.count == 0)
		return fail(error, "%s: lists no IP address", input_name(input));
	return result;
}

int census_load(struct census *census, const struct string_list *paths, struct error *error)
{
	int result = 0;

	for (size_t i = 0; i < paths->count && result == 0; i++) {
		struct input *input = input_open(paths->items[i], error);

		if (!input)
			return -1;
		result = census_read(census, input, error);
		input_close(input);
	}
	return result;
}
