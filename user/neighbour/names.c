#include "neighbour/names.h"

#include "base/log.h"
#include "base/number.h"
#include "input/text.h"
#include "window/services.h"

#include <stdlib.h>
#include <strings.h>

#define SEPARATORS ",; \t"

int naming_add(struct naming *naming, const char *name, struct error *error)
{
	struct neighbour_list *list = &naming->names->list;

	if (name_check(name, error) < 0)
		return -1;
	/* A cause is written neighbour:SITE/NAME. */
	if (strpbrk(name, "/="))
		return fail(error, "the name '%s' has a '/' or '=', which a neighbour's cannot",
		            name);
	if (strcmp(name, OTHER_NEIGHBOUR) == 0)
		return fail(error, "the name " OTHER_NEIGHBOUR " is kept for what has none");

	uint32_t place = name_index_add(&naming->numbers, name);

	if (place == MAX_NEIGHBOURS)
		return fail(error, "at most %d neighbours can be named", MAX_NEIGHBOURS);
	if (place == list->count) {
		list->items = array_reserve(list->items, &naming->neighbour_capacity, place + 1,
		                            sizeof(*list->items));
		list->items[list->count++] = (struct neighbour){.name = xstrdup(name)};
	}
	return (int)place + 1;
}

/* Returns 1 if the neighbour has it already. */
static int claim(struct naming *naming, const struct match *match, struct error *error)
{
	const struct neighbour *all = naming->names->list.items;
	char text[MATCH_TEXT_SIZE];
	uint32_t place = name_index_add(&naming->owners, match_format(match, text));
	uint16_t *owner = name_index_item(&naming->owners, place);

	if (*owner == match->neighbour)
		return 1;
	if (*owner != 0)
		return fail(error, "%s is given to both '%s' and '%s'; a match tells one neighbour",
		            text, all[*owner - 1].name, all[match->neighbour - 1].name);
	*owner = match->neighbour;
	return 0;
}

int naming_add_match(struct naming *naming, int neighbour, struct match match, struct error *error)
{
	struct neighbour_names *names = naming->names;

	match.neighbour = neighbour;

	int result = match.is_listed ? 0 : claim(naming, &match, error);

	if (result != 0)
		return result < 0 ? -1 : 0;
	if (names->match_count == MAX_MATCHES)
		return fail(error, "neighbours may have at most %d matches in all", MAX_MATCHES);
	names->matches = array_reserve(names->matches, &naming->match_capacity,
	                               names->match_count + 1, sizeof(match));
	names->matches[names->match_count++] = match;
	return 0;
}

int naming_add_asn(struct naming *naming, int neighbour, uint32_t asn, struct error *error)
{
	struct neighbour *own = &naming->names->list.items[neighbour - 1];
	size_t place = 0;

	while (place < own->asn_count && own->asns[place] < asn)
		place++;
	if (asn == 0 || (place < own->asn_count && own->asns[place] == asn))
		return 0;
	if (own->asn_count == MAX_NEIGHBOUR_ASNS)
		return fail(error, "'%s' has more than %d AS numbers", own->name,
		            MAX_NEIGHBOUR_ASNS);
	memmove(&own->asns[place + 1], &own->asns[place], (own->asn_count++ - place) * sizeof(asn));
	own->asns[place] = asn;
	return 0;
}

/* "as:64500" or "AS64500". A bare number might be meant as a VLAN. */
static bool is_asn(const char *word, uint32_t *asn)
{
	const char *colon = strchr(word, ':');

	if (strncasecmp(word, "as:", strlen("as:")) == 0 ||
	    strncasecmp(word, "asn:", strlen("asn:")) == 0)
		return asn_parse(colon + 1, asn);
	return strncasecmp(word, "as", strlen("as")) == 0 && asn_parse(word, asn);
}

static int add_word(struct naming *naming, int neighbour, enum match_kind kind, const char *word,
                    struct error *error)
{
	struct match match;
	uint32_t asn;

