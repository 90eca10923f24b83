/* anyrtt catchment probe: reads and checks everything first, and only then sends. */
#include "base/clock.h"
#include "base/log.h"
#include "base/pacer.h"
#include "base/random.h"
#include "base/special_addresses.h"
#include "base/utf8.h"
#include "catchment/command.h"
#include "catchment/prober.h"
#include "catchment/targets.h"
#include "cli/cli.h"
#include "cli/query.h"
#include "store/replies.h"
#include "window/services.h"

#include <inttypes.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <time.h>
#include <unistd.h>

enum { LONGEST_ROUND_DAYS = 7, MOST_FAILURES_IN_A_ROW = 10000 };

struct values {
	char *round;
	struct string_list sources;
	struct string_list hitlists;
	struct string_list blocklists;
	char *key_file;
	char *opt_out_url;
	int64_t rate;
	bool allow_special;
	bool dry_run;
	bool list;
	char *site;
	char *db;
	int format;
};

struct run {
	struct values values;
	struct targets targets;
	struct prober prober;
	uint64_t blocks;
	double seconds;
};

static int check_round(const char *name, struct error *error)
{
	if (strlen(name) > ROUND_NAME_SIZE)
		return fail(error, "the name travels in each probe, and may have %d bytes",
		            ROUND_NAME_SIZE);
	return name_check(name, error);
}

static int check_url(const char *url, struct error *error)
{
	if (strlen(url) > LONGEST_OPT_OUT_URL || !utf8_is_printable(url))
		return fail(error, "it must be printable, and may have %d bytes",
		            LONGEST_OPT_OUT_URL);
	return 0;
}

#define AT(field) offsetof(struct values, field)

static const struct option_spec specs[] = {
	{"round", OPTION_TEXT, AT(round), "NAME", .check = check_round,
         .help = "a new name for this round; the probes carry it"},
	{"source", OPTION_LIST, AT(sources), "ADDR",
         .help = "the address of this host to send from; one for each family"},
	{"hitlist", OPTION_LIST, AT(hitlists), "FILE",
         .help = "the addresses to probe: a plain list or FSDB, compressed or not"},
	{"blocklist", OPTION_LIST, AT(blocklists), "FILE",
         .help = "addresses, prefixes and ranges to leave alone"},
	{"key-file", OPTION_TEXT, AT(key_file), "FILE", .fallback = "/etc/anyrtt/catchment.key",
         .help = "the key that the daemons have"},
	{"opt-out-url", OPTION_TEXT, AT(opt_out_url), "URL", .check = check_url,
         .help = "a page that explains the probes, sent in each"},
	{"rate", OPTION_NUMBER, AT(rate), "N", .fallback = "6000", .minimum = "1",
         .maximum = "1000000", .help = "probes a second"},
	{"allow-special", OPTION_FLAG, AT(allow_special),
         .help = "also probe private and other special-purpose addresses"},
	{"dry-run", OPTION_FLAG, AT(dry_run), .help = "read the lists and count, but send nothing"},
	{"list", OPTION_FLAG, AT(list), .help = "with --dry-run, print the targets"},
	{"site", OPTION_TEXT, AT(site), "NAME", .check = name_check,
         .help = "this site; needed with --db"},
	{"db", OPTION_TEXT, AT(db), "CONNINFO",
         .help = "check there that the name is new, and record how many were probed"},
	FORMAT_OPTION(struct values),
	{0},
};

static const struct usage usage = {
	.command = "anyrtt catchment probe",
	.about =
		"Sends one echo request to each address of a hitlist, in random order and evenly paced. The daemons "
		"that have the same key store which site each reply reaches. From a unicast address, the round "
		"gives this site's RTT to every block.",
	.options = specs,
	.examples =
		"  anyrtt catchment probe --round baseline --source 192.0.2.53 \\\n"
		"         --hitlist hitlist.fsdb.bz2 --blocklist opted-out.txt \\\n"
		"         --opt-out-url https://example.net/probes --site ams --db dbname=anyrtt\n",
};

static volatile sig_atomic_t is_interrupted;

static void note_interruption(int number)
{
	is_interrupted = number;
}

static int take_source(struct prober *prober, const char *text, struct error *error)
{
	struct address address;

	if (address_parse_host(text, &address, error) < 0)
		return fail(error, "--source: %s", error->text);

	int family = address_is_v4(&address) ? SOURCE_V4 : SOURCE_V6;

	if (prober->has_source[family])
		return fail(error, "--source: give one address for each family");
	prober->has_source[family] = true;
	prober->sources[family] = address;
	return 0;
}

static int check_usage(struct run *run, struct error *error)
{
	const struct values *values = &run->values;

	if (values->hitlists.count == 0 && values->dry_run)
		return fail(error, "give --hitlist FILE");
	if (!values->dry_run &&
	    (!values->round || values->sources.count == 0 || values->hitlists.count == 0))
		return fail(error, "give --round NAME, --source ADDR and --hitlist FILE");
	if (values->db && !values->site)
		return fail(error, "--db needs --site NAME, the site that sends");
	if (values->list && !values->dry_run)
		return fail(error, "--list needs --dry-run");
	for (size_t i = 0; i < values->sources.count; i++) {
		if (take_source(&run->prober, values->sources.items[i], error) < 0)
			return -1;
	}
	return 0;
}

