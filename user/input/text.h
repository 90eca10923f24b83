/* Lines of a text file as people save it: UTF-8 or UTF-16, with or without a byte-order mark,
 * with LF, CRLF or CR. Lines come out as UTF-8 without their ends.
 * Bytes of a legacy code page stay as they are: check text that is kept with utf8.h. */
#pragma once

#include "base/error.h"
#include "input/input.h"

enum {
	TEXT_LINE_LIMIT = 64 << 10,
	SHORT_FILE_LINES = 50000,
	IDLE_LIMIT_MIB = 64, /* for the readers of tables and of JSON: text that holds no data */
};

/* Whether the input starts with bytes that would be refused as no text. */
bool text_is_binary(struct input *input);

/* May change the line. The reader puts "FILE:LINE: " before its error. */
typedef int text_line_fn(char *line, unsigned long number, void *context, struct error *error);

/* Gives each line with its blanks. A cut compressed file is an error. */
int text_read(struct input *input, text_line_fn *take, void *context, struct error *error);
/* For settings and keys: gives the lines without their surrounding blanks, and limits their count.
 */
int text_read_short_file(const char *path, text_line_fn *take, void *context, struct error *error);

/* Takes the blanks, no-break spaces too, off both ends of a field, in place. */
char *text_trim(char *start);
/* Makes plain spaces of no-break spaces, and of a byte-order mark or Ctrl-Z at either end. */
void text_plain_blanks(char *line);
