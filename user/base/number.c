#include "base/number.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

struct unit {
	const char *name;
	double factor;
};

bool number_parse(const char *text, uint64_t maximum, uint64_t *value)
{
	uint64_t number = 0;

	if (!*text)
		return false;
	for (; *text; text++) {
		if (!isdigit((unsigned char)*text) || __builtin_mul_overflow(number, 10, &number) ||
		    __builtin_add_overflow(number, *text - '0', &number))
			return false;
	}
	*value = number;
	return number <= maximum;
}

const char *asn_scan(const char *text, uint32_t *asn)
{
	uint64_t number = 0;

	if (!isdigit((unsigned char)*text) && strncasecmp(text, "AS", 2) == 0)
		text += 2 + strspn(text + 2, " ");
	if (!isdigit((unsigned char)*text))
		return NULL;
	for (; isdigit((unsigned char)*text); text++) {
		number = number * 10 + (*text - '0');
		if (number > UINT32_MAX)
			return NULL;
	}
	*asn = (uint32_t)number;
	return text;
}

bool asn_parse(const char *text, uint32_t *asn)
{
	const char *rest = asn_scan(text, asn);

	if (!rest)
		return false;
	/* pandas writes a column with gaps as 64500.0. */
	return *rest == '\0' || strcmp(rest, ".0") == 0 || strcmp(rest, ",0") == 0;
}

bool real_parse(const char *text, double *value)
{
	char *end;

	if (!*text || text[strspn(text, "0123456789+-.eE")] != '\0')
		return false;
	*value = strtod(text, &end);
	return *end == '\0' && isfinite(*value);
}

static bool parse_with_unit(const char *text, const struct unit *units, int64_t *value)
{
	size_t digits = strspn(text, "0123456789.");
	char *end;
	double number = strtod(text, &end);

	if (digits == 0 || end != text + digits)
		return false;
	end += strspn(end, " ");
	for (; units->name; units++) {
		if (strcasecmp(end, units->name) == 0 && number * units->factor < 1e15) {
			*value = llround(number * units->factor);
			return true;
		}
	}
	return false;
}

bool duration_parse(const char *text, int64_t *ms)
{
	static const struct unit units[] = {{"", 1e3},    {"ms", 1},     {"s", 1e3},
	                                    {"m", 6e4},   {"min", 6e4},  {"h", 36e5},
	                                    {"d", 864e5}, {"w", 6048e5}, {0}};

	return parse_with_unit(text, units, ms);
}

bool size_parse(const char *text, int64_t *bytes)
{
	static const struct unit units[] = {
		{"", 1},         {"B", 1},       {"K", 0x1p10},   {"KB", 0x1p10},  {"KiB", 0x1p10},
		{"M", 0x1p20},   {"MB", 0x1p20}, {"MiB", 0x1p20}, {"G", 0x1p30},   {"GB", 0x1p30},
		{"GiB", 0x1p30}, {"T", 0x1p40},  {"TB", 0x1p40},  {"TiB", 0x1p40}, {0}};

	return parse_with_unit(text, units, bytes);
}
