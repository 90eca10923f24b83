#include "base/options.h"

#include "base/clock.h"
#include "base/number.h"

#include <assert.h>
#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { LONGEST_NAME = 48 };

/* The place of a word in "one|two|three", or -1. */
static int find_word(const char *words, const char *word)
{
	for (int place = 0; *words; place++) {
		size_t length = strcspn(words, "|");

		if (length == strlen(word) && strncasecmp(words, word, length) == 0)
			return place;
		words += length + (words[length] == '|');
	}
	return -1;
}

static bool parse_quantity(enum option_type type, const char *text, double *quantity)
{
	uint64_t number = 0;
	int64_t scaled = 0;
	bool valid;

	if (type == OPTION_REAL)
		return real_parse(text, quantity);
	if (type == OPTION_NUMBER)
		valid = number_parse(text, 1ULL << 53, &number);
	else
		valid = type == OPTION_SIZE ? size_parse(text, &scaled)
		                            : duration_parse(text, &scaled);
	*quantity = (double)number + (double)scaled;
	return valid;
}

static int set_quantity(const struct option_spec *spec, void *field, const char *text,
                        struct error *error)
{
	static const char *const expected[] = {
		[OPTION_NUMBER] = "a whole number",
		[OPTION_DURATION] = "a duration such as 500ms, 3s or 2h",
		[OPTION_SIZE] = "a size such as 500M or 2G",
		[OPTION_REAL] = "a number",
	};
	double quantity, bound;

	if (!parse_quantity(spec->type, text, &quantity))
		return fail(error, "'%s' is not %s", text, expected[spec->type]);
	if (spec->minimum && parse_quantity(spec->type, spec->minimum, &bound) && quantity < bound)
		return fail(error, "%s is too small; the least is %s", text, spec->minimum);
	if (spec->maximum && parse_quantity(spec->type, spec->maximum, &bound) && quantity > bound)
		return fail(error, "%s is too large; the most is %s", text, spec->maximum);
	if (spec->type == OPTION_REAL)
		*(double *)field = quantity;
	else
		*(int64_t *)field = (int64_t)quantity;
	return 0;
}

static int set_field(const struct option_spec *spec, void *field, const char *text,
                     struct error *error)
{
	int place;

	switch (spec->type) {
	case OPTION_FLAG:
		place = find_word("no|yes|false|true|off|on|0|1", text);
		*(bool *)field = place % 2 == 1;
		return place < 0 ? fail(error, "'%s' is neither yes nor no", text) : 0;
	case OPTION_TEXT:
		free(*(char **)field);
		*(char **)field = xstrdup(text);
		return 0;
	case OPTION_LIST:
		string_list_add(field, text);
		return 0;
	case OPTION_CHOICE:
		*(int *)field = place = find_word(spec->value, text);
		return place < 0 ? fail(error, "'%s' is not one of %s", text, spec->value) : 0;
	case OPTION_TIME:
		if (time_parse(text, clock_utc_ns() / NS_PER_S, field))
			return 0;
		return fail(
			error,
			"'%s' is not a time; write 2026-03-01T12:00:00Z, 2026-03-01, or a span back from now such as 24h",
			text);
	default:
		return set_quantity(spec, field, text, error);
	}
}

uint64_t options_bit(const struct usage *usage, const struct option_spec *spec)
{
	assert(spec - usage->options < 64);
	return 1ULL << (spec - usage->options);
}

int options_set(struct options *options, const struct option_spec *spec, const char *value,
                struct error *error)
{
	if (spec->check && spec->check(value, error) < 0)
		return -1;
	options->given |= options_bit(options->usage, spec);
	return set_field(spec, (char *)options->values + spec->offset, value, error);
}

static size_t edit_distance(const char *a, const char *b)
{
	size_t row[LONGEST_NAME + 1];
	size_t length = strnlen(a, LONGEST_NAME);

	for (size_t i = 0; i <= length; i++)
		row[i] = i;
	for (; *b; b++) {
		size_t diagonal = row[0]++;

		for (size_t i = 1; i <= length; i++) {
			size_t changed = diagonal + (a[i - 1] != *b);
			size_t moved = (row[i] < row[i - 1] ? row[i] : row[i - 1]) + 1;

			diagonal = row[i];
			row[i] = changed < moved ? changed : moved;
		}
	}
	return row[length];
}

