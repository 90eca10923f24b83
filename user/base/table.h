/* Prints rows as an aligned table, CSV or JSON, in constant memory. Cells may be outside text. */
#pragma once

#include "base/error.h"

#include <stddef.h>
#include <stdio.h>

#define FORMAT_CHOICES "table|csv|json"
enum format { FORMAT_TABLE, FORMAT_CSV, FORMAT_JSON };

enum column_type {
	COLUMN_TEXT,
	COLUMN_NUMBER,
	COLUMN_BOOL, /* "true" or "false" */
	COLUMN_JSON, /* the cell is JSON already */
};

struct column {
	const char *name;
	enum column_type type;
};

struct table;

/* The columns must outlive the table. */
struct table *table_new(FILE *out, enum format format, const struct column *columns, size_t count);

/* Cells go from left to right, and the last one ends the row. NULL is SQL's NULL. */
void table_cell(struct table *table, const char *text);
void table_cellf(struct table *table, const char *format, ...) PRINTF_LIKE(2, 3);

/* Prints what is still held, frees the table, and reports output that could not be written. */
int table_finish(struct table *table, struct error *error);
