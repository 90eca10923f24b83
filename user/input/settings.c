#include "input/settings.h"

#include "base/address_text.h"
#include "base/log.h"
#include "input/text.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

enum { LONGEST_LINE = 8192, LONGEST_KEY = 40 };

struct reading {
	struct options *options;
	uint64_t set_by_flags;
	const char *path;
	bool has_had_a_line;
};

/* "192.0.2.0/24 ; 198.51.100.0/24" is a list, and must not lose its second network. */
static bool is_between_addresses(const char *line, const char *at)
{
	const char *first = find_address(line);

	return *at == ';' && first && first < at &&
	       starts_with_address(at + 1 + strspn(at + 1, " \t"));
}

/* A comment starts with a word, and not within quotes. */
static void cut_comment(char *line)
{
	char quote = 0;

	for (char *at = line; *at; at++) {
		bool starts_word = at == line || isblank((unsigned char)at[-1]);

		if (quote) {
			quote = *at == quote ? 0 : quote;
		} else if ((*at == '\'' || *at == '"') && (starts_word || at[-1] == '=') &&
		           strchr(at + 1, *at)) {
			quote = *at;
		} else if ((*at == '#' || *at == ';') && starts_word &&
		           !is_between_addresses(line, at)) {
			*at = '\0';
			return;
		}
	}
}

static size_t key_length(const char *line)
{
	size_t length = 0;

	while (isalnum((unsigned char)line[length]) || line[length] == '-' || line[length] == '_')
		length++;
	return length;
}

static char *unquote(char *value)
{
	size_t length = strlen(value);

	if (length < 2 || !strchr("\"'", value[0]) ||
	    strchr(value + 1, value[0]) != value + length - 1)
		return value;
	value[length - 1] = '\0';
	return value + 1;
}

static int apply(struct reading *reading, const char *key, const char *value, struct error *error)
{
	struct options *options = reading->options;
	const struct option_spec *spec = options_find(options->usage, key, "setting", error);

	if (!spec)
		return -1;

	uint64_t bit = options_bit(options->usage, spec);

	if (spec->flag_only)
		return fail(error, "%s works only as a flag: --%s", spec->name, spec->name);
	if (bit & reading->set_by_flags)
		return 0;
	if ((bit & options->given) && spec->type != OPTION_LIST)
		return fail(error, "%s is set twice; keep one", spec->name);
	if (!*value && spec->type != OPTION_FLAG)
		return fail(error, "%s has no value; write '%s = %s', or remove the line",
		            spec->name, spec->name, spec->value);
	if (options_set(options, spec, *value ? value : "yes", error) < 0)
		return fail(error, "%s: %s", spec->name, error->text);
	return 0;
}

/* "key = value", "key: value", "key value" or a bare key. A [section] means nothing. */
static int read_line(char *line, unsigned long number, void *context, struct error *error)
{
	struct reading *reading = context;

	if (strlen(line) > LONGEST_LINE)
		return fail(error, "a line of settings has at most %d bytes", LONGEST_LINE);
	text_plain_blanks(line);
	cut_comment(line);
	line += strspn(line, "-");

	size_t length = key_length(line);
	char *value = text_trim(line + length);
	bool has_sign = length > 0 && (*value == '=' || *value == ':');
	bool is_first = !reading->has_had_a_line;
	char key[LONGEST_KEY + 1];

	reading->has_had_a_line |= *line != '\0';
	if (*line == '\0' || (*line == '[' && strchr(line, ']')))
		return 0;
	snprintf(key, sizeof(key), "%.*s", (int)length, line);
	if (has_sign)
		return apply(reading, key, unquote(text_trim(value + 1)), error);
	if (options_find(reading->options->usage, key, "setting", error))
		return apply(reading, key, unquote(value), error);
	if (!is_first || strchr(value, '=') || find_address(line))
		return fail(error, "expected 'key = value', or a comment after '#'");
	log_warning("%s:%lu: skipped as a title, as it is not 'key = value'", reading->path,
	            number);
	return 0;
}

int settings_read(struct options *options, const char *path, struct error *error)
{
	struct reading reading = {.options = options, .set_by_flags = options->given, .path = path};

	return text_read_short_file(path, read_line, &reading, error);
}
