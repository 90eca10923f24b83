/* The list of resolvers. It needs no header, so it is not read as a sheet. */
#include "active/nodes/probe.h"

#include "active/outside/sheet.h"
#include "base/memory.h"
#include "base/number.h"
#include "base/random.h"

#include <ctype.h>
#include <stdlib.h>

enum { TITLE_LINE_LIMIT = 20 };

struct layout {
	char separator; /* 0 until the first address */
	int column;
};

int resolvers_add(struct resolvers *resolvers, const char *text, struct error *error)
{
	const char *at = strchrnul(text, '@');
	char host[ADDRESS_TEXT_SIZE + 16];
	struct address address;
	uint64_t port = DNS_PORT;

	snprintf(host, sizeof(host), "%.*s", (int)(at - text), text);
	if (address_parse_host(host, &address, error) < 0)
		return -1;
	if (*at && (!number_parse(at + 1, UINT16_MAX, &port) || port == 0))
		return fail(error, "'%.20s' is not a port", at + 1);
	if (resolvers->count == RESOLVER_LIMIT)
		return fail(error, "more than %d resolvers", RESOLVER_LIMIT);
	resolvers->items = array_reserve(resolvers->items, &resolvers->capacity,
	                                 resolvers->count + 1, sizeof(*resolvers->items));
	resolvers->items[resolvers->count++] = (struct resolver){address, port};
	return 0;
}

/* Loosely, so that a mistyped first address is an error and not a title. */
static bool looks_like_address(const char *cell)
{
	size_t length = strcspn(cell, "@/"), dots = 0, colons = 0;

	for (size_t i = 0; i < length; i++) {
		dots += cell[i] == '.';
		colons += cell[i] == ':';
		if (!isalnum((unsigned char)cell[i]) && !strchr(".:", cell[i]))
			return false;
	}
	return (dots >= 3 && isdigit((unsigned char)*cell)) || colons >= 3 || strstr(cell, "::");
}

static void find_layout(struct layout *layout, const char *line)
{
	for (const char *separator = ",;\t| "; *separator && !layout->separator; separator++) {
		char *copy = xstrdup(line), *cells[SHEET_CELL_LIMIT];
		int count = sheet_split(copy, *separator, cells);

		/* Within a sentence, an address is part of a title. */
		for (int i = 0; i < count && !layout->separator && (*separator != ' ' || i == 0);
		     i++) {
			if (looks_like_address(cells[i]))
				*layout = (struct layout){*separator, i};
		}
		free(copy);
	}
}

static bool has_open_quote(const char *line)
{
	bool is_open = false;

	for (; *line; line++)
		is_open ^= *line == '"';
	return is_open;
}

static int take_line(struct resolvers *resolvers, const struct layout *layout, char *line,
                     struct error *error)
{
	char *cells[SHEET_CELL_LIMIT];
	int count = sheet_split(line, layout->separator, cells);

	if (count == 0)
		return 0;
	if (count <= layout->column)
		return fail(error, count < 0 ? "a quote is not closed" : "the address is missing");
	cells[layout->column][strcspn(cells[layout->column], " \t,;#")] = '\0';
	return resolvers_add(resolvers, cells[layout->column], error);
}

int resolvers_read(struct resolvers *resolvers, struct input *input, struct error *error)
{
	struct text *text = text_open(input);
	struct layout layout = {0};
	int result, titles = 0;
	char *line;

	while ((result = text_next_line(text, &line, error)) > 0 && titles < TITLE_LINE_LIMIT) {
		if (!*line || *line == '#')
			continue;
		if (!layout.separator && has_open_quote(line)) {
			result = text_fail(text, error, "a quote is not closed on this line");
			break;
		}
		find_layout(&layout, line);
		titles += !layout.separator;
		if (layout.separator && take_line(resolvers, &layout, line, error) < 0) {
			result = text_fail(text, error, "%s", error->text);
			break;
		}
	}
	text_close(text);
	if (result >= 0 && !layout.separator)
		return fail(error, "%s: lists no IP address", input_name(input));
	return result;
}

static int compare_resolvers(const void *a, const void *b)
{
	const struct resolver *first = a, *second = b;
	int order =
		memcmp(first->address.bytes, second->address.bytes, sizeof(first->address.bytes));

	return order ? order : first->port - second->port;
}

void resolvers_shuffle(struct resolvers *resolvers)
{
	struct resolver *items = resolvers->items;
	size_t kept = 0;

	qsort(items, resolvers->count, sizeof(*items), compare_resolvers);
	for (size_t i = 0; i < resolvers->count; i++) {
		if (kept == 0 || compare_resolvers(&items[i], &items[kept - 1]) != 0)
			items[kept++] = items[i];
	}
	resolvers->count = kept;
	for (size_t left = kept; left > 1; left--) {
		size_t other = random_u64() % left;
		struct resolver last = items[left - 1];

		items[left - 1] = items[other];
		items[other] = last;
	}
}
