/* The pattern of host names is their domain: *.example.net. For other names it is what a target's
 * identities have in common, with # for a number, ??? for a code and * for any word that varies:
 * s1.lax and s2.ams give s#.???. A target that shows few of its provider's names has a narrower
 * pattern, and takes the widest pattern of another target that covers it. */
#include "nodes/providers.h"

#include "input/sheet.h"

#include <stdio.h>
#include <stdlib.h>

#define LETTERS "abcdefghijklmnopqrstuvwxyz"
#define WILDCARDS "?*"

enum { AIRPORT_LENGTH = 3 };

struct pattern {
	char text[SHAPE_SIZE + 2];
	bool is_domain;
	uint32_t identities;
};

/* A token is a word, a wildcard or one other character. */
static size_t token_length(const char *at)
{
	size_t length = strspn(at, LETTERS WILDCARDS);

	return length > 0 ? length : 1;
}

static bool is_word(const char *at)
{
	return *at && strchr(LETTERS WILDCARDS, *at);
}

static bool is_same_token(const char *first, const char *second)
{
	size_t length = token_length(first);

	return length == token_length(second) && strncmp(first, second, length) == 0;
}

static bool have_same_structure(const char *first, const char *second)
{
	while (*first && *second) {
		if (*first != *second && !(is_word(first) && is_word(second)))
			return false;
		first += token_length(first);
		second += token_length(second);
	}
	return *first == *second;
}

static void widen(char *pattern, const char *name)
{
	if (!have_same_structure(pattern, name))
		return;
	for (char *at = pattern; *at; at += token_length(at), name += token_length(name)) {
		size_t length = token_length(at);

		if (is_same_token(at, name) || *at == '*')
			continue;
		if (length == token_length(name)) {
			memset(at, '?', length);
		} else {
			*at = '*';
			memmove(at + 1, at + length, strlen(at + length) + 1);
		}
	}
}

/* In the name of a single site, such as s1.lax, the one word of three letters is the place. */
static void hide_place(char *pattern)
{
	size_t words = 0, codes = 0;
	char *code = NULL;

	for (char *at = pattern; *at; at += token_length(at)) {
		words += is_word(at);
		if (token_length(at) == AIRPORT_LENGTH && !is_same_token(at, "dns")) {
			codes++;
			code = at;
		}
	}
	if (codes == 1 && words > 1 && !strpbrk(pattern, WILDCARDS))
		memset(code, '?', AIRPORT_LENGTH);
}

/* Unrelated servers are called ns1 or localhost. */
static bool is_commonplace(const char *pattern)
{
	static const char common[] =
		"|a|b|c|d|ns|dns|name|nameserver|server|srv|host|node|auth|bind|named|nsd|knot|primary|secondary"
		"|master|slave|local|localhost|localdomain|none|unknown|hidden|";
	char word[SHAPE_SIZE];

	for (const char *at = pattern; *at; at += token_length(at)) {
		snprintf(word, sizeof(word), "%.*s", (int)token_length(at), at);
		if (is_word(at) && !word_is_among(word, common))
			return false;
	}
	return true;
}

/* The identities of the target's own nodes, in canonical form, with the most seen node's first. */
static struct string_list own_identities(const struct conclusion *conclusion)
{
	struct string_list names = {0};
	char canonical[SHAPE_SIZE];

	for (uint32_t i = 0; i < conclusion->nodes.count; i++) {
		const struct node *node = &conclusion->nodes.items[i];
		bool is_own = conclusion->node_findings[i].kind != FINDING_MASQUERADE;

		for (size_t j = 0; j < node->ids.count && is_own; j++) {
			identity_canonical(node->ids.items[j], canonical);
			string_list_add(&names, canonical);
		}
	}
	return names;
}

/* In ns1.ams.nl and ns1.fra.de, what looks like a domain is a place. */
static bool find_domain(const struct string_list *names, struct pattern *pattern)
{
	const char *domain = identity_domain(names->items[0]);
	size_t within = 0;

	if (!domain)
		return false;
	for (size_t i = 0; i < names->count; i++) {
		const char *other = identity_domain(names->items[i]);

		within += other && strcmp(other, domain) == 0;
	}

	bool ends_in_country = strlen(strrchr(domain, '.')) == strlen(".nl");

	if (ends_in_country && 2 * within <= names->count)
		return false;
	snprintf(pattern->text, sizeof(pattern->text), "*.%s", domain);
	pattern->is_domain = true;
	return true;
}

/* The text stays empty if there is no pattern. */
static void find_pattern(const struct conclusion *conclusion, struct pattern *pattern)
{
	struct string_list names = own_identities(conclusion);

	pattern->identities = names.count;
	if (names.count > 0 && !find_domain(&names, pattern)) {
		for (size_t i = 0; i < names.count; i++)
			identity_mask_numbers(names.items[i]);
		snprintf(pattern->text, sizeof(pattern->text), "%s", names.items[0]);
		for (size_t i = 1; i < names.count; i++)
			widen(pattern->text, names.items[i]);
		if (is_commonplace(pattern->text))
			pattern->text[0] = '\0';
	}
	string_list_free(&names);
}

/* A pattern without a word of its own says little, so it covers less. */
static bool covers(const char *wide, const struct pattern *narrow)
{
	const char *name = narrow->text;
	bool has_word = strpbrk(wide, LETTERS);

	if (!have_same_structure(wide, name))
		return false;
	if (!has_word && narrow->identities > 1 && !strpbrk(name, WILDCARDS))
		return false;
	for (; *wide; wide += token_length(wide), name += token_length(name)) {
		bool fits_code =
			*wide == '?' && *name != '*' && token_length(wide) == token_length(name);
		bool fits_word = *wide == '*' && has_word;

		if (!fits_code && !fits_word && !is_same_token(wide, name))
			return false;
	}
	return true;
}

static const char *widest_cover(const struct pattern *pattern, const struct name_index *wide)
{
	struct pattern widest = *pattern;
	const char *found = pattern->text;

	for (uint32_t i = 0; i < wide->count && !pattern->is_domain; i++) {
		if (!covers(wide->names[i], &widest))
			continue;
		found = wide->names[i];
		snprintf(widest.text, sizeof(widest.text), "%s", found);
	}
	return found;
}

char **providers_find(const struct conclusions *conclusions)
{
	uint32_t count = conclusions->count;
	struct pattern *patterns = xcalloc(count, sizeof(*patterns));
	char **providers = xcalloc(count, sizeof(*providers));
	struct name_index wide;

	name_index_init(&wide, 0, false);
	for (uint32_t i = 0; i < count; i++) {
		find_pattern(&conclusions->items[i], &patterns[i]);
		if (!patterns[i].is_domain && strpbrk(patterns[i].text, WILDCARDS))
			name_index_add(&wide, patterns[i].text);
	}
	for (uint32_t i = 0; i < count; i++) {
		if (!patterns[i].text[0])
			continue;
		providers[i] = xstrdup(widest_cover(&patterns[i], &wide));
		hide_place(providers[i]);
	}
	name_index_free(&wide);
	free(patterns);
	return providers;
}
