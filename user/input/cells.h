/* Cuts a line of a table into cells. The line itself stays as it is, and must outlive them. */
#pragma once

#include "input/text.h"

enum { CELL_LIMIT = 256 };

struct cells {
	bool has_comments; /* set by the caller: '#' may start a comment behind the cells */

	const char *line;
	bool may_hold_comment;
	char separator;                /* ' ' stands for any run of blanks */
	size_t count;                  /* with the empty ones */
	size_t used;                   /* up to the last that is not empty */
	const char *problem;           /* why they cannot be trusted, or NULL */
	const char *items[CELL_LIMIT]; /* without their quotes and blanks */
	size_t starts[CELL_LIMIT];     /* in the line */
	char text[TEXT_LINE_LIMIT + 1];
};

/* The separator just before the line's first address, or 0. */
char cells_mark_before_address(const char *line);
/* That, or else what follows the first word. */
char cells_guess_separator(const char *line);

void cells_split(struct cells *cells, const char *line, char separator);
/* Cuts anew from cell `first` on, by another separator. */
void cells_split_from(struct cells *cells, size_t first, char separator);
/* Makes a cell free text, which runs on over spaces, and over commas before spaces. */
void cells_widen(struct cells *cells, size_t index);

/* "" past the last cell. */
static inline const char *cells_at(const struct cells *cells, size_t index)
{
	return index < cells->count ? cells->items[index] : "";
}
