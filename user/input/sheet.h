/* The one reader of tables and lists in text. It deals with separators, quotes, comments, titles,
 * headers, JSON lines and limits, and gives each row's cells by the column that they stand in. */
#pragma once

#include "input/cells.h"

enum { SHEET_COLUMN_LIMIT = 12, NO_PLACE = -1 };
enum { TABLE_ROWS = 10000000, LONG_TABLE_ROWS = 250000000 };

/* A header names every required column, and at least one of the alternatives. */
enum sheet_need { SHEET_OPTIONAL, SHEET_REQUIRED, SHEET_ALTERNATIVE };

struct sheet_column {
	const char *name; /* for messages */
	enum sheet_need need;
	/* What a header may call it, the best first: letters and digits, each between spaces. */
	const char *headings;
	bool is_words; /* free text, which may hold the separator if it is the last column */
};

enum sheet_guess { SHEET_BAD_ROW = -1, SHEET_ROW, SHEET_NO_ROW };

struct sheet;

/* The reader puts the file and line before the errors of these functions. */
struct sheet_format {
	const struct sheet_column *columns; /* ended by {0} */
	int (*take_row)(struct sheet *sheet, void *context, struct error *error);
	uint64_t row_limit;

	/* The rest is optional. */
	const char *no_header; /* the error for a file with neither a header nor a row */
	/* Sets `places` for a line under no header. A line that is no row
	 * may be a title, and needs an error in case it is not. */
	enum sheet_guess (*guess_places)(struct sheet *sheet, void *context, struct error *error);
	/* Sees each line first, comments too. Returns 1 if it has dealt with it, 0 or -1. It may
	 * give the sheet another format, for this line and the rest. */
	int (*take_line)(struct sheet *sheet, const char *line, void *context, struct error *error);
	/* Says whether to go on after a bad row. */
	bool (*skip_row)(void *context, const struct error *error);
	bool is_typed; /* by people, who put comments and notes behind a row */
	bool protects; /* someone, so a title is skipped only above a header */
};

struct sheet_header {
	size_t width;   /* 0 without a header */
	char separator; /* 0: that of each row is guessed */
	int places[SHEET_COLUMN_LIMIT];
	bool ends_in_words;
};

/* A number with a mark that either is its decimal mark or separates thousands. */
struct sheet_doubt {
	unsigned long line;
	char text[16];
};

/* What the numbers so far say of '.' and of ','. */
struct sheet_marks {
	bool is_decimal[2];
	bool has_whole_numbers;
	struct sheet_doubt decimals[2]; /* read as decimals */
	struct sheet_doubt counts[2];   /* read as thousands */
};

struct sheet {
	const struct sheet_format *format;
	const char *name;
	unsigned long line_number;
	uint64_t rows; /* that were taken before this one */
	struct sheet_header header;
	struct sheet_marks marks;
	bool has_warned; /* for the format */

	/* The row last read. */
	bool is_guessed;
	bool is_json;
	int places[SHEET_COLUMN_LIMIT];        /* of each column in the row, or NO_PLACE */
	const char *cells[SHEET_COLUMN_LIMIT]; /* by column; "" where it has no place */
	struct cells row;
};

int sheet_read(struct input *input, const struct sheet_format *format, void *context,
               struct error *error);

static inline bool sheet_has(const struct sheet *sheet, int column)
{
	return sheet->places[column] != NO_PLACE;
}

/* Reads the row again as if there were no header. */
enum sheet_guess sheet_guess(struct sheet *sheet, void *context, struct error *error);

/* sheet_header.c */

/* Finds each column among the names. Returns how many it found, or 0 if they make no header. */
size_t sheet_find_places(const struct sheet_column *columns, const char *const *names, size_t count,
                         int places[SHEET_COLUMN_LIMIT]);
/* For a header that the format knows in another way. Returns whether the names make one. */
bool sheet_set_header(struct sheet *sheet, const char *const *names, size_t count, char separator);
/* Makes the line the header if it is one. The cells of the row are lost. */
bool sheet_try_header(struct sheet *sheet, const char *line);
/* Whether the row has a column's heading in that column, as where files were joined. */
bool sheet_repeats_header(const struct sheet *sheet);

/* sheet_number.c */

/* Whether the cell is empty or says "no value". */
bool cell_is_unknown(const char *cell);
/* Whether it is digits alone. */
bool cell_is_number(const char *cell);
/* With either decimal mark, for a number whose thousands do not matter. */
bool cell_parse_real(const char *cell, double *value);
/* A number in the range, or NAN where it is unknown. */
int sheet_real(struct sheet *sheet, int column, double minimum, double maximum, double *value,
               struct error *error);
/* A whole number, which may have its thousands separated; 0 where it is unknown. */
int sheet_count(struct sheet *sheet, int column, uint64_t maximum, uint64_t *value,
                struct error *error);
/* At the end of the file: fails if a number may have been misread. */
int sheet_check_marks(const struct sheet *sheet, struct error *error);

/* Whether the word is one of "|these|words|", in any letter case. */
bool word_is_among(const char *word, const char *words);
