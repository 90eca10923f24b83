/* A table with a header, as a spreadsheet saves it: any separator, quotes, a title above the
 * header, empty rows, decimal commas. */
#pragma once

#include "input/text.h"

enum { SHEET_COLUMN_LIMIT = 12 };

struct sheet_column {
	const char *name;
	bool is_required;
	const char *aliases; /* other names, each between bars: "|probe|vp|"; or NULL */
};

/* A number with a mark that either is its decimal mark or separates thousands. */
struct sheet_doubt {
	unsigned long line;
	char text[16];
};

struct sheet {
	struct input *input;
	struct text *text;
	const struct sheet_column *columns;
	char separator; /* 0 until the header is found */
	size_t width;   /* cells of the header, up to the last that is not empty */
	int places[SHEET_COLUMN_LIMIT];
	const char *cells[SHEET_COLUMN_LIMIT]; /* of the row last read; "" in an absent column */
	bool is_decimal[2];                    /* for '.' and ',': some number proved it */
	bool has_whole_numbers;
	struct sheet_doubt doubts[2]; /* read as decimals */
	struct sheet_doubt counts[2]; /* read as thousands */
};

/* Called for each row. It fails by text_fail(sheet->text, ...). */
typedef int sheet_row_fn(struct sheet *sheet, void *context, struct error *error);

/* `columns` ends with {0}. */
int sheet_read(struct input *input, const struct sheet_column *columns, sheet_row_fn *take,
               void *context, struct error *error);

/* A cell as a number in the range, or NAN where it is empty or says "no value". */
int sheet_real(struct sheet *sheet, int column, double minimum, double maximum, double *value,
               struct error *error);
/* A whole number, which may have its thousands separated; 0 where the cell is empty. */
int sheet_count(struct sheet *sheet, int column, uint64_t maximum, uint64_t *value,
                struct error *error);

/* Whether the word is one of "|these|words|", in any letter case. */
bool word_is_among(const char *word, const char *words);
