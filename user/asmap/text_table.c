/* Loads a text table: tells rows from comments, titles and headers, and keeps the routes. */
#include "asmap/row.h"
#include "base/log.h"
#include "base/utf8.h"
#include "input/text.h"

#include <ctype.h>
#include <stdlib.h>

enum { LINE_COUNT_LIMIT = 10000000, TITLE_LIMIT = 10 };

struct text_table {
	struct source source;
	struct ranges v4;
	struct ranges v6;
};

struct loader {
	struct text_table *table;
	struct text *text;
	struct header header;
	size_t rows;
	size_t titles;
	bool has_warned;
	char scratch[TEXT_LINE_LIMIT + 1];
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

static bool is_blank_or_comment(const char *line, const struct header *header)
{
	/* Between semicolons, a row may start with an empty cell where its column allows that. */
	if (*line == ';' && header->separator == ';' && header->roles[0] != ROLE_NETWORK &&
	    header->roles[0] != ROLE_ORIGIN)
		return line[strspn(line, "; \"")] == '\0';
	if (line[*line == '"'] == ';')
		return true;
	line += strspn(line, " \t,;|\"");
	return *line == '\0' || *line == '#' || *line == '%' || strncmp(line, "//", 2) == 0;
}

/* Also a mistyped one: a bad first row must not pass for a title. */
static bool holds_network(const char *line)
{
	while (*line) {
		size_t length = strcspn(line, " \t,;|\""), dots = 0, colons = 0;
		bool is_prefix = isdigit((unsigned char)*line) && memchr(line, '/', length);

		for (size_t i = 0; i < length; i++) {
			dots += line[i] == '.' && i > 0 && isdigit((unsigned char)line[i - 1]);
			colons += line[i] == ':';
		}
		if (dots >= 3 || colons >= 4 || memmem(line, length, "::", 2) ||
		    (is_prefix && dots + colons > 0))
			return true;
		line += length + (line[length] != '\0');
	}
	return false;
}

/* The parsers change what they read, and a line may need several tries. */
static char *fresh_copy(struct loader *loader, const char *line)
{
	static const char no_break_space[] = "\u00a0";
	char *copy = memcpy(loader->scratch, line, strlen(line) + 1), *out = copy;

	if (!strchr(copy, no_break_space[0]))
		return copy;
	for (; *line; line++) {
		bool is_space = line[0] == no_break_space[0] && line[1] == no_break_space[1];

		*out++ = is_space ? ' ' : *line;
		line += is_space;
	}
	*out = '\0';
	return copy;
}

static bool follows_header(const struct header *header, const char *line)
{
	return header->separator && (header->separator == ' ' || strchr(line, header->separator));
}

/* A bare address is one host, unless a length stands in an unknown column or in place of the AS. */
static bool may_have_missed_length(const struct header *header, const struct row *row)
{
	return row->route.bits != 0 && !row->has_extent &&
	       (header_has(header, ROLE_NONE) || row->route.asn <= V6_BITS);
}

static int read_row(struct loader *loader, const char *line, struct row *row, struct error *error)
{
	const struct header *header = &loader->header;

	*row = (struct row){0};
	if (line[0] == '{' && line[1 + strspn(line + 1, " ")] == '"')
		return row_from_json(row, fresh_copy(loader, line), error);
	if (follows_header(header, line)) {
		int result = row_by_header(row, fresh_copy(loader, line), header, error);

		if (result == 0 && !may_have_missed_length(header, row))
			return 0;
		/* Routes may follow a list of names. The header goes first, as some ASes have a
		 * prefix for a name. */
		if (result < 0 && (header_has(header, ROLE_NETWORK) || !holds_network(line)))
			return -1;
		*row = (struct row){0};
	}
	return row_by_shape(row, fresh_copy(loader, line), error);
}

/* A code page cannot be told from the bytes, and a name is not worth refusing the routes. */
static void check_encoding(struct loader *loader, const char *name)
{
	uint32_t code;

	for (size_t length; *name && !loader->has_warned; name += length) {
		length = (unsigned char)*name < 0x80 ? 1 : utf8_decode(name, &code);
		loader->has_warned = length == 0;
		if (loader->has_warned)
			log_warning(
				"%s:%lu: a name is not UTF-8, so it shows '?'; save the file as UTF-8",
				loader->table->source.name, text_line_number(loader->text));
	}
}

static void keep_row(struct loader *loader, const struct row *row)
{
	struct text_table *table = loader->table;

	if (row->name && !names_find(&table->source.names, row->route.asn)) {
		check_encoding(loader, row->name);
		names_add(&table->source.names, row->route.asn, row->name, strlen(row->name));
	}
	if (row->route.bits != 0 && row->route.asn != 0 && !row->is_default)
		ranges_add(row->route.bits == V4_BITS ? &table->v4 : &table->v6, &row->route);
}

static int read_line(struct loader *loader, const char *line, struct error *error)
{
	struct row row;

	if (is_blank_or_comment(line, &loader->header))
		return 0;
	if (read_row(loader, line, &row, error) == 0) {
		loader->rows++;
		keep_row(loader, &row);
		return 0;
	}
	if (loader->rows == 0 && *line == '<')
		return fail(error, "this is a web page or XML, not an AS table");
	if (holds_network(line))
		return -1;
	if (header_parse(&loader->header, fresh_copy(loader, line)))
		return 0;
	return loader->rows == 0 && ++loader->titles <= TITLE_LIMIT ? 0 : -1;
}

static int read_lines(struct loader *loader, struct error *error)
{
	struct text *text = loader->text;
	char *line;
	int result;

	while ((result = text_next_line(text, &line, error)) > 0) {
		if (text_line_number(text) > LINE_COUNT_LIMIT)
			return text_fail(text, error, "a table may have %d lines at most",
			                 LINE_COUNT_LIMIT);
		if (read_line(loader, line, error) < 0)
			return text_fail(text, error, "%s", error->text);
	}
	return result;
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
	struct text_table *table = source_new(sizeof(*table), &text_kind, input_name(input));
	struct loader *loader = xcalloc(1, sizeof(*loader));

	table->v4.bits = V4_BITS;
	table->v6.bits = V6_BITS;
	loader->table = table;
	loader->text = text_open(input);

	int result = read_lines(loader, error);

	text_close(loader->text);
	free(loader);
	if (result == 0 && finish(table, error) == 0)
		return &table->source;
	source_close(&table->source);
	return NULL;
}
