/* Cuts a line of a table into cells, in place. */
#pragma once

#include <stdbool.h>

struct cells {
	char *next;
	char separator; /* ' ' stands for any run of blanks */
	char ended_by;  /* what followed the last cell: '\t' for blanks with a tab, 0 at the end */
};

/* Starts at the first cell that is not empty, and takes the separator from what follows it. */
struct cells cells_guess(char *line);

/* The next cell without its quotes and blanks; "" at the end of the line or at a comment. */
char *cells_next(struct cells *cells);
/* The same for free text, which may hold spaces, and commas before spaces. */
char *cells_next_words(struct cells *cells);
