/* Numbers as people write them. Each parser takes the whole text or fails. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Decimal digits alone. */
bool number_parse(const char *text, uint64_t maximum, uint64_t *value);

/* "64500", "AS64500" or "as 64500". Dotted forms are refused, as "1.100" may mean 1,100. */
bool asn_parse(const char *text, uint32_t *asn);
/* The same at the start of a longer text. Returns what follows the number, or NULL. */
const char *asn_scan(const char *text, uint32_t *asn);

/* A finite decimal number. */
bool real_parse(const char *text, double *value);

/* A number with ms, s, m, h, d or w; seconds without a unit. */
bool duration_parse(const char *text, int64_t *ms);

/* A number of bytes, or with K, M, G or T for powers of 1024. */
bool size_parse(const char *text, int64_t *bytes);

static inline int compare_u64(uint64_t a, uint64_t b)
{
	return (a > b) - (a < b);
}
