/* Loads a text table, and keeps its routes and names. A dump of a router's table has a row for
 * each peer that sees a prefix. Those rows follow each other, so they are counted as they come,
 * and one route is kept for each origin. A geofeed or a list of country ranges is such a table too,
 * whose routes have no AS. */
#include "asmap/row.h"
#include "base/address_text.h"
#include "base/log.h"
#include "base/number.h"

#include <inttypes.h>
#include <sys/param.h>

enum { ORIGIN_LIMIT = 16 };

struct text_table {
	struct source source;
	struct ranges v4;
	struct ranges v6;
};

struct loader {
	struct text_table *table;
	size_t routes;
	struct route waiting[ORIGIN_LIMIT]; /* of one prefix */
	size_t waiting_count;
	uint64_t bad_rows; /* of countries */
	struct error first_bad_row;
};

static void text_table_find(struct source *source, int bits, position_t position,
                            struct match *match)
{
	const struct text_table *table = (struct text_table *)source;

	ranges_find(bits == V4_BITS ? &table->v4 : &table->v6, position, match);
}

static void text_table_release(struct source *source)
{
	struct text_table *table = (struct text_table *)source;

	ranges_free(&table->v4);
	ranges_free(&table->v6);
}

static const struct source_kind text_kind = {
	.name = "text", .unit = "routes", .find = text_table_find, .release = text_table_release};

static const struct source_kind country_kind = {.name = "countries",
                                                .unit = "located networks",
                                                .find = text_table_find,
                                                .release = text_table_release,
                                                .locates = true};

static void keep_waiting(struct loader *loader)
{
	struct text_table *table = loader->table;

	for (size_t i = 0; i < loader->waiting_count; i++) {
		const struct route *route = &loader->waiting[i];

		ranges_add(route->bits == V4_BITS ? &table->v4 : &table->v6, route);
	}
	loader->waiting_count = 0;
}

/* Returns whether the route was among those that wait, and makes room for it otherwise. */
static bool count_peer(struct loader *loader, const struct route *route)
{
	for (size_t i = 0; i < loader->waiting_count; i++) {
		struct route *held = &loader->waiting[i];

		if (held->span.first != route->span.first || held->span.last != route->span.last ||
		    held->bits != route->bits || i == ORIGIN_LIMIT - 1) {
			keep_waiting(loader);
		} else if (held->asn == route->asn) {
			held->seen = MIN(held->seen + 1, UINT16_MAX);
			return true;
		}
	}
	return false;
}

static enum sheet_guess guess_places(struct sheet *sheet, void *context, struct error *error)
{
	const struct loader *loader = context;

	return row_guess_places(sheet, loader->routes > 0, error);
}

static int add_route(struct loader *loader, const struct route *route, struct error *error)
{
	if (++loader->routes > TABLE_ROWS)
		return fail(error, "a table may have %d routes at most", TABLE_ROWS);
	loader->waiting[loader->waiting_count++] = *route;
	return 0;
}

static int take_country_row(struct sheet *sheet, void *loader, struct error *error)
{
	struct route route = {0};

	if (country_read_route(sheet, &route, error) < 0)
		return -1;
	keep_waiting(loader);
	return route.bits == 0 ? 0 : add_route(loader, &route, error);
}

/* RFC 8805 has it so: the file is somebody else's to mend. */
static bool skip_country_row(void *context, const struct error *error)
{
	struct loader *loader = context;

	if (loader->bad_rows++ == 0)
		loader->first_bad_row = *error;
	return loader->routes <= TABLE_ROWS;
}

static const struct sheet_format country_format = {
	.columns = country_columns,
	.take_row = take_country_row,
	.row_limit = LONG_TABLE_ROWS,
	.guess_places = country_guess_places,
	.skip_row = skip_country_row,
	.is_typed = true,
};

/* Changes the format if the line is the header or a row of a table of countries. */
static void look_for_countries(struct sheet *sheet, const char *line, struct loader *loader)
{
	const struct sheet_format *of_ases = sheet->format;
	bool names_as = sheet_try_header(sheet, line);
	struct error ignored;

	sheet->format = &country_format;
	sheet->row.line = line;
	if (!names_as &&
	    (sheet_try_header(sheet, line) ||
	     (sheet_guess(sheet, loader, &ignored) == SHEET_ROW && country_row_is_telling(sheet))))
		loader->table->source.kind = &country_kind;
	else
		sheet->format = of_ases;
	sheet->header = (struct sheet_header){0};
}