const struct option_spec *options_find(const struct usage *usage, const char *name,
                                       const char *kind, struct error *error)
{
	const struct option_spec *closest = NULL;
	size_t least = 3;
	char plain[LONGEST_NAME + 1] = "";

	for (size_t i = 0; i < LONGEST_NAME && name[i]; i++)
		plain[i] = name[i] == '_' ? '-' : (char)tolower((unsigned char)name[i]);
	for (const struct option_spec *spec = usage->options; spec->name; spec++) {
		size_t distance = edit_distance(plain, spec->name);

		if (distance == 0)
			return spec;
		if (distance < least) {
			least = distance;
			closest = spec;
		}
	}
	if (closest)
		error_set(error, "unknown %s '%s'; did you mean '%s'?", kind, name, closest->name);
	else
		error_set(error, "unknown %s '%s'; see '%s --help'", kind, name, usage->command);
	return NULL;
}

/* Finds the option that "-x", "-xVALUE", "--name" or "--name=VALUE" means. */
static const struct option_spec *find_flag(const struct usage *usage, const char *flag,
                                           const char **value, struct error *error)
{
	char name[LONGEST_NAME + 1];

	if (flag[1] == '-') {
		size_t length = strcspn(flag, "=");

		*value = flag[length] ? flag + length + 1 : NULL;
		snprintf(name, sizeof(name), "%.*s", (int)length - 2, flag + 2);
		return options_find(usage, name, "option", error);
	}
	*value = flag[2] ? flag + 2 : NULL;
	for (const struct option_spec *spec = usage->options; spec->name; spec++) {
		if (spec->letter == flag[1])
			return spec;
	}
	error_set(error, "unknown option '%.2s'; see '%s --help'", flag, usage->command);
	return NULL;
}

/* Returns how many arguments the flag took. */
static int take_flag(struct options *options, const char *flag, const char *next,
                     struct error *error)
{
	const char *value;
	const struct option_spec *spec = find_flag(options->usage, flag, &value, error);
	int taken = 1;

	if (!spec)
		return -1;
	if (!value && spec->type == OPTION_FLAG) {
		value = "yes";
	} else if (!value) {
		if (!next || strncmp(next, "--", 2) == 0)
			return fail(error, "--%s needs a value: --%s %s", spec->name, spec->name,
			            spec->value);
		value = next;
		taken = 2;
	}
	if (options_set(options, spec, value, error) < 0)
		return fail(error, "--%s: %s", spec->name, error->text);
	return taken;
}

int options_parse(struct options *options, int argc, char **argv, struct error *error)
{
	bool flags_ended = false;

	for (int i = 1, taken; i < argc; i += taken) {
		const char *argument = argv[i];

		taken = 1;
		if (flags_ended || argument[0] != '-' || argument[1] == '\0') {
			if (!options->usage->operands)
				return fail(error, "unexpected argument '%.*s'; see '%s --help'",
				            (int)strcspn(argument, "=@"), argument,
				            options->usage->command);
			string_list_add(&options->operands, argument);
		} else if (strcmp(argument, "--") == 0) {
			flags_ended = true;
		} else if (strcmp(argument, "--help") == 0 || strcmp(argument, "-h") == 0) {
			options->wants_help = true;
			return 0;
		} else {
			taken = take_flag(options, argument, i + 1 < argc ? argv[i + 1] : NULL,
			                  error);
			if (taken < 0)
				return -1;
		}
	}
	return 0;
}

void options_apply_defaults(struct options *options)
{
	for (const struct option_spec *spec = options->usage->options; spec->name; spec++) {
		void *field = (char *)options->values + spec->offset;
		struct error error;

		if (options->given & options_bit(options->usage, spec))
			continue;
		if (spec->type == OPTION_TIME)
			*(int64_t *)field = TIME_NOT_GIVEN;
		if (spec->fallback && set_field(spec, field, spec->fallback, &error) < 0)
			assert(!"an option's default is outside its own rules");
	}
}

void options_free(struct options *options)
{
	for (const struct option_spec *spec = options->usage->options; spec->name; spec++) {
		void *field = (char *)options->values + spec->offset;

		if (spec->type == OPTION_LIST) {
			string_list_free(field);
		} else if (spec->type == OPTION_TEXT) {
			free(*(char **)field);
			*(char **)field = NULL;
		}
	}
	string_list_free(&options->operands);
}