static int read_files(struct targets *targets, const struct string_list *paths, bool are_hitlists,
                      struct error *error)
{
	int result = 0;

	for (size_t i = 0; i < paths->count && result == 0; i++) {
		struct input *input = input_open(paths->items[i], error);

		if (!input)
			return -1;
		result = are_hitlists ? targets_read(targets, input, error)
		                      : blocklist_read(&targets->blocked, input, error);
		input_close(input);
	}
	return result;
}

static int explain_no_target(const struct skipped_entries *skipped, struct error *error)
{
	if (!skipped->special && !skipped->blocked && !skipped->no_source)
		return fail(error, "the hitlist holds no address");
	return fail(error,
	            "no target is left: %" PRIu64
	            " are special-purpose (see --allow-special), %" PRIu64 " blocked, and %" PRIu64
	            " of a family without --source",
	            skipped->special, skipped->blocked, skipped->no_source);
}

static int choose_targets(struct run *run, struct error *error)
{
	const struct values *values = &run->values;
	struct targets *targets = &run->targets;

	/* Only a dry run may have no source. */
	targets->takes_v4 = run->prober.has_source[SOURCE_V4] || values->sources.count == 0;
	targets->takes_v6 = run->prober.has_source[SOURCE_V6] || values->sources.count == 0;
	if (!values->allow_special)
		special_addresses_add(&targets->special, NOT_PROBED);
	if (read_files(targets, &values->blocklists, false, error) < 0 ||
	    read_files(targets, &values->hitlists, true, error) < 0)
		return -1;
	if (targets->count == 0)
		return explain_no_target(&targets->skipped, error);
	run->blocks = targets_sort(targets);
	run->seconds = (double)targets->count / (double)values->rate;
	if (run->seconds > LONGEST_ROUND_DAYS * DAY_S)
		return fail(error, "the round would take over %d days; raise --rate",
		            LONGEST_ROUND_DAYS);
	targets_shuffle(targets);
	return 0;
}

/* The counts are recorded only once the probes are out. */
static int tell_database(const struct run *run, bool has_sent, struct error *error)
{
	const struct prober *prober = &run->prober;
	struct round_id_text id = round_id_format(prober->round);
	char texts[SOURCE_FAMILIES][ADDRESS_TEXT_SIZE], targets[24], blocks[24];
	const char *sources[SOURCE_FAMILIES] = {0};

	if (!run->values.db)
		return 0;
	for (int family = 0; family < SOURCE_FAMILIES; family++) {
		if (prober->has_source[family])
			sources[family] = address_format(&prober->sources[family], texts[family]);
	}
	snprintf(targets, sizeof(targets), "%zu", run->targets.count);
	snprintf(blocks, sizeof(blocks), "%" PRIu64, run->blocks);

	struct database *database = query_connect(run->values.db, error);
	int result =
		!database
			? -1
			: database_execute(
				  database,
				  "SELECT anyrtt_ingest.announce_round($1, $2, $3, $4, $5, $6, $7, $8)",
				  PARAMETERS(run->values.site, prober->name, id.started, id.nonce,
	                                     sources[SOURCE_V4], sources[SOURCE_V6],
	                                     has_sent ? targets : NULL, has_sent ? blocks : NULL),
				  error);

	database_close(database);
	return result;
}

static void show_progress(const struct run *run, size_t done, bool is_terminal)
{
	size_t total = run->targets.count;
	int64_t left_s = (int64_t)(total - done) / run->values.rate;
	char line[120];

	snprintf(line, sizeof(line), "probed %zu of %zu (%zu%%), %" PRId64 ":%02" PRId64 " left",
	         done, total, done * 100 / total, left_s / MINUTE_S, left_s % MINUTE_S);
	if (is_terminal)
		fprintf(stderr, "\r%s\033[K", line);
	else
		log_info("%s", line);
}

static int64_t sleep_until(int64_t monotonic_ns)
{
	struct timespec until = {monotonic_ns / NS_PER_S, monotonic_ns % NS_PER_S};
	int64_t now_ns = clock_monotonic_ns();

	if (now_ns >= monotonic_ns)
		return now_ns;
	clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL);
	return clock_monotonic_ns();
}

