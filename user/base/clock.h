/* Clocks, and times as text. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define NS_PER_US 1000LL
#define NS_PER_MS 1000000LL
#define NS_PER_S 1000000000LL

enum { MINUTE_S = 60, HOUR_S = 3600, DAY_S = 86400, TIME_TEXT_SIZE = 40 };

int64_t clock_monotonic_ns(void);
int64_t clock_utc_ns(void);

/* RFC 3339 in UTC, in whole seconds or to the microsecond. Both return `text`. */
char *time_format(int64_t utc_s, char text[TIME_TEXT_SIZE]);
char *time_format_us(int64_t utc_ns, char text[TIME_TEXT_SIZE]);

/* RFC 3339 (UTC without an offset), a date, "now", or a span back from `now_s` such as "24h". */
bool time_parse(const char *text, int64_t now_s, int64_t *utc_s);
