#include "input/settings.h"

#include "base/log.h"
#include "input/text.h"

#include <ctype.h>
#include <ini.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_LINE = 8192, MOST_LINES = 10000, LONGEST_KEY = 40 };

struct reading {
	struct options *options;
	uint64_t set_by_flags;
	struct text *text;
	const char *path;
	bool has_had_a_line;
	bool failed;
	struct error *error;
};

/* As text pasted from a web page has them. */
static void blank_no_break_spaces(char *line)
{
	for (char *space; (space = strstr(line, "\xc2\xa0"));) {
		*space = ' ';
		memmove(space + 1, space + 2, strlen(space + 1));
	}
}

/* inih knows ';' after a value, but neither '#' nor quotes. */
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
		} else if ((*at == '#' || *at == ';') && starts_word) {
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

/* Writes "key value" and a bare "key" as inih wants them, and skips a title. */
static int normalise(struct reading *reading, const char *line, char *out, int size)
{
	size_t length = key_length(line);
	const char *rest = line + length + strspn(line + length, " \t");
	bool is_first = !reading->has_had_a_line;
	char key[LONGEST_KEY + 1];
	struct error unknown;

	reading->has_had_a_line |= line[0] != '\0';
	snprintf(key, sizeof(key), "%.*s", (int)length, line);
	snprintf(out, size, "%s\n", line);
	if (line[0] == '\0' || (line[0] == '[' && strchr(line, ']')) ||
	    (length > 0 && *rest && strchr("=:", *rest)))
		return 0;
	if (options_find(reading->options->usage, key, "setting", &unknown)) {
		snprintf(out, size, "%s = %s\n", key, rest);
		return 0;
	}
	if (!is_first || strchr(line, '='))
		return text_fail(reading->text, reading->error,
		                 "expected 'key = value', or a comment after '#'");
	log_warning("%s:%lu: skipped as a title, as it is not 'key = value'", reading->path,
	            text_line_number(reading->text));
	out[0] = '\0';
	return 0;
}

static char *next_line(char *out, int size, void *context)
{
	struct reading *reading = context;
	char *line;
	int result = reading->failed ? -1 : text_next_line(reading->text, &line, reading->error);

	if (result > 0 &&
	    (strlen(line) > LONGEST_LINE || text_line_number(reading->text) > MOST_LINES))
		result = text_fail(reading->text, reading->error,
		                   "a settings file has at most %d lines of %d bytes", MOST_LINES,
		                   LONGEST_LINE);
	if (result > 0) {
		blank_no_break_spaces(line);
		cut_comment(line);
		result = normalise(reading, line + strspn(line, "-"), out, size) < 0 ? -1 : 1;
	}
	reading->failed = result < 0;
	return result > 0 ? out : NULL;
}

static char *unquoted(const char *value)
{
	size_t length = strlen(value);

	if (length >= 2 && strchr("\"'", value[0]) &&
	    strchr(value + 1, value[0]) == value + length - 1)
		return xasprintf("%.*s", (int)length - 2, value + 1);
	return xstrdup(value);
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

static int take_pair(void *context, const char *section, const char *key, const char *value)
{
	struct reading *reading = context;
	char *plain = unquoted(value);
	struct error cause;

	(void)section;
	if (apply(reading, key, plain, &cause) < 0)
		reading->failed = text_fail(reading->text, reading->error, "%s", cause.text) < 0;
	free(plain);
	return !reading->failed;
}

int settings_read(struct options *options, const char *path, struct error *error)
{
	struct input *input = input_open(path, error);

	if (!input)
		return -1;

	struct reading reading = {
		.options = options,
		.set_by_flags = options->given,
		.text = text_open(input),
		.path = path,
		.error = error,
	};

	/* Debian's inih takes these at run time. */
	ini_max_line = LONGEST_LINE + 16;
	ini_allow_multiline = false;
	ini_allow_inline_comments = false;

	int bad_line = ini_parse_stream(next_line, &reading, take_pair, &reading);

	text_close(reading.text);
	input_close(input);
	if (reading.failed)
		return -1;
	return bad_line ? fail(error, "%s:%d: expected 'key = value'", path, bad_line) : 0;
}
