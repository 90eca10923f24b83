#include "base/clock.h"

#include "base/number.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <time.h>

#define START_OF_YEAR_1 (-62135596800LL)

static int64_t read_clock(clockid_t id)
{
	struct timespec now;

	clock_gettime(id, &now);
	return now.tv_sec * NS_PER_S + now.tv_nsec;
}

int64_t clock_monotonic_ns(void)
{
	return read_clock(CLOCK_MONOTONIC);
}

int64_t clock_utc_ns(void)
{
	return read_clock(CLOCK_REALTIME);
}

char *time_format(int64_t utc_s, char text[TIME_TEXT_SIZE])
{
	time_t seconds = utc_s;
	struct tm fields = {0};

	gmtime_r(&seconds, &fields);

	/* strftime() does not pad the year, and PostgreSQL would read "26" as 2026. */
	int length = snprintf(text, TIME_TEXT_SIZE, "%04d", fields.tm_year + 1900);

	strftime(text + length, TIME_TEXT_SIZE - length, "-%m-%dT%H:%M:%SZ", &fields);
	return text;
}

char *time_format_us(int64_t utc_ns, char text[TIME_TEXT_SIZE])
{
	size_t zone = strlen(time_format(utc_ns / NS_PER_S, text)) - 1;

	snprintf(text + zone, TIME_TEXT_SIZE - zone, ".%06dZ",
	         (int)(utc_ns % NS_PER_S / NS_PER_US));
	return text;
}

/* Takes `lead`, unless it is 0, and then exactly `count` digits. */
static bool take_field(const char **text, char lead, int count, int *value)
{
	const char *next = *text;
	int number = 0;

	if (lead && *next++ != lead)
		return false;
	for (int i = 0; i < count; i++, next++) {
		if (!isdigit((unsigned char)*next))
			return false;
		number = number * 10 + *next - '0';
	}
	*text = next;
	*value = number;
	return true;
}

static bool take_time_of_day(const char **text, struct tm *fields)
{
	if (!take_field(text, 0, 2, &fields->tm_hour) || !take_field(text, ':', 2, &fields->tm_min))
		return false;
	if (take_field(text, ':', 2, &fields->tm_sec) && **text == '.')
		*text += 1 + strspn(*text + 1, "0123456789");
	return fields->tm_hour < 24 && fields->tm_min < 60 && fields->tm_sec < 60;
}

static bool parse_zone(const char *text, int *offset_s)
{
	char sign = *text;
	int hours = 0;
	int minutes = 0;

	*offset_s = 0;
	if (sign != '+' && sign != '-')
		return !sign || strcasecmp(text, "Z") == 0 || strcasecmp(text, " UTC") == 0;
	if (!take_field(&text, sign, 2, &hours))
		return false;
	if (!take_field(&text, ':', 2, &minutes))
		take_field(&text, 0, 2, &minutes);
	*offset_s = (sign == '-' ? -1 : 1) * (hours * HOUR_S + minutes * MINUTE_S);
	return !*text && hours < 24 && minutes < 60;
}

static bool parse_calendar(const char *text, int64_t *utc_s)
{
	struct tm fields = {0};
	int year, month, day;
	int offset_s = 0;

	if (!take_field(&text, 0, 4, &year) || !take_field(&text, '-', 2, &month) ||
	    !take_field(&text, '-', 2, &day))
		return false;
	if (*text) {
		if (!strchr("Tt ", *text++) || !take_time_of_day(&text, &fields) ||
		    !parse_zone(text, &offset_s))
			return false;
	}
	fields.tm_year = year - 1900;
	fields.tm_mon = month - 1;
	fields.tm_mday = day;
	*utc_s = timegm(&fields) - offset_s;
	/* timegm() turns 30 February into a day in March. */
	return fields.tm_mon == month - 1 && fields.tm_mday == day;
}

bool time_parse(const char *text, int64_t now_s, int64_t *utc_s)
{
	size_t length = strlen(text);
	int64_t span_ms = 0;

	if (parse_calendar(text, utc_s))
		return *utc_s >= START_OF_YEAR_1;
	/* A span needs its unit: a bare number might be meant as a year or a Unix time. */
	if (strcasecmp(text, "now") != 0 &&
	    (length == 0 || !isalpha((unsigned char)text[length - 1]) ||
	     !duration_parse(text, &span_ms)))
		return false;
	*utc_s = now_s - span_ms / 1000;
	return *utc_s >= START_OF_YEAR_1;
}
