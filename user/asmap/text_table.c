/* Loads a text table, and keeps its routes and names. A dump of a router's table has a row for
 * each peer that sees a prefix. Those rows follow each other, so they are counted as they come,
 * and one route is kept for each origin. */
#include "asmap/row.h"
#include "base/address_text.h"
#include "base/number.h"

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

static const struct source_kind text_kind = {"text", "routes", text_table_find, NULL,
                                             text_table_release};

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

/* pyasn's comments start with ';', and so may a row whose first column can be empty. */
static int skip_comment(struct sheet *sheet, const char *line, void *context, struct error *error)
{
	const struct sheet_header *header = &sheet->header;

	(void)context;
	(void)error;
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
	if (++loader->routes > TABLE_ROWS)
		return fail(error, "a table may have %d routes at most", TABLE_ROWS);
	loader->waiting[loader->waiting_count++] = route;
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
		.take_line = skip_comment,
		.is_typed = true,
	};
	struct text_table *table = source_new(sizeof(*table), &text_kind, input_name(input));
	struct loader loader = {.table = table};

	table->v4.bits = V4_BITS;
	table->v6.bits = V6_BITS;

	int result = sheet_read(input, &format, &loader, error);

	keep_waiting(&loader);
	if (result == 0 && finish(table, error) == 0)
		return &table->source;
	source_close(&table->source);
	return NULL;
}
