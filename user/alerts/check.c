/* anyrtt check: shows the alerts that fire, as a Nagios plugin does, and passes them on. */
#include "alerts/commands.h"
#include "alerts/firing.h"
#include "store/database.h"

#include <stdlib.h>

#define AT(field) offsetof(struct alert_check, field)

static const struct usage usage = {
	.command = "anyrtt check",
	.about =
		"Shows the alerts that fire. The exit status is that of a Nagios plugin: 0 all is well, 1 warning, "
		"2 critical, 3 the check or a notification failed. 'anyrtt settings' has the thresholds.",
	.options =
		(const struct option_spec[]){
			{"at", OPTION_TIME, AT(at), "TIME",
                         .help = "judge as of this moment instead of now; receivers get it as a replay"},
			{"timeout", OPTION_DURATION, AT(timeout_ms), "TIME",
                         .help = "the database gives up after this long", .fallback = "45s",
                         .minimum = "1s", .maximum = "1h"},
			NOTIFY_OPTIONS(struct alert_check, "anyrtt"),
			{"ca-file", OPTION_TEXT, AT(receivers.ca_file), "FILE",
                         .help = "trust these certificate authorities for --notify"},
			FORMAT_OPTION(struct alert_check),
			DB_OPTION(struct alert_check),
			{0},
		},
	.examples =
		"  anyrtt check --db dbname=anyrtt\n"
		"  anyrtt check --db dbname=anyrtt --at 2026-04-08T09:30:00Z --format json\n"
		"  anyrtt check --db dbname=anyrtt --notify http://localhost:9093/api/v2/alerts\n",
};

/* Usage errors are found here, as the shared code would end with 2, which Nagios calls critical. */
static int read_arguments(struct options *options, int argc, char **argv, struct error *error)
{
	struct alert_check *values = options->values;

	if (options_parse(options, argc, argv, error) < 0)
		return -1;
	if (options->wants_help)
		return 0;
	options_apply_defaults(options);
	if (!values->db && !getenv("PGDATABASE") && !getenv("PGSERVICE") && !getenv("PGHOST"))
		return fail(
			error,
			"no database is given; add --db CONNINFO, or set PGDATABASE or PGSERVICE");
	if (values->db && conninfo_check(values->db, error) < 0)
		return fail(error, "--db: %s", error->text);
	values->receivers.is_replay = values->at != TIME_NOT_GIVEN;
	return notify_prepare(&values->receivers, error);
}

int check_main(int argc, char **argv)
{
	struct alert_check values = {0};
	struct options options = {.usage = &usage, .values = &values};
	struct error error;
	enum check_status status = STATUS_OK;

	if (read_arguments(&options, argc, argv, &error) < 0) {
		cli_failure(&error);
		status = STATUS_UNKNOWN;
	} else if (options.wants_help) {
		usage_print(&usage, stdout);
	} else {
		status = alerts_check(&values);
	}
	options_free(&options);
	return (int)status;
}