/* Leaves as targets only those that were probed. Returns how many it did not come to. */
static size_t send_all(struct run *run)
{
	struct address *addresses = run->targets.addresses;
	size_t total = run->targets.count, done = 0, sent = 0, last_sent = 0;
	bool is_terminal = isatty(STDERR_FILENO);
	int64_t progress_gap_ns = is_terminal ? NS_PER_S / 4 : 10 * NS_PER_S;
	int64_t start_ns = clock_monotonic_ns(), progress_ns = start_ns + progress_gap_ns;
	struct pacer pacer = pacer_start(run->values.rate, start_ns);

	while (done < total && done - last_sent < MOST_FAILURES_IN_A_ROW) {
		int64_t now_ns = sleep_until(pacer_next_ns(&pacer));
		size_t count = total - done < pacer.burst ? total - done : pacer.burst;

		if (is_interrupted)
			break;

		size_t taken = prober_send(&run->prober, addresses + done, count, addresses + sent);

		pacer_note_burst(&pacer, now_ns);
		done += count;
		sent += taken;
		last_sent = taken > 0 ? done : last_sent;
		if (now_ns >= progress_ns) {
			show_progress(run, done, is_terminal);
			progress_ns = now_ns + progress_gap_ns;
		}
	}
	if (is_terminal)
		fputs("\r\033[K", stderr);
	run->seconds = (double)(clock_monotonic_ns() - start_ns) / NS_PER_S;
	run->targets.count = sent;
	run->blocks = targets_sort(&run->targets);
	return total - done;
}

static int print_summary(const struct run *run, struct error *error)
{
	static const struct column columns[] = {
		{"round", COLUMN_TEXT},           {"targets", COLUMN_NUMBER},
		{"target_blocks", COLUMN_NUMBER}, {"failed", COLUMN_NUMBER},
		{"repeated", COLUMN_NUMBER},      {"blocked", COLUMN_NUMBER},
		{"special", COLUMN_NUMBER},       {"no_source", COLUMN_NUMBER},
		{"no_candidate", COLUMN_NUMBER},  {"seconds", COLUMN_NUMBER},
	};
	const struct skipped_entries *skipped = &run->targets.skipped;
	const uint64_t counts[] = {run->targets.count, run->blocks,          run->prober.failed,
	                           skipped->repeated,  skipped->blocked,     skipped->special,
	                           skipped->no_source, skipped->no_candidate};
	struct table *table = table_new(stdout, run->values.format, columns, ARRAY_LENGTH(columns));

	table_cell(table, run->values.round);
	for (size_t i = 0; i < ARRAY_LENGTH(counts); i++)
		table_cellf(table, "%" PRIu64, counts[i]);
	table_cellf(table, "%.3f", run->seconds);
	return table_finish(table, error);
}

static int print_targets(const struct run *run, struct error *error)
{
	static const struct column column = {"address", COLUMN_TEXT};
	struct table *table = table_new(stdout, run->values.format, &column, 1);
	char text[ADDRESS_TEXT_SIZE];

	for (size_t i = 0; i < run->targets.count; i++)
		table_cell(table, address_format(&run->targets.addresses[i], text));
	return table_finish(table, error);
}

static int send_round(struct run *run, struct error *error)
{
	struct prober *prober = &run->prober;
	struct sigaction action = {.sa_handler = note_interruption, .sa_flags = SA_RESETHAND};

	prober->round = (struct round_id){clock_utc_ns() / NS_PER_S, (uint32_t)random_u64()};
	if (tell_database(run, false, error) < 0)
		return -1;
	if (!prober->opt_out_url)
		log_warning(
			"without --opt-out-url, those who see the probes cannot tell whom to ask");
	sigaction(SIGINT, &action, NULL);
	sigaction(SIGTERM, &action, NULL);
	prctl(PR_SET_TIMERSLACK, 1);

	size_t unsent = send_all(run);

	if (print_summary(run, error) < 0)
		return -1;
	if (tell_database(run, true, error) < 0)
		return fail(error, "the probes are out, but their number is not recorded: %s",
		            error->text);
	if (is_interrupted)
		return fail(error, "interrupted, with %zu targets not probed", unsent);
	if (unsent > 0 || run->targets.count == 0)
		return fail(error, "gave up, as the kernel takes no probe: %s",
		            strerror(prober->last_failure));
	if (prober->failed > 0)
		log_warning("the kernel refused %" PRIu64 " probes, the last with: %s",
		            prober->failed, strerror(prober->last_failure));
	return 0;
}

static int probe(struct run *run, struct error *error)
{
	struct prober *prober = &run->prober;

	if (run->values.dry_run) {
		if (choose_targets(run, error) < 0)
			return -1;
		return run->values.list ? print_targets(run, error) : print_summary(run, error);
	}
	prober->name = run->values.round;
	prober->opt_out_url = run->values.opt_out_url;
	if (echo_key_load(&prober->key, run->values.key_file, error) < 0)
		return fail(error, "--key-file: %s", error->text);
	if (prober_open(prober, error) < 0)
		return -1;

	int result = choose_targets(run, error) < 0 ? -1 : send_round(run, error);

	prober_close(prober);
	return result;
}

int catchment_probe_main(int argc, char **argv)
{
	struct run run = {0};
	struct options options = {.usage = &usage, .values = &run.values};
	struct error error;
	int status = EXIT_SUCCESS;

	cli_parse(&options, argc, argv);
	if (check_usage(&run, &error) < 0)
		status = cli_usage_error("%s", error.text);
	else if (probe(&run, &error) < 0)
		status = cli_failure(&error);
	targets_free(&run.targets);
	options_free(&options);
	return status;
}
