#include "cli/phrase.h"

#include "base/clock.h"
#include "base/error.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

PRINTF_LIKE(1, 2) static struct phrase phrase_of(const char *format, ...)
{
	struct phrase phrase;
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(phrase.text, sizeof(phrase.text), format, arguments);
	va_end(arguments);
	return phrase;
}

struct phrase phrase_ms(double ms)
{
	if (isnan(ms))
		return phrase_of("-");
	if (ms == 0)
		return phrase_of("0");
	if (fabs(ms) < 0.1)
		return phrase_of("%.3f", ms);
	if (fabs(ms) < 1)
		return phrase_of("%.2f", ms);
	if (fabs(ms) < 99.95)
		return phrase_of("%.1f", ms);
	return phrase_of("%.0f", ms);
}

struct phrase phrase_quantity(double quantity)
{
	static const char *const suffixes[] = {"", "k", "M", "G", "T", "P", NULL};
	const char *const *suffix = suffixes;

	if (isnan(quantity))
		return phrase_of("-");
	if (quantity < 1)
		return phrase_of("%.2g", quantity);
	for (; quantity >= 999.5 && suffix[1]; suffix++)
		quantity /= 1000;
	return phrase_of("%.3g%s", quantity, *suffix);
}

struct phrase phrase_count(double count, const char *one, const char *several)
{
	struct phrase digits = phrase_of("%.0f", count);
	char grouped[2 * sizeof(digits.text)];
	size_t length = 0;

	if (isnan(count))
		return phrase_of("no %s", several);
	for (const char *digit = digits.text; *digit; digit++) {
		if (length > 0 && strlen(digit) % 3 == 0)
			grouped[length++] = ',';
		grouped[length++] = *digit;
	}
	return phrase_of("%.*s %s", (int)length, grouped, count == 1 ? one : several);
}

struct phrase phrase_share(double share)
{
	if (isnan(share))
		return phrase_of("-");
	if (share <= 0)
		return phrase_of("0%%");
	if (share >= 1)
		return phrase_of("100%%");
	if (share < 0.0005)
		return phrase_of("<0.1%%");
	return phrase_of("%.1f%%", fmin(share * 100, 99.9));
}

struct phrase phrase_duration(int64_t seconds)
{
	intmax_t minutes = (seconds + MINUTE_S / 2) / MINUTE_S;
	intmax_t hours = (seconds + HOUR_S / 2) / HOUR_S;

	if (seconds < MINUTE_S)
		return phrase_of("%jd s", (intmax_t)seconds);
	if (minutes < 60)
		return phrase_of("%jd min", minutes);
	if (hours < 48 && minutes % 60 != 0)
		return phrase_of("%jd h %jd min", minutes / 60, minutes % 60);
	if (hours < 48 || (hours < 120 && hours % 24 != 0))
		return phrase_of("%jd h", hours);
	return phrase_of("%jd days", (hours + 12) / 24);
}

#pragma GCC diagnostic ignored "-Wformat-nonliteral"

struct phrase phrase_time_as(int64_t utc_s, const char *format)
{
	struct phrase phrase = {"-"};
	time_t time = utc_s;
	struct tm parts;

	if (gmtime_r(&time, &parts))
		strftime(phrase.text, sizeof(phrase.text), format, &parts);
	return phrase;
}

struct phrase phrase_time(int64_t utc_s)
{
	return phrase_time_as(utc_s, "%-d %b %H:%M");
}

struct phrase phrase_span(int64_t from_s, int64_t to_s)
{
	const char *clock = to_s - from_s < 10 * MINUTE_S ? "%T" : "%H:%M";
	struct phrase from_day = phrase_time_as(from_s, "%-d %b %Y, ");
	struct phrase to_day = phrase_time_as(to_s, "%-d %b %Y, ");

	if (strcmp(from_day.text, to_day.text) == 0)
		to_day.text[0] = '\0';
	return phrase_of("%s%s to %s%s UTC", from_day.text, phrase_time_as(from_s, clock).text,
	                 to_day.text, phrase_time_as(to_s, clock).text);
}
