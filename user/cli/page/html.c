#include "cli/page/html.h"

#include "base/utf8.h"

#include <ctype.h>
#include <errno.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

static const char *const style_lines[] = {
#include "page_style.h"
	NULL,
};

static void write_escaped(FILE *out, const char *text)
{
	for (; *text; text++) {
		if (strchr("<>&\"'", *text))
			fprintf(out, "&#%d;", *text);
		else
			fputc(*text, out);
	}
}

PRINTF_LIKE(2, 0) static void write_text(FILE *out, const char *format, va_list arguments)
{
	char *text;

	if (vasprintf(&text, format, arguments) < 0)
		return;
	utf8_make_printable(text);
	write_escaped(out, text);
	free(text);
}

void html_text(FILE *out, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	write_text(out, format, arguments);
	va_end(arguments);
}

void html_element(FILE *out, const char *tag, const char *format, ...)
{
	va_list arguments;

	fprintf(out, "<%s>", tag);
	va_start(arguments, format);
	write_text(out, format, arguments);
	va_end(arguments);
	fprintf(out, "</%.*s>", (int)strcspn(tag, " "), tag);
}

void html_placeholder(FILE *out, const char *text)
{
	if (*text)
		html_element(out, "p class=empty", "%c%s.", toupper((unsigned char)*text),
		             text + 1);
}

const char *html_tone_class(enum tone tone)
{
	static const char *const classes[] = {"neutral", "good", "warning", "critical"};

	return classes[tone];
}

void html_badge(FILE *out, enum tone tone, const char *format, ...)
{
	va_list arguments;

	fprintf(out, "<span class='badge %s'>", html_tone_class(tone));
	va_start(arguments, format);
	write_text(out, format, arguments);
	va_end(arguments);
	fputs("</span> ", out);
}

/* The policy makes the browser refuse any script or request. The empty icon keeps it from asking
 * a web server for one. */
void page_begin(FILE *out, const char *kind, const char *title, const char *scope)
{
	fputs("<!DOCTYPE html>\n<html lang=en>\n<head>\n<meta charset=utf-8>\n"
	      "<meta http-equiv=Content-Security-Policy content=\"default-src 'none'; "
	      "style-src 'unsafe-inline'; img-src data:; base-uri 'none'; form-action 'none'\">\n"
	      "<meta name=viewport content='width=device-width, initial-scale=1'>\n"
	      "<link rel=icon href='data:,'>\n",
	      out);
	html_element(out, "title", "%s - anyrtt", title);
	fputs("\n<style>\n", out);
	for (const char *const *line = style_lines; *line; line++)
		fprintf(out, "%s\n", *line);
	fputs("</style>\n</head>\n<body>\n<header><p class=kind><b>anyrtt</b> ", out);
	html_text(out, "%s", kind);
	fputs("</p>", out);
	html_element(out, "h1", "%s", title);
	html_element(out, "p class=scope", "%s", scope);
	fputs("</header>\n<main>\n", out);
}

int page_end(FILE *out, struct error *error)
{
	fputs("</main>\n<footer>An RTT is the round-trip time of a TCP handshake, measured at the "
	      "name server. All times are UTC. Written by anyrtt " ANYRTT_VERSION
	      ".</footer>\n</body>\n</html>\n",
	      out);
	if (fflush(out) != 0 || ferror(out))
		return fail(error, "cannot write the page: %s", strerror(errno));
	return 0;
}

void section_begin(FILE *out, const char *id, const char *title, const char *about)
{
	fprintf(out, "<section id=%s>", id);
	html_element(out, "h2", "%s", title);
	if (about)
		html_element(out, "p class=about", "%s", about);
	fputc('\n', out);
}

void section_end(FILE *out)
{
	fputs("</section>\n", out);
}

void tiles_draw(FILE *out, const struct tile *tiles, size_t count)
{
	fputs("<dl class=tiles>", out);
	for (const struct tile *tile = tiles; tile < tiles + count; tile++) {
		fputs("<div>", out);
		html_element(out, "dt", "%s", tile->label);
		fputs("<dd class=value>", out);
		html_text(out, "%s", tile->value);
		if (tile->unit && strcmp(tile->value, "-") != 0)
			html_element(out, "small", " %s", tile->unit);
		fputs("</dd>", out);
		html_element(out, "dd", "%s", tile->note);
		fputs("</div>", out);
	}
	fputs("</dl>\n", out);
}

void panels_begin(FILE *out)
{
	fputs("<div class=panels>\n", out);
}

void panel_begin(FILE *out, const char *service, int family, const char *note)
{
	fputs("<figure><figcaption><b>", out);
	html_element(out, "bdi", "%s", service);
	fprintf(out, ", IPv%d</b>", family);
	html_element(out, "span", " %s", note);
	fputs("</figcaption>\n", out);
}

void panel_end(FILE *out)
{
	fputs("</figure>\n", out);
}

void panels_end(FILE *out)
{
	fputs("</div>\n", out);
}
