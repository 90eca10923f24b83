#include "vantage/feed.h"

#include "base/clock.h"
#include "base/log.h"
#include "base/number.h"
#include "base/options.h"
#include "http/download.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/param.h>
#include <unistd.h>

/* The API does not page results, so a long period is fetched in parts. */
enum { PART_S = 6 * HOUR_S, LONGEST_PERIOD_DAYS = 366 };

struct reading {
	const struct feed *feed;
	result_fn *take;
	void *context;
};

int feed_check_measurement(const char *id, struct error *error)
{
	uint64_t number;

	if (!number_parse(id, UINT32_MAX, &number))
		return fail(error, "'%.40s' is not the number of a measurement", id);
	return 0;
}

int feed_check_url(const char *url, struct error *error)
{
	char label[URL_LABEL_SIZE];

	return download_check_url(url, label, error);
}

static struct input *fetch(const struct feed *feed, const char *url, const char *name,
                           struct error *error)
{
	struct download download = {url, feed->ca_file, feed->timeout_ms, feed->max_bytes};
	struct validators validators = {0};
	const char *folder = getenv("TMPDIR");
	char *path = xasprintf("%s/anyrtt-XXXXXX", folder && *folder ? folder : "/var/tmp");
	int fd = mkstemp(path);
	struct input *input = NULL;

	if (fd < 0) {
		error_set(error, "cannot create %s: %s", path, strerror(errno));
		free(path);
		return NULL;
	}
	unlink(path);
	free(path);
	path = xasprintf("/proc/self/fd/%d", fd);
	if (download_fetch(&download, fd, &validators, error) < 0)
		error_set(error, "%s: %s", name, error->text);
	else
		input = input_open_archive(path, name, error);
	close(fd);
	free(path);
	return input;
}

struct input *feed_open(const struct feed *feed, const char *path_or_url, struct error *error)
{
	return strstr(path_or_url, "://") ? fetch(feed, path_or_url, "the download", error)
	                                  : input_open(path_or_url, error);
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
	const struct reading *reading = context;
	const struct feed *feed = reading->feed;

	if (result->time >= feed->from && (feed->to == TIME_NOT_GIVEN || result->time < feed->to))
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

static int read_part(struct reading *reading, const char *id, const char *query,
                     struct error *error)
{
	const char *base = reading->feed->url;
	int length = (int)strlen(base) - (base[strlen(base) - 1] == '/');
	char *url = xasprintf("%.*s/api/v2/measurements/%s/%s", length, base, id, query);
	char *name = xasprintf("measurement %s", id);
	int result = read_input(reading, fetch(reading->feed, url, name, error), error);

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
		return read_part(reading, id, "latest/", error);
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
	struct reading reading = {feed, take, context};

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
