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

static const struct command *find_command(const struct command *commands, const char *word)
{
	while (commands->name && strcmp(commands->name, word) != 0)
		commands++;
	return commands->name ? commands : NULL;
}

/* Options may stand before the command, as in "anyrtt db --db X migrate". Which of them take a
 * value is not known yet, so a word after an option is the command only if no other word is. */
static int command_position(const struct command *commands, int argc, char **argv)
{
	int after_option = 0;

	for (int i = 1; i < argc; i++) {
		bool is_command = find_command(commands, argv[i]);
		bool may_be_value = argv[i - 1][0] == '-' && !strchr(argv[i - 1], '=');

		if (argv[i][0] == '-')
			continue;
		if (!may_be_value)
			return is_command || !after_option ? i : after_option;
		if (is_command && !after_option)
			after_option = i;
	}
	return after_option;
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

	int position = command_position(commands, argc, argv);

	if (position == 0)
		return cli_usage_error("no command is given; '%s --help' lists them", name);

	char *word = argv[position];
	const struct command *command = find_command(commands, word);

	if (!command)
		return cli_usage_error("unknown command '%.*s'; '%s --help' lists them",
		                       (int)strcspn(word, "=@"), word, name);
	memmove(argv + 2, argv + 1, (position - 1) * sizeof(*argv));
	argv[1] = word;
	return command->main(argc - 1, argv + 1);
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

int cli_run(const struct usage *usage, void *values, action_fn *action, int argc, char **argv)
{
	struct options options = {.usage = usage, .values = values};
	struct error error;

	cli_parse(&options, argc, argv);

	int status = action(values, &options.operands, &error);

	options_free(&options);
	return status < 0 ? cli_failure(&error) : status;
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
