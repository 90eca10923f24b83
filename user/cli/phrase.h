/* Numbers and times as people read them, for pages and summaries. A phrase is returned by value,
 * so that `phrase_ms(x).text` can be an argument. What is unknown (NAN) reads "-". */
#pragma once

#include <stdint.h>

struct phrase {
	char text[80];
};

/* "0.042", "18.2" or "135", without the unit. */
struct phrase phrase_ms(double ms);
/* "0.5", "312", "18.2k" or "1.56G". */
struct phrase phrase_quantity(double quantity);
/* "1 site" or "42,000 sites". */
struct phrase phrase_count(double count, const char *one, const char *several);
/* A share from 0 to 1 as "12.5%". It never rounds to all or nothing what is not. */
struct phrase phrase_share(double share);
/* "45 s", "12 min", "2 h 5 min" or "7 days". */
struct phrase phrase_duration(int64_t seconds);
/* "1 Mar 12:05", in UTC as all times are. */
struct phrase phrase_time(int64_t utc_s);
/* "1 Mar 2026, 12:00 to 15:00 UTC"; the second date is given if it differs. */
struct phrase phrase_span(int64_t from_s, int64_t to_s);
/* A time in a format of strftime(). */
struct phrase phrase_time_as(int64_t utc_s, const char *format);
