/* Feeds observations from standard input through the windows into a database, as a daemon would,
 * but at any time and speed. A line is "UNIX_TIME CLIENT SERVER KIND VALUE", in order of time.
 * It may end with the numbers of the neighbours by which the client came and was answered. */
#include "base/clock.h"
#include "base/log.h"
#include "base/number.h"
#include "base/options.h"
#include "store/submit.h"
#include "window/windows.h"

#include <stdlib.h>

struct values {
	char *db;
	char *site;
	char *server;
	struct string_list services;
	struct string_list asn;
	struct string_list neighbours;
	int64_t max_prefixes;
	int64_t max_ases;
	bool keep_open;
	bool twice;
	bool whole_hours;
};

#define AT(field) offsetof(struct values, field)

static const struct usage usage = {
	.command = "feed",
	.about =
		"Kinds: q (VALUE UDP queries), s (a sample of VALUE microseconds), r (retransmitted), u (VALUE queries "
		"without a client), l (VALUE lost samples), d (VALUE dropped batches), t (only the time moves on), "
		"n (VALUE unfinished handshakes), a (VALUE answers; a0 to a15 give their RCODE, and 16 more sets TC).",
	.options =
		(const struct option_spec[]){
			{"db", OPTION_TEXT, AT(db), "CONNINFO", .help = "the database"},
			{"site", OPTION_TEXT, AT(site), "NAME", .help = "the site",
                         .fallback = "ams"},
			{"server", OPTION_TEXT, AT(server), "NAME", .help = "the server",
                         .fallback = "one"},
			{"service", OPTION_LIST, AT(services), "NAME=ADDR", .help = "a service"},
			{"asn", OPTION_LIST, AT(asn), "FILE", .help = "an AS table",
                         .fallback = "none"},
			{"neighbour", OPTION_LIST, AT(neighbours), "NAME",
                         .help = "a neighbour; their numbers start at 1"},
			{"max-prefixes", OPTION_NUMBER, AT(max_prefixes), "N", .help = "the cap",
                         .fallback = DEFAULT_MAX_PREFIXES},
			{"max-ases", OPTION_NUMBER, AT(max_ases), "N", .help = "the cap",
                         .fallback = DEFAULT_MAX_ASES},
			{"keep-open", OPTION_FLAG, AT(keep_open),
                         .help = "leave the last windows unsent"},
			{"whole-hours", OPTION_FLAG, AT(whole_hours),
                         .help = "one batch an hour, as from captures; it is quicker"},
			{"twice", OPTION_FLAG, AT(twice),
                         .help = "submit every batch a second time"},
			{0},
		},
};

static struct values values;
static struct error error;

static void need(bool holds)
{
	if (!holds) {
		log_error("%s", error.text);
		exit(EXIT_FAILURE);
	}
}

static void submit(void *database, const struct batch_header *header, struct buffer *batch,
                   bool is_checkpoint)
{
	struct submission submission = {.batch = batch, .site = header->site};

	if (!is_checkpoint) {
		need(submit_batch(database, &submission, &error) == SUBMIT_APPLIED);
		need(!values.twice ||
		     submit_batch(database, &submission, &error) == SUBMIT_ALREADY_APPLIED);
	}
	buffer_free(batch);
}

static struct passage parse_passage(char *rest)
{
	const char *arrival = strsep(&rest, " \n"), *exit = strsep(&rest, " \n");
	uint64_t numbers[2] = {0, EXIT_UNTOLD};

	if (arrival && exit)
		need(number_parse(arrival, values.neighbours.count, &numbers[0]) &&
		     number_parse(exit, values.neighbours.count, &numbers[1]));
	return (struct passage){numbers[0], numbers[1]};
}

static struct neighbour_list make_neighbours(void)
{
	struct neighbour_list list = {xcalloc(values.neighbours.count + 1, sizeof(*list.items)),
	                              values.neighbours.count};

	for (size_t i = 0; i < list.count; i++)
		list.items[i].name = values.neighbours.items[i];
	return list;
}

/* Returns the kind's letter. */
static char parse_line(char *line, int64_t *minute_s, struct observation *observation)
{
	char *words[5];
	uint64_t value = 0;
	double time_s = 0;

	error_set(&error, "bad line: %s", line);
	for (size_t i = 0; i < ARRAY_LENGTH(words); i++)
		need((words[i] = strsep(&line, " \n")) != NULL);
	need(real_parse(words[0], &time_s) && address_parse(words[1], &observation->client) &&
	     address_parse(words[2], &observation->server) &&
	     number_parse(words[4], UINT32_MAX, &value));
	*minute_s = (int64_t)time_s / MINUTE_S * MINUTE_S;
	observation->value = value;
	observation->passage = parse_passage(line);
	if (words[3][0] == 'a' && words[3][1]) {
		need(number_parse(words[3] + 1, 31, &value));
		observation->answer_code = value;
	}
	return words[3][0];
}

static void watch_minute(struct windows *windows, bool is_hidden)
{
	windows_add_observed(windows, MINUTE_S * 1000);
	if (is_hidden)
		windows_hide_absent_queries(windows, true);
}

static void feed_lines(const struct windows_config *config)
{
	static const char kinds[] = "qsrul--an";
	struct windows *windows = NULL;
	bool is_hidden = false;
	char line[256];

	while (fgets(line, sizeof(line), stdin)) {
		struct observation observation = {0};
		int64_t minute_s;
		char letter = parse_line(line, &minute_s, &observation);
		const char *kind = strchr(kinds, letter);

		if (!windows)
			windows = windows_new(config, minute_s);
		if (minute_s != windows_minute(windows)) {
			watch_minute(windows, is_hidden);
			windows_advance(windows, minute_s);
			is_hidden = false;
		}
		is_hidden |= letter == 'h';
		if (letter == 'd')
			windows_add_dropped(windows, observation.value);
		if (kind) {
			observation.kind = kind - kinds;
			windows_add(windows, &observation, 1);
		}
	}
	if (windows && !values.keep_open) {
		watch_minute(windows, is_hidden);
		windows_seal(windows);
	}
	windows_free(windows);
}

int main(int argc, char **argv)
{
	struct options options = {.usage = &usage, .values = &values};
	struct services services;

	need(options_parse(&options, argc, argv, &error) == 0);
	if (options.wants_help) {
		usage_print(&usage, stdout);
		return EXIT_SUCCESS;
	}
	options_apply_defaults(&options);
	need(services_parse(&services, &values.services, &error) == 0);

	struct windows_config config = {
		.traits = values.whole_hours ? WINDOWS_CAPTURE : WINDOWS_LIVE,
		.site = values.site,
		.server = values.server,
		.services = &services,
		.neighbours = make_neighbours(),
		.asmap = asmap_open(&values.asn, &error),
		.max_prefixes = values.max_prefixes,
		.max_ases = values.max_ases,
		.sink = submit,
	};

	need(config.asmap != NULL);
	config.sink_context = database_connect(values.db, &error);
	need(config.sink_context != NULL);
	feed_lines(&config);
	database_close(config.sink_context);
	return EXIT_SUCCESS;
}
