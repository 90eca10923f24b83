#include "http/explanation.h"

#include "base/memory.h"
#include "base/utf8.h"

#include <stdlib.h>
#include <string.h>

enum { EXPLANATION_LIMIT = 200, SHORTEST_SECRET = 6 };

static void hide_words(char *text, const char *secrets)
{
	char *words = xstrdup(secrets), *rest = words, *word;

	while ((word = strsep(&rest, " /:@?&=#"))) {
		if (strlen(word) < SHORTEST_SECRET)
			continue;
		for (char *found = strstr(text, word); found; found = strstr(found + 1, word))
			memset(found, '*', strlen(word));
	}
	free(words);
}

const char *http_explanation(char *body, const struct http_request *request)
{
	char *text = body + strspn(body, " \t\r\n");

	hide_words(text, request->url);
	if (request->secrets)
		hide_words(text, request->secrets);
	for (const char *const *header = request->headers; header && *header; header++)
		hide_words(text, strchrnul(*header, ':'));

	/* Of a web page, only the title is worth reading. */
	if (*text == '<') {
		text = strcasestr(text, "<title>");
		if (!text)
			return "";
		text += strlen("<title>");
		*strchrnul(text, '<') = '\0';
	}

	size_t length = strnlen(text, EXPLANATION_LIMIT);

	while (length > 0 && strchr(" \t\r\n", text[length - 1]))
		length--;
	text[length] = '\0';
	utf8_make_printable(text);
	return text;
}
