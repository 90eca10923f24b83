/* One line of a text table: read by its shape, by the table's header, or as JSON. */
#pragma once

#include "asmap/fields.h"

enum { COLUMN_LIMIT = 32 };

enum role {
	ROLE_NONE,
	ROLE_NETWORK,
	ROLE_EXTENT,
	ROLE_ORIGIN,
	ROLE_SEEN,
	ROLE_COUNTRY,
	ROLE_NAME,
	ROLES
};

struct header {
	char separator; /* 0: the table has no header */
	int count;
	enum role roles[COLUMN_LIMIT];
};

/* Each may change the line, into which the row's name then points. The row comes zeroed. */
int row_by_shape(struct row *row, char *line, struct error *error);
int row_by_header(struct row *row, char *line, const struct header *header, struct error *error);
int row_from_json(struct row *row, char *line, struct error *error);

/* Sets the header if the line names an AS column, and one of networks or of names. */
bool header_parse(struct header *header, char *line);
bool header_has(const struct header *header, enum role role);
