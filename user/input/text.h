/* Lines of a text file as people save it: UTF-8 or UTF-16, with or without a byte-order mark,
 * with LF, CRLF or CR. Lines come out as UTF-8 without their ends or surrounding blanks.
 * Bytes of a legacy code page stay as they are: check text that is kept with utf8.h. */
#pragma once

#include "base/error.h"
#include "input/input.h"

enum {
	TEXT_LINE_LIMIT = 64 << 10,
	IDLE_LIMIT_MIB = 64, /* for the readers of tables and of JSON: text that holds no data */
};

struct text;

/* Whether the input starts with bytes that text_next_line() would refuse as no text. */
bool text_is_binary(struct input *input);

/* The caller keeps the input, and closes it after text_close(). */
struct text *text_open(struct input *input);
void text_close(struct text *text);

/* Returns 1 with the next line, which may be empty and which the caller may change; 0 at the
 * end; or -1 with an error that names the file and line. A cut compressed file is an error. */
int text_next_line(struct text *text, char **line, struct error *error);
/* The same with its blanks: in a table, tabs at the ends are empty cells. */
int text_next_raw_line(struct text *text, char **line, struct error *error);

/* Takes the blanks, no-break spaces too, off both ends of a field, in place. */
char *text_trim(char *words);
char *text_trim_bytes(char *start, size_t length);
/* Makes plain spaces of no-break spaces, and of a byte-order mark or Ctrl-Z at either end. */
void text_plain_blanks(char *line);

unsigned long text_line_number(const struct text *text);

/* Sets an error that starts "FILE:LINE: " for the line last read, and returns -1. */
int text_fail(const struct text *text, struct error *error, const char *format, ...)
	PRINTF_LIKE(3, 4);
