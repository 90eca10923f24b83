/* A page of HTML in one file, which has no script and makes no request.
 *
 * Every text that these functions take may come from outside, and is escaped. Markup is written
 * with fprintf(), which is given numbers and constant text only. */
#pragma once

#include "base/table.h"

#include <stdio.h>

/* For the --format of a command that can write a page. */
#define PAGE_FORMAT_CHOICES FORMAT_CHOICES "|html"
enum { FORMAT_HTML = FORMAT_JSON + 1 };

enum tone { TONE_NEUTRAL, TONE_GOOD, TONE_WARNING, TONE_CRITICAL };

/* Safe between tags and in a quoted attribute. */
void html_text(FILE *out, const char *format, ...) PRINTF_LIKE(2, 3);
/* An element that holds only text. `tag` is constant, and may have attributes: "p class=note". */
void html_element(FILE *out, const char *tag, const char *format, ...) PRINTF_LIKE(3, 4);
/* A word with a colour, and with a shape for those who cannot tell colours apart. */
void html_badge(FILE *out, enum tone tone, const char *format, ...) PRINTF_LIKE(3, 4);
/* Stands where there is nothing to draw. The text gets a capital and a full stop. */
void html_placeholder(FILE *out, const char *text);
const char *html_tone_class(enum tone tone);

/* `kind` stands small above the title, and `scope` says what the page covers. */
void page_begin(FILE *out, const char *kind, const char *title, const char *scope);
/* Reports output that could not be written. */
int page_end(FILE *out, struct error *error);

/* `id` is constant text. `about` may be NULL. */
void section_begin(FILE *out, const char *id, const char *title, const char *about);
void section_end(FILE *out);

/* A figure in large type. A tile whose value is unknown has no unit. */
struct tile {
	const char *label;
	const char *value;
	const char *unit; /* may be NULL */
	const char *note;
};

void tiles_draw(FILE *out, const struct tile *tiles, size_t count);

/* Panels stand side by side where there is room. Each is of one service and family. */
void panels_begin(FILE *out);
void panel_begin(FILE *out, const char *service, int family, const char *note);
void panel_end(FILE *out);
void panels_end(FILE *out);
