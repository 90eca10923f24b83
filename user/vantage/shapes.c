/* Two names are alike if they share a trait. A host name's trait is its domain. Other names are
 * compared by their letters, by their form (nl-ams-aa and br-gru-ab are both aa-aaa-aa), and by
 * their first and last word. A word counts only once it has stayed the same while the rest
 * changed: rootns- in rootns-lax2 and rootns-elyul4 does, but -ams in b1-ams and b2-ams does not.
 */
#include "vantage/shapes.h"

#include "input/sheet.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <sys/param.h>

#define LETTERS "abcdefghijklmnopqrstuvwxyz"
#define DIGITS "0123456789"
#define SEPARATORS "-._ "

enum { MOST_TRAITS = 5, AIRPORT_LENGTH = 3, SHORTEST_WORD = 5, SHORTEST_HASH = 6, SEVERAL = 3 };

enum strength { CLOSE, FORMAL, ONLY_IF_CONSTANT };

struct traits {
	char texts[MOST_TRAITS][SHAPE_SIZE + 1];
	enum strength strengths[MOST_TRAITS];
	size_t count;
	char variant[SHAPE_SIZE]; /* what differs between the names of two sites */
};

struct bearers {
	uint32_t count;
	uint64_t weight;
	uint32_t first_variant; /* its number in the index */
	bool have_varied;
};

void identity_canonical(const char *identity, char canonical[SHAPE_SIZE])
{
	size_t length = strnlen(identity, SHAPE_SIZE - 1);

	if (length > 1 && identity[length - 1] == '.')
		length--;
	for (size_t i = 0; i < length; i++)
		canonical[i] = (char)tolower((unsigned char)identity[i]);
	canonical[length] = '\0';
}

void identity_mask_numbers(char *canonical)
{
	for (char *at = canonical; (at = strpbrk(at, DIGITS));) {
		const char *rest = at + strspn(at, DIGITS);

		*at = '#';
		memmove(at + 1, rest, strlen(rest) + 1);
	}
}

/* NULL unless a label stands before them. */
static const char *last_labels(const char *name, int count)
{
	const char *dot = name + strlen(name);

	for (int i = 0; i < count && dot; i++)
		dot = memrchr(name, '.', dot - name);
	return dot ? dot + 1 : NULL;
}

const char *identity_domain(const char *canonical)
{
	static const char generic[] =
		"|com|net|org|edu|gov|mil|int|info|biz|arpa|cloud|network|example|test|invalid|";
	static const char under_a_country[] = "|ac|ad|co|com|edu|gov|ne|net|or|org|";
	const char *domain = last_labels(canonical, 2);
	char second[SHAPE_SIZE];

	if (!domain)
		return NULL;

	const char *top = last_labels(canonical, 1);
	bool is_country = strlen(top) == 2 && strspn(top, LETTERS) == 2;

	if (!is_country && !word_is_among(top, generic))
		return NULL;
	snprintf(second, sizeof(second), "%.*s", (int)strcspn(domain, "."), domain);
	/* Each root letter has an operator of its own. */
	if (strcmp(second, "root-servers") == 0 ||
	    (is_country && word_is_among(second, under_a_country)))
		return last_labels(canonical, 3) ?: canonical;
	return domain;
}

static void add_trait(struct traits *traits, char kind, const char *text, size_t length,
                      enum strength strength)
{
	snprintf(traits->texts[traits->count], SHAPE_SIZE + 1, "%c%.*s", kind, (int)length, text);
	traits->strengths[traits->count++] = strength;
}

static bool is_hash(const char *name)
{
	return strlen(name) >= SHORTEST_HASH && !name[strspn(name, DIGITS "abcdef")];
}

/* Codes keep their length. Longer words at either end are taken for the operator's own. */
static void add_form(struct traits *traits, const char *masked, enum strength strength)
{
	const char *first_separator = strpbrk(masked, SEPARATORS);
	char form[SHAPE_SIZE];
	size_t end = 0;

	for (const char *at = masked; *at;) {
		size_t length = strspn(at, LETTERS);
		bool is_inner = first_separator && at > first_separator && strpbrk(at, SEPARATORS);
		bool is_code = first_separator ? length < SHORTEST_WORD : length <= AIRPORT_LENGTH;

		if (length == 0) {
			form[end++] = *at++;
			continue;
		}
		if (is_code) {
			memset(form + end, '?', length);
			end += length;
		} else if (is_inner) {
			form[end++] = '*';
		} else {
			memcpy(form + end, at, length);
			end += length;
		}
		at += length;
	}
	add_trait(traits, 'f', form, end, strength);
}

