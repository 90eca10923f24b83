/* anyrtt report: hands over to the report that is named. */
#include "cli/cli.h"
#include "reports/commands.h"

#include <stdlib.h>
#include <string.h>

/* The reports that have options of their own. The others are in ranking.c. */
static const struct command commands[] = {
	{"summary", "how the service is doing, on one screen or as a page", summary_main},
	{"availability", "the month's account: queries served, outages and speed",
         availability_main},
	{"change", "say whether a change helped", change_main},
	{"incidents", "list the alerts of a span, by their causes", incidents_main},
	{"gone", "list the ASes whose queries no longer arrive", gone_main},
	{0},
};

/* As in cli_dispatch(), options may stand before the name. */
static bool names_a_command(int argc, char **argv)
{
	int place = 1;

	while (place < argc && argv[place][0] == '-')
		place += strchr(argv[place], '=') ? 1 : 2;
	for (const struct command *command = commands; place < argc && command->name; command++) {
		if (strcmp(argv[place], command->name) == 0)
			return true;
	}
	return false;
}

static void print_help(void)
{
	ranking_print_help();
	puts("\nCommands:");
	for (const struct command *command = commands; command->name; command++)
		printf("  %-12s %s\n", command->name, command->summary);
	puts("\n'anyrtt report COMMAND --help' shows the options of these further reports.");
}

int report_main(int argc, char **argv)
{
	if (argc == 2 && (strcmp(argv[1], "--help") == 0 || strcmp(argv[1], "-h") == 0)) {
		print_help();
		return EXIT_SUCCESS;
	}
	if (names_a_command(argc, argv))
		return cli_dispatch("anyrtt report", commands, NULL, argc, argv);
	return ranking_main(argc, argv);
}
