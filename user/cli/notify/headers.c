/* HTTP headers for notifications. They hold secrets, so they never come from the command line. */
#include "base/utf8.h"
#include "cli/notify/notification.h"
#include "input/text.h"

#include <stdlib.h>
#include <string.h>

#define EXPECTED "a header reads 'Name: value', as in 'Authorization: Bearer TOKEN'"

static bool is_header(const char *line)
{
	const char *colon = line + strspn(line, LETTERS_AND_DIGITS "-_");

	if (colon == line || *colon != ':')
		return false;

	const char *value = colon + 1 + strspn(colon + 1, " \t");

	return *value && utf8_is_printable(value);
}

static int take_line(char *line, unsigned long number, void *context, struct error *error)
{
	struct string_list *headers = context;

	(void)number;
	if (line[0] == '\0' || line[0] == '#')
		return 0;
	if (!is_header(line))
		return fail(error, EXPECTED);
	if (headers->count == NOTIFY_HEADER_LIMIT)
		return fail(error, "there are more than %d headers", NOTIFY_HEADER_LIMIT);
	string_list_add(headers, line);
	return 0;
}

static int read_file(const char *file, struct string_list *headers, struct error *error)
{
	if (text_read_short_file(file, take_line, headers, error) < 0)
		return -1;
	if (headers->count == 0)
		return fail(error, "%s: there is no header in it", file);
	return 0;
}

int notify_read_headers(const char *file, struct string_list *headers, struct error *error)
{
	const char *given = getenv("ANYRTT_NOTIFY_HEADER");

	if (file)
		return read_file(file, headers, error);
	if (!given || !*given)
		return 0;
	if (!is_header(given))
		return fail(error, "ANYRTT_NOTIFY_HEADER: " EXPECTED);
	string_list_add(headers, given);
	return 0;
}
