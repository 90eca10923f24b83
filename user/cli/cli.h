/* What the subcommands share. Each is `int NAME_main(argc, argv)` with its own name in argv[0],
 * and returns the exit status. */
#pragma once

#include "base/options.h"
#include "base/table.h"

/* The exit status of a Nagios plugin. */
enum check_status { STATUS_OK, STATUS_WARNING, STATUS_CRITICAL, STATUS_UNKNOWN };

struct command {
	const char *name;
	const char *summary;
	int (*main)(int argc, char **argv);
};

/* Rows for option tables, given the struct of values and, in it, a field of the same name. */
#define FORMAT_OPTION(values)                                                      \
	{                                                                          \
		"format", OPTION_CHOICE, offsetof(values, format), FORMAT_CHOICES, \
			.help = "how to print the rows", .fallback = "table"       \
	}
#define DB_OPTION(values)                                                           \
	{                                                                           \
		"db", OPTION_TEXT, offsetof(values, db), "CONNINFO",                \
			.help = "the database, as a libpq connection string or URI" \
	}

/* Runs the subcommand that argv[1] names. `commands` ends with {0}; `footer` may be NULL. */
int cli_dispatch(const char *name, const struct command *commands, const char *footer, int argc,
                 char **argv);

/* Reads the arguments and applies defaults. After --help or a usage error it ends the program. */
void cli_parse(struct options *options, int argc, char **argv);

/* Returns an exit status, or -1 with an error to be logged. */
typedef int action_fn(void *values, const struct string_list *operands, struct error *error);
#define UNUSED __attribute__((unused))

/* The whole of a command: it reads the arguments into the zeroed `values`, and runs the action. */
int cli_run(const struct usage *usage, void *values, action_fn *action, int argc, char **argv);

/* Each logs its message and returns the exit status for it. */
int cli_failure(const struct error *error);
int cli_usage_error(const char *format, ...) PRINTF_LIKE(1, 2);
