#include "cli/cli.h"

#include "base/log.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

static void list_commands(FILE *out, const char *name, const struct command *commands,
                          const char *footer)
{
	fprintf(out, "Usage: %s COMMAND [OPTION]...\n\nCommands:\n", name);
	for (; commands->name; commands++)
		fprintf(out, "  %-12s %s\n", commands->name, commands->summary);
	fprintf(out, "\n'%s COMMAND --help' shows a command's options and examples.\n", name);
	if (footer)
		fprintf(out, "\n%s", footer);
}

int cli_dispatch(const char *name, const struct command *commands, const char *footer, int argc,
                 char **argv)
{
	if (argc < 2) {
		list_commands(stderr, name, commands, footer);
		return EXIT_USAGE;
	}
	if (strcmp(argv[1], "--help") == 0 || strcmp(argv[1], "-h") == 0 ||
	    strcmp(argv[1], "help") == 0) {
		list_commands(stdout, name, commands, footer);
		return EXIT_SUCCESS;
	}
	/* Options may stand before the command, as in "anyrtt db --db X migrate". */
	for (int i = 1; i < argc; i += strchr(argv[i], '=') ? 1 : 2) {
		char *word = argv[i];

		for (const struct command *command = commands; command->name; command++) {
			if (strcmp(word, command->name) != 0)
				continue;
			memmove(argv + 2, argv + 1, (i - 1) * sizeof(*argv));
			argv[1] = word;
			return command->main(argc - 1, argv + 1);
		}
		if (word[0] != '-')
			return cli_usage_error("unknown command '%.*s'; '%s --help' lists them",
			                       (int)strcspn(word, "=@"), word, name);
	}
	return cli_usage_error("no command is given; '%s --help' lists them", name);
}

void cli_parse(struct options *options, int argc, char **argv)
{
	struct error error;

	if (options_parse(options, argc, argv, &error) < 0)
		exit(cli_usage_error("%s", error.text));
	if (options->wants_help) {
		usage_print(options->usage, stdout);
		exit(EXIT_SUCCESS);
	}
	options_apply_defaults(options);
}

int cli_failure(const struct error *error)
{
	log_error("%s", error->text);
	return EXIT_FAILURE;
}

int cli_usage_error(const char *format, ...)
{
	struct error error;
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(error.text, sizeof(error.text), format, arguments);
	va_end(arguments);
	log_error("%s", error.text);
	return EXIT_USAGE;
}
