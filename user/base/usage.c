/* Prints --help from a command's option table. */
#include "base/options.h"

#include <stdlib.h>
#include <string.h>

enum { LINE_WIDTH = 80, HELP_COLUMN = 28 };

/* The cursor is already at `indent`. */
static void print_wrapped(FILE *out, const char *text, int indent)
{
	int column = indent;

	while (*text) {
		int length = (int)strcspn(text, " ");

		if (column > indent && column + 1 + length >= LINE_WIDTH)
			column = fprintf(out, "\n%*s", indent, "") - 1;
		column += fprintf(out, "%s%.*s", column > indent ? " " : "", length, text);
		text += length + strspn(text + length, " ");
	}
	fputc('\n', out);
}

static void print_option(FILE *out, const struct option_spec *spec)
{
	const char *repeats = spec->type == OPTION_LIST ? "; may repeat" : "";
	char *help = spec->fallback
	                     ? xasprintf("%s%s (default: %s)", spec->help, repeats, spec->fallback)
	                     : xasprintf("%s%s", spec->help, repeats);
	int column = spec->letter ? fprintf(out, "  -%c, ", spec->letter) : fprintf(out, "      ");

	column += fprintf(out, "--%s", spec->name);
	if (spec->value)
		column += fprintf(out, " %s", spec->value);
	if (column > HELP_COLUMN - 2)
		column = fprintf(out, "\n") - 1;
	fprintf(out, "%*s", HELP_COLUMN - column, "");
	print_wrapped(out, help, HELP_COLUMN);
	free(help);
}

void usage_print(const struct usage *usage, FILE *out)
{
	fprintf(out, "Usage: %s [OPTION]...%s%s\n\n", usage->command, usage->operands ? " " : "",
	        usage->operands ? usage->operands : "");
	print_wrapped(out, usage->about, 0);
	fputs("\nOptions:\n", out);
	for (const struct option_spec *spec = usage->options; spec->name; spec++)
		print_option(out, spec);
	print_option(out, &(struct option_spec){
				  .name = "help", .letter = 'h', .help = "show this help"});
	if (usage->examples)
		fprintf(out, "\nExamples:\n%s", usage->examples);
}
