/* One table for each command declares its options. Flags, the keys of the settings file,
 * defaults, bounds and --help all come from it. */
#pragma once

#include "base/error.h"
#include "base/memory.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

/* With the type of the field that each fills. */
enum option_type {
	OPTION_FLAG,     /* bool */
	OPTION_TEXT,     /* char *, NULL when not given */
	OPTION_LIST,     /* struct string_list: the option may repeat */
	OPTION_CHOICE,   /* int: the place of the word in `value`, which reads "one|two|three" */
	OPTION_NUMBER,   /* int64_t */
	OPTION_DURATION, /* int64_t, in milliseconds */
	OPTION_SIZE,     /* int64_t, in bytes */
	OPTION_TIME,     /* int64_t, in Unix seconds; TIME_NOT_GIVEN without a value or fallback */
	OPTION_REAL,     /* double */
};

#define TIME_NOT_GIVEN INT64_MIN

struct option_spec {
	const char *name;
	enum option_type type;
	size_t offset;
	const char *value; /* what --help calls the value */
	const char *help;
	const char *fallback; /* the default, as a user would write it */
	const char *minimum;  /* bounds of a quantity, written the same way */
	const char *maximum;
	char letter;
	bool flag_only; /* not a key of the settings file */
	/* Looks further at a text or a list item, and says what is wrong with it. */
	int (*check)(const char *value, struct error *error);
};

struct usage {
	const char *command;  /* "anyrtt read" */
	const char *operands; /* "FILE...", or NULL if it takes none */
	const char *about;
	const struct option_spec *options; /* at most 64, ended by {0} */
	const char *examples;
};

/* Set `usage` and `values` (a zeroed struct that the offsets point into); leave the rest zero. */
struct options {
	const struct usage *usage;
	void *values;
	struct string_list operands;
	uint64_t given; /* a bit for each option */
	bool wants_help;
};

/* Reads the flags and operands from argv[1] on. */
int options_parse(struct options *options, int argc, char **argv, struct error *error);
/* Gives each option that is still unset its default. */
void options_apply_defaults(struct options *options);
/* Frees the texts and lists among the values, and the operands. */
void options_free(struct options *options);

/* Finds an option by name, whatever the letter case and with '_' for '-'. Otherwise the error
 * reads "unknown KIND 'NAME'", with a suggestion if one is close. */
const struct option_spec *options_find(const struct usage *usage, const char *name,
                                       const char *kind, struct error *error);
uint64_t options_bit(const struct usage *usage, const struct option_spec *spec);
/* The error does not name the option. */
int options_set(struct options *options, const struct option_spec *spec, const char *value,
                struct error *error);

void usage_print(const struct usage *usage, FILE *out);
