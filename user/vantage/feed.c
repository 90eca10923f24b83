#include "vantage/feed.h"

#include "base/clock.h"
#include "base/log.h"
#include "base/number.h"
#include "base/options.h"
#include "http/http.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/param.h>
#include <unistd.h>

/* The API does not page results, so a long period is fetched in parts. */
enum { PART_S = 6 * HOUR_S, LONGEST_PERIOD_DAYS = 366, LATEST_DAYS = 7 };

struct reading {
	const struct feed *feed;
	result_fn *take;
	void *context;
	int64_t from;
	size_t too_early; /* results that were left out */
};

int feed_check_measurement(const char *id, struct error *error)
{
	uint64_t number;

	if (!number_parse(id, UINT32_MAX, &number))
		return fail(error, "'%.40s' is not the number of a measurement", id);
	return 0;
}

/* Returns a temporary file that has no name, or -1. */
static int fetch(const struct feed *feed, const char *url, const char *name, struct error *error)
{
	struct http_request request = {url, feed->ca_file, feed->timeout_ms,
	                               .max_bytes = feed->max_bytes};
	struct validators validators = {0};
	const char *folder = getenv("TMPDIR");
	char path[PATH_MAX];

	snprintf(path, sizeof(path), "%s/anyrtt-XXXXXX", folder && *folder ? folder : "/var/tmp");

	int fd = mkstemp(path);

	if (fd < 0)
		return fail(error, "cannot create %s: %s", path, strerror(errno));
	unlink(path);
	if (http_download(&request, fd, &validators, error) >= 0)
		return fd;
	close(fd);
	return fail(error, "%s: %s", name, error->text);
}

static struct input *open_download(int fd, const char *name, struct error *error)
{
	char path[32];

	snprintf(path, sizeof(path), "/proc/self/fd/%d", fd);
	return input_open_archive(path, name, error);
}

struct input *feed_open(const struct feed *feed, const char *path_or_url, struct error *error)
{
	if (!strstr(path_or_url, "://"))
		return input_open(path_or_url, error);

	int fd = fetch(feed, path_or_url, "the download", error);

	if (fd < 0)
		return NULL;

	struct input *input = open_download(fd, "the download", error);

	close(fd);
	return input;
}

int feed_report(const struct record_tally *tally, const char *name, struct error *error)
{
	if (tally->bad > 0 && tally->good == 0)
		return fail(error, "%s; the file has no usable record", tally->first_bad.text);
	if (tally->bad > 0)
		log_warning("%s: skipped %llu bad record%s of %llu; the first is %s", name,
		            (unsigned long long)tally->bad, tally->bad == 1 ? "" : "s",
		            (unsigned long long)tally->bad + tally->good, tally->first_bad.text);
	return 0;
}

static void take_in_period(const struct result *result, void *context)
{
	struct reading *reading = context;

	if (result->time < reading->from)
		reading->too_early++;
	else if (reading->feed->to == TIME_NOT_GIVEN || result->time < reading->feed->to)
		reading->take(result, reading->context);
}

/* Closes the input, which may be NULL after an error. */
static int read_input(struct reading *reading, struct input *input, struct error *error)
{
	struct record_tally tally = {0};

	if (!input)
		return -1;

	int result = results_read(input, take_in_period, reading, &tally, error);

	if (result == 0)
		result = feed_report(&tally, input_name(input), error);
	input_close(input);
	return result;
}

/* A probe whose clock is ahead does not count. */
static void note_newest(const struct result *result, void *context)
{
	int64_t *newest = context;

	if (result->time <= clock_utc_ns() / NS_PER_S + HOUR_S)
		*newest = MAX(*newest, result->time);
}

/* Left to itself, Atlas looks back a week from now, and finds nothing of a measurement that has
 * ended. Without any limit, probes that went off line years ago report nodes that are long gone.
 * So the week is counted back from the newest result. */
static int read_last_week(struct reading reading, int fd, const char *name, struct error *error)
{
	struct input *input = open_download(fd, name, error);
	struct record_tally ignored = {0};
	int64_t newest = 0;

	if (!input)
		return -1;
	results_read(input, note_newest, &newest, &ignored, error);
	input_close(input);
	reading.from = newest - (int64_t)LATEST_DAYS * DAY_S;
	reading.too_early = 0;
	if (read_input(&reading, open_download(fd, name, error), error) < 0)
		return -1;
	if (reading.too_early > 0)
		log_info("%s: left out %zu results that are over %d days older than the newest",
		         name, reading.too_early, LATEST_DAYS);
	return 0;
}

static int read_part(struct reading *reading, const char *id, const char *query,
                     struct error *error)
{
	const char *base = reading->feed->url;
	const char *slash = base[strlen(base) - 1] == '/' ? "" : "/";
	char *url = xasprintf("%s%sapi/v2/measurements/%s/%s", base, slash, id, query);
	char *name = xasprintf("measurement %s", id);
	int fd = fetch(reading->feed, url, name, error), result = -1;

	if (fd >= 0) {
		if (reading->from == TIME_NOT_GIVEN)
			result = read_last_week(*reading, fd, name, error);
		else
			result = read_input(reading, open_download(fd, name, error), error);
		close(fd);
	}
	free(name);
	free(url);
	return result;
}

static int read_measurement(struct reading *reading, const char *id, struct error *error)
{
	const struct feed *feed = reading->feed;
	int64_t end = feed->to == TIME_NOT_GIVEN ? clock_utc_ns() / NS_PER_S + 1 : feed->to;

	if (feed->from == TIME_NOT_GIVEN && feed->to != TIME_NOT_GIVEN)
		return fail(error, "to download a period, give --from as well as --to");
	if (feed->from == TIME_NOT_GIVEN)
		return read_part(reading, id, "latest/?lookback_days=0", error);
	if (end - feed->from > (int64_t)LONGEST_PERIOD_DAYS * DAY_S)
		return fail(error,
		            "a download covers at most %d days; give a nearer --from or --to",
		            LONGEST_PERIOD_DAYS);
	for (int64_t start = feed->from; start < end; start += PART_S) {
		char query[96];

		snprintf(query, sizeof(query), "results/?format=txt&start=%lld&stop=%lld",
		         (long long)start, (long long)MIN(start + PART_S, end) - 1);
		if (read_part(reading, id, query, error) < 0)
			return -1;
	}
	return 0;
}

int feed_read(const struct feed *feed, const struct string_list *paths, result_fn *take,
              void *context, struct error *error)
{
	struct reading reading = {feed, take, context, .from = feed->from};

	for (size_t i = 0; i < paths->count; i++) {
		if (read_input(&reading, input_open(paths->items[i], error), error) < 0)
			return -1;
	}
	for (size_t i = 0; i < feed->measurements.count; i++) {
		if (read_measurement(&reading, feed->measurements.items[i], error) < 0)
			return -1;
	}
	return 0;
}
