#include "anyrtt/commands.h"
#include "anyrtt/daemon_status.h"
#include "anyrtt/status_check.h"
#include "cli/cli.h"

#include <stdlib.h>
#include <string.h>

struct values {
	char *state_dir;
	int format;
	bool check;
};

static const struct usage usage = {
	.command = "anyrtt status",
	.about =
		"Shows the running daemon's hooks, counters, spool and last delivery. It needs no database.",
	.options =
		(const struct option_spec[]){
			STATE_DIR_OPTION(struct values),
			FORMAT_OPTION(struct values),
			{"check", OPTION_FLAG, offsetof(struct values, check),
                         .help = "act as a Nagios plugin: end with 0 if it measures and delivers, 1 for a warning, 2 if it is down, blind or cut off, 3 if it cannot be asked"},
			{0},
		},
	.examples = "  anyrtt status\n"
		    "  anyrtt status --check\n"
		    "  anyrtt status --format json | jq 'from_entries'\n",
};

json_t *daemon_ask_json(const char *state_dir, const char *request, struct error *error)
{
	struct buffer answer = {0};
	json_t *facts = NULL;

	if (control_ask(state_dir, request, &answer, error) == 0) {
		facts = json_loadb((const char *)answer.data, answer.length, 0, NULL);
		if (!facts)
			error_set(error, "the daemon's answer is cut off; try again");
	}
	buffer_free(&answer);
	return facts;
}

json_t *daemon_status_ask(const char *state_dir, struct error *error)
{
	return daemon_ask_json(state_dir, "status", error);
}

json_t *daemon_status_value(const json_t *facts, const char *name)
{
	json_t *fact;
	size_t index;

	json_array_foreach (facts, index, fact) {
		const char *its_name = json_string_value(json_object_get(fact, "name"));

		if (its_name && strcmp(its_name, name) == 0)
			return json_object_get(fact, "value");
	}
	return NULL;
}

static int print_facts(const json_t *facts, enum format format, struct error *error)
{
	const struct column columns[] = {
		{"name", COLUMN_TEXT},
		{"value", format == FORMAT_JSON ? COLUMN_JSON : COLUMN_TEXT},
		{"meaning", COLUMN_TEXT},
	};
	struct table *table = table_new(stdout, format, columns, ARRAY_LENGTH(columns));
	json_t *fact;
	size_t index;

	json_array_foreach (facts, index, fact) {
		const json_t *value = json_object_get(fact, "value");
		char *as_json = json_dumps(value, JSON_ENCODE_ANY);

		table_cell(table, json_string_value(json_object_get(fact, "name")));
		table_cell(table, format == FORMAT_JSON || json_is_number(value)
		                          ? as_json
		                          : json_string_value(value));
		table_cell(table, json_string_value(json_object_get(fact, "meaning")));
		free(as_json);
	}
	return table_finish(table, error);
}

static int show(const struct values *values)
{
	struct error error;
	json_t *facts = daemon_status_ask(values->state_dir, &error);
	bool failed = !facts || print_facts(facts, values->format, &error) < 0;

	json_decref(facts);
	return failed ? cli_failure(&error) : 0;
}

/* Nagios would take the usual status for critical. */
static int usage_error(const char *text, int argc, char **argv)
{
	int status = cli_usage_error("%s", text);

	for (int i = 1; i < argc; i++) {
		if (strcmp(argv[i], "--check") == 0)
			return STATUS_UNKNOWN;
	}
	return status;
}

int status_main(int argc, char **argv)
{
	struct values values = {0};
	struct options options = {.usage = &usage, .values = &values};
	struct error error;
	int status = options_parse(&options, argc, argv, &error);

	options_apply_defaults(&options);
	if (status < 0)
		status = usage_error(error.text, argc, argv);
	else if (options.wants_help)
		usage_print(&usage, stdout);
	else if (values.check && values.format != FORMAT_TABLE)
		status = usage_error("--check prints lines for Nagios; leave out --format", argc,
		                     argv);
	else if (values.check)
		status = (int)status_check(values.state_dir);
	else
		status = show(&values);
	options_free(&options);
	return status;
}
