#include "cli/notify/url.h"

#include "base/memory.h"
#include "base/utf8.h"

#include <stdlib.h>
#include <string.h>

static CURLU *parse(const char *url)
{
	CURLU *parts = curl_url();

	curl_url_set(parts, CURLUPART_URL, url, 0);
	return parts;
}

/* Frees `parts`. */
static char *take(CURLU *parts, CURLUPart part)
{
	char *text = NULL;

	curl_url_get(parts, part, &text, part == CURLUPART_PORT ? CURLU_DEFAULT_PORT : 0);

	char *copy = xstrdup(text ? text : "");

	curl_free(text);
	curl_url_cleanup(parts);
	return copy;
}

char *url_part(const char *url, CURLUPart part)
{
	return take(parse(url), part);
}

char *url_with(const char *url, CURLUPart part, const char *text)
{
	CURLU *parts = parse(url);

	curl_url_set(parts, part, text, 0);
	return take(parts, CURLUPART_URL);
}

char *url_with_parameter(const char *url, const char *parameter)
{
	CURLU *parts = parse(url);

	curl_url_set(parts, CURLUPART_QUERY, parameter, CURLU_APPENDQUERY | CURLU_URLENCODE);
	return take(parts, CURLUPART_URL);
}

char *url_parameter(const char *url, const char *name)
{
	char *query = url_part(url, CURLUPART_QUERY);
	char *rest = query, *found = NULL;

	for (char *value; !found && (value = strsep(&rest, "&"));) {
		if (strcmp(strsep(&value, "="), name) != 0 || !value || !*value)
			continue;

		char *decoded = curl_easy_unescape(NULL, value, 0, NULL);

		found = xstrdup(decoded ? decoded : value);
		utf8_make_printable(found);
		curl_free(decoded);
	}
	free(query);
	return found;
}