	if (kind == MATCH_KINDS && is_asn(word, &asn))
		return naming_add_asn(naming, neighbour, asn, error);
	if ((kind == MATCH_KINDS ? match_parse(word, &match, error)
	                         : match_parse_as(kind, word, &match, error)) < 0)
		return -1;
	return naming_add_match(naming, neighbour, match, error);
}

int naming_add_words(struct naming *naming, int neighbour, enum match_kind kind, const char *words,
                     struct error *error)
{
	char *copy = xstrdup(words);
	char *rest;
	int result = 0;

	for (char *word = strtok_r(copy, SEPARATORS, &rest); word && result == 0;
	     word = strtok_r(NULL, SEPARATORS, &rest))
		result = add_word(naming, neighbour, kind, word, error);
	free(copy);
	return result;
}

static int add_spec(struct naming *naming, const char *spec, struct error *error)
{
	const char *sign = strchr(spec, '=');

	if (!sign || sign[1 + strspn(sign + 1, SEPARATORS)] == '\0')
		return fail(error, "'%s' is not " NEIGHBOUR_VALUE ", as in transit-a=192.0.2.1",
		            spec);

	char *name = xasprintf("%.*s", (int)(sign - spec), spec);
	int neighbour = naming_add(naming, text_trim(name), error);

	free(name);
	return neighbour < 0 ? -1
	                     : naming_add_words(naming, neighbour, MATCH_KINDS, sign + 1, error);
}

static int add_file(struct naming *naming, const char *path, struct error *error)
{
	struct input *input = input_open(path, error);

	if (!input)
		return -1;

	size_t before = naming->names->match_count;
	int result = is_member_list(input) ? member_list_read(naming, input, error)
	                                   : neighbour_table_read(naming, input, error);

	input_close(input);
	/* A failed download leaves an empty file. */
	if (result == 0 && naming->names->match_count == before)
		log_warning("%s adds no neighbour and no match", path);
	return result;
}

static int check_all_can_be_told(const struct neighbour_names *names, struct error *error)
{
	bool has_match[MAX_NEIGHBOURS + 1] = {0};

	for (size_t i = 0; i < names->match_count; i++)
		has_match[names->matches[i].neighbour] = true;
	for (size_t i = 0; i < names->list.count; i++) {
		if (!has_match[i + 1])
			return fail(
				error,
				"the neighbour '%s' has no match; an AS number alone cannot tell it",
				names->list.items[i].name);
	}
	return 0;
}

static int add_all(struct neighbour_names *names, const struct string_list *specs,
                   const struct string_list *files, struct error *error)
{
	struct naming naming = {.names = names};
	int result = 0;

	*names = (struct neighbour_names){0};
	name_index_init(&naming.numbers, 0, true);
	name_index_init(&naming.owners, sizeof(uint16_t), false);
	for (size_t i = 0; i < specs->count && result == 0; i++)
		result = add_spec(&naming, specs->items[i], error);
	for (size_t i = 0; i < files->count && result == 0; i++)
		result = add_file(&naming, files->items[i], error);
	name_index_free(&naming.numbers);
	name_index_free(&naming.owners);
	return result;
}

int neighbour_names_load(struct neighbour_names *names, const struct string_list *specs,
                         const struct string_list *files, struct error *error)
{
	if (add_all(names, specs, files, error) == 0 && check_all_can_be_told(names, error) == 0)
		return 0;
	neighbour_names_free(names);
	return -1;
}

void neighbour_names_free(struct neighbour_names *names)
{
	for (size_t i = 0; i < names->list.count; i++)
		free(names->list.items[i].name);
	free(names->list.items);
	free(names->matches);
	*names = (struct neighbour_names){0};
}

bool neighbour_names_agree(const struct neighbour_names *a, const struct neighbour_names *b)
{
	for (size_t i = 0; i < a->list.count && i < b->list.count; i++) {
		if (strcmp(a->list.items[i].name, b->list.items[i].name) != 0)
			return false;
	}
	return a->list.count == b->list.count;
}

int neighbour_spec_check(const char *spec, struct error *error)
{
	struct neighbour_names names;
	int result = add_all(&names, &(struct string_list){(char **)&spec, 1},
	                     &(struct string_list){0}, error);

	neighbour_names_free(&names);
	return result;
}