static int take_line(struct sheet *sheet, const char *line, void *context, struct error *error)
{
	const struct sheet_header *header = &sheet->header;
	struct loader *loader = context;
	bool is_untold = loader->routes == 0 && header->width == 0 &&
	                 loader->table->source.names.offsets.count == 0;

	/* MaxMind's CSV has a number where an AS would be. */
	if (is_untold && strstr(line, ",geoname_id,"))
		return fail(error,
		            "MaxMind's CSV of countries has no country codes; take its mmdb file");
	if (is_untold && !strchr("#%;/{", line[*line == '"']))
		look_for_countries(sheet, line, loader);
	/* pyasn's comments start with ';', and so may a row whose first column can be empty. */
	return *line == ';' && (header->separator != ';' || header->places[AS_NETWORK] == 0 ||
	                        header->places[AS_PREFIX] == 0);
}

/* Routes may follow a list of names, and a header may name a prefix whose length has its own cell.
 */
static bool has_other_form(const struct sheet *sheet)
{
	uint64_t length;

	if (sheet->is_guessed || sheet->is_json)
		return false;
	if (!sheet_has(sheet, AS_NETWORK) && !sheet_has(sheet, AS_PREFIX))
		return starts_with_address(cells_at(&sheet->row, 0));
	return sheet->row.used > sheet->header.width && sheet->places[AS_ORIGIN] == 1 &&
	       !strpbrk(sheet->row.items[0], "/-") &&
	       number_parse(sheet->row.items[1], V6_BITS, &length);
}

static int take_row(struct sheet *sheet, void *context, struct error *error)
{
	struct loader *loader = context;
	struct names *names = &loader->table->source.names;
	struct route route = {0};

	if (has_other_form(sheet) && sheet_guess(sheet, loader, error) != SHEET_ROW)
		return -1;
	if (row_read_origin(sheet, &route.asn, error) < 0)
		return -1;
	map_prefetch(&names->offsets, route.asn);
	if (row_read_route(sheet, &route, error) < 0)
		return -1;
	names_add(names, route.asn, sheet->cells[AS_NAME], strlen(sheet->cells[AS_NAME]));
	if (route.bits == 0)
		return 0;
	if (!sheet_has(sheet, AS_PATH))
		keep_waiting(loader);
	else if (count_peer(loader, &route))
		return 0;
	return add_route(loader, &route, error);
}

static int check_bad_rows(const struct loader *loader, struct error *error)
{
	if (loader->bad_rows > loader->routes)
		return fail(error, "%s; most rows of the table are bad",
		            loader->first_bad_row.text);
	if (loader->bad_rows > 0)
		log_warning("%s; skipped %" PRIu64 " bad rows", loader->first_bad_row.text,
		            loader->bad_rows);
	return 0;
}

static int finish(struct text_table *table, struct error *error)
{
	struct source *source = &table->source;

	if (!ranges_finish(&table->v4) || !ranges_finish(&table->v6))
		return fail(error, "%s: its ranges nest more than %d deep", source->name,
		            NESTING_LIMIT);
	source->size = table->v4.count + table->v6.count;
	if (source->size == 0 && source->names.offsets.count == 0)
		return fail(error, "%s: holds no route; a row reads like 192.0.2.0/24 64500",
		            source->name);
	return 0;
}

struct source *text_table_load(struct input *input, struct error *error)
{
	static const struct sheet_format format = {
		.columns = row_columns,
		.take_row = take_row,
		.row_limit = LONG_TABLE_ROWS,
		.guess_places = guess_places,
		.take_line = take_line,
		.is_typed = true,
	};
	struct text_table *table = source_new(sizeof(*table), &text_kind, input_name(input));
	struct loader loader = {.table = table};

	table->v4.bits = V4_BITS;
	table->v6.bits = V6_BITS;

	int result = sheet_read(input, &format, &loader, error);

	keep_waiting(&loader);
	if (result == 0 && check_bad_rows(&loader, error) == 0 && finish(table, error) == 0)
		return &table->source;
	source_close(&table->source);
	return NULL;
}
