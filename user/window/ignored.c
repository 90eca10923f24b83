#include "window/ignored.h"

#include <stdlib.h>

enum { MAX_IGNORED_PREFIXES = 4096 };

static int add_prefix(struct prefix_set *set, const char *text, struct error *error)
{
	struct address_range range;

	if (prefix_range_parse(text, &range, error) < 0)
		return -1;
	/* Blanks separate entries, so "10.0.0.0 255.0.0.0" would ignore two addresses. */
	if (range.first == range.last && strncmp(text, "255.", 4) == 0)
		return fail(error, "'%s' is a netmask; join it to its network with '/'", text);
	if (set->count == MAX_IGNORED_PREFIXES)
		return fail(error, "at most %d addresses or prefixes can be ignored",
		            MAX_IGNORED_PREFIXES);
	prefix_set_add(set, range, 0);
	return 0;
}

static int add_item(struct prefix_set *set, const char *item, struct error *error)
{
	static const char separators[] = ",; \t";
	char *words = xstrdup(item);
	char *rest;
	char *word = strtok_r(words, separators, &rest);
	int result = word ? 0 : fail(error, "give an address, or a prefix such as 192.0.2.0/24");

	for (; word && result == 0; word = strtok_r(NULL, separators, &rest))
		result = add_prefix(set, word, error);
	free(words);
	return result;
}

int ignored_clients_parse(struct prefix_set *set, const struct string_list *items,
                          struct error *error)
{
	*set = (struct prefix_set){0};
	for (size_t i = 0; i < items->count; i++) {
		if (add_item(set, items->items[i], error) < 0) {
			prefix_set_free(set);
			return -1;
		}
	}
	prefix_set_finish(set);
	return 0;
}

int ignored_client_check(const char *item, struct error *error)
{
	struct prefix_set set = {0};
	int result = add_item(&set, item, error);

	prefix_set_free(&set);
	return result;
}
