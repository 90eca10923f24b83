/* What hitlists, block lists and lists of resolvers share: an entry on each line, alone or in a
 * column of a table, perhaps under some lines of title. */
#pragma once

#include "base/address_text.h"
#include "input/input.h"

enum { LIST_CELL_LIMIT = 32 };

enum list_outcome {
	LIST_FAILED = -1,
	LIST_NOTHING,
	LIST_WORDS, /* a title, or below the first entry an error, which must be set */
	LIST_ENTRY,
	LIST_FIRST_OF_SEVERAL, /* an entry, beside further addresses that are left out */
};

typedef enum list_outcome list_line_fn(void *context, char *text, struct error *error);

int list_read(struct input *input, list_line_fn *take, void *context, struct error *error);

struct list_line {
	char *cells[LIST_CELL_LIMIT];
	size_t count;   /* up to the last that is not empty; 0 for a comment */
	char separator; /* ' ' if only spaces part the cells */
};

/* Cuts the text in place. It guesses the separator if that is 0 or not in the text. */
int list_split(char *text, char separator, struct list_line *line, struct error *error);

/* The first cell from `first` on that was surely meant as an address or a network, right or not;
 * or the number of cells. */
size_t list_find_address(const struct list_line *line, size_t first);
/* The first such cell, or else 0. */
size_t list_address_column(const struct list_line *line);
