/* What the files of `anyrtt report availability` share. */
#pragma once

#include "cli/phrase.h"
#include "reports/cells.h"
#include "store/database.h"

#define VIEW_FROM_INSIDE                                                                          \
	"This is the view from inside, of the queries that the servers saw or missed. It is not " \
	"ICANN's own probing, whose limits are 500 ms over UDP and 1,500 ms over TCP."

/* What the database answered. */
struct account {
	int64_t from_s;
	int64_t to_s;        /* the end of the month, or as far as it has come */
	PGresult *month;     /* one row: its span, and what is not recorded */
	PGresult *services;  /* anyrtt.report_availability() */
	PGresult *incidents; /* those that paged, the largest first */
	PGresult *changes;   /* anyrtt.month_changes() */
	PGresult *findings;  /* anyrtt.month_findings() */
};

/* A column of the services, which each month has. The month before has "previous_" in front. */
struct account_column {
	const char *name;
	const char *short_heading;
	const char *heading;
	bool is_share;
};

enum { ACCOUNT_COLUMNS = 8 };
extern const struct account_column account_columns[ACCOUNT_COLUMNS];

/* figures.c. A share is never rounded up, so that a loss always shows. */
struct phrase account_figure(const struct account *account, int row,
                             const struct account_column *column, bool is_previous);
/* What the account lacks and why, or NULL. */
const char *account_gap(const struct account *account);

/* text.c and page.c */
int account_print_text(const struct account *account, struct error *error);
int account_print_page(const struct account *account, struct error *error);