static void add_end_words(struct traits *traits, const char *masked)
{
	const char *first = strpbrk(masked, SEPARATORS), *last = first;

	if (!first)
		return;
	while (strpbrk(last + 1, SEPARATORS))
		last = strpbrk(last + 1, SEPARATORS);
	if (strcspn(masked, LETTERS) < (size_t)(first - masked))
		add_trait(traits, '<', masked, first - masked + 1, ONLY_IF_CONSTANT);
	if (strpbrk(last, LETTERS))
		add_trait(traits, '>', last, strlen(last), ONLY_IF_CONSTANT);
}

static void find_traits(const char *identity, struct traits *traits)
{
	char name[SHAPE_SIZE], masked[SHAPE_SIZE];
	size_t length = 0;

	identity_canonical(identity, name);
	identity_canonical(identity, masked);
	identity_mask_numbers(masked);
	traits->count = 0;

	const char *domain = identity_domain(name), *labels = last_labels(name, 2);

	if (domain) {
		snprintf(traits->variant, SHAPE_SIZE, "%s", domain);
		add_trait(traits, 'd', domain, strlen(domain), CLOSE);
		/* In ns1.ams.nl and ns1.fra.de, what looks like a domain is a place. */
		add_form(traits, masked, ONLY_IF_CONSTANT);
		return;
	}
	for (const char *at = masked; *at; at++) {
		if (*at != '#')
			traits->variant[length++] = *at;
	}
	traits->variant[length] = '\0';
	add_trait(traits, 'l', traits->variant, length, CLOSE);
	if (labels)
		add_trait(traits, 'd', labels, strlen(labels), CLOSE);
	if (is_hash(name))
		add_trait(traits, 'x', "", 0, FORMAL);
	else
		add_form(traits, masked, FORMAL);
	add_end_words(traits, masked);
}

void shapes_init(struct shapes *shapes)
{
	name_index_init(&shapes->traits, sizeof(struct bearers), false);
	name_index_init(&shapes->variants, 0, false);
}

void shapes_free(struct shapes *shapes)
{
	name_index_free(&shapes->traits);
	name_index_free(&shapes->variants);
}

void shapes_add(struct shapes *shapes, const char *identity, uint32_t weight)
{
	struct traits traits;

	find_traits(identity, &traits);

	uint32_t variant = name_index_add(&shapes->variants, traits.variant);

	for (size_t i = 0; i < traits.count; i++) {
		uint32_t number = name_index_add(&shapes->traits, traits.texts[i]);
		struct bearers *bearers = name_index_item(&shapes->traits, number);

		if (bearers->count == 0)
			bearers->first_variant = variant;
		bearers->have_varied |= bearers->first_variant != variant;
		bearers->count++;
		bearers->weight += weight;
	}
}

static bool counts(enum strength strength, const struct bearers *bearers, enum likeness likeness)
{
	if (likeness == LIKE_CLOSELY)
		return strength == CLOSE;
	if (bearers->have_varied)
		return true;
	if (strength == ONLY_IF_CONSTANT)
		return false;
	return likeness == LIKE_IN_FORM || bearers->count >= SEVERAL;
}

uint64_t shapes_support(const struct shapes *shapes, const char *identity, enum likeness likeness)
{
	struct traits traits;
	uint64_t most = 0;

	find_traits(identity, &traits);
	for (size_t i = 0; i < traits.count; i++) {
		uint32_t number = name_index_find(&shapes->traits, traits.texts[i]);

		if (number == NOT_FOUND)
			continue;

		const struct bearers *bearers = name_index_item(&shapes->traits, number);

		if (counts(traits.strengths[i], bearers, likeness))
			most = MAX(most, bearers->weight);
	}
	return most;
}
