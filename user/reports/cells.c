#include "reports/cells.h"

#include "base/log.h"
#include "base/memory.h"
#include "base/utf8.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { BOOL_OID = 16, TIMESTAMPTZ_OID = 1184 };

const char *cell_text(const PGresult *result, int row, const char *name)
{
	int column = PQfnumber(result, name);

	if (column < 0 || PQgetisnull(result, row, column))
		return NULL;
	return PQgetvalue(result, row, column);
}

double cell_number(const PGresult *result, int row, const char *name)
{
	const char *text = cell_text(result, row, name);

	return text ? strtod(text, NULL) : NAN;
}

bool cell_is_true(const PGresult *result, int row, const char *name)
{
	const char *text = cell_text(result, row, name);

	return text && text[0] == 't';
}

static bool ends_with(const char *text, const char *end)
{
	return strlen(text) >= strlen(end) && strcmp(text + strlen(text) - strlen(end), end) == 0;
}

/* Never rounds to all or nothing what is not. */
static char *format_percentage(double share)
{
	if (share > 0 && share < 0.0005)
		return xstrdup("<0.1%");
	if (share < 1)
		return xasprintf("%.1f%%", fmin(share * 100, 99.9));
	return xasprintf("%.1f%%", share * 100);
}

/* Costs and changes are means over many queries, so their hundredths count. */
static char *format_ms(const char *name, double ms)
{
	static const char *const means[] = {"cost_ms", "change_ms", "low_ms", "high_ms"};

	for (size_t i = 0; i < ARRAY_LENGTH(means); i++) {
		if (strcmp(name, means[i]) == 0)
			return xasprintf("%.2f", fabs(ms) < 0.005 ? 0 : ms);
	}
	return xasprintf("%.*f", fabs(ms) < 1 ? 3 : 1, ms);
}

static char *format_time(const char *text)
{
	const char *time_of_day = strchr(text, ' ');

	if (!time_of_day)
		return xstrdup(text);
	return xasprintf("%.*sT%.*sZ", (int)(time_of_day - text), text,
	                 (int)strcspn(time_of_day + 1, "+"), time_of_day + 1);
}

char *cell_format(const PGresult *result, int row, const char *name)
{
	const char *text = cell_text(result, row, name);

	if (!text)
		return xstrdup("-");

	Oid type = PQftype(result, PQfnumber(result, name));

	if (type == TIMESTAMPTZ_OID)
		return format_time(text);
	if (type == BOOL_OID)
		return xstrdup(text[0] == 't' ? "true" : "false");
	if (strcmp(name, "samples") == 0 && cell_is_true(result, row, "few_samples"))
		return xasprintf("*%s", text);
	if (ends_with(name, "_share") || ends_with(name, "coverage") || ends_with(name, "_rate"))
		return format_percentage(strtod(text, NULL));
	if (ends_with(name, "_ms"))
		return format_ms(name, strtod(text, NULL));

	char *printable = xstrdup(text);

	utf8_make_printable(printable);
	return printable;
}

static void need_memory(bool has_some)
{
	if (!has_some) {
		log_error("out of memory");
		exit(EXIT_FAILURE);
	}
}

PGresult *cells_copy(const PGresult *result, int first, int count, const char *const *names)
{
	PGresAttDesc *columns = xcalloc(PQnfields(result), sizeof(*columns));
	PGresult *copy = PQmakeEmptyPGresult(NULL, PGRES_TUPLES_OK);
	int width = 0;

	for (const char *name; (name = names[width]); width++)
		columns[width] = (PGresAttDesc){.name = (char *)name,
		                                .typid = PQftype(result, PQfnumber(result, name))};
	need_memory(copy && PQsetResultAttrs(copy, width, columns));
	for (int row = 0; row < count; row++) {
		for (int column = 0; column < width; column++) {
			char *text = (char *)cell_text(result, first + row, columns[column].name);

			need_memory(
				PQsetvalue(copy, row, column, text, text ? (int)strlen(text) : -1));
		}
	}
	free(columns);
	return copy;
}
