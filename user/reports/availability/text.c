/* The month's account for a terminal. */
#include "base/clock.h"
#include "base/table.h"
#include "reports/availability/account.h"
#include "reports/report_table.h"

#include <stdlib.h>
#include <sys/param.h>

enum { MOST_ROWS = 15, NAME_COLUMNS = 2 };

static void add_month(struct table *table, const struct account *account, int row, bool is_previous)
{
	table_cell(table, cell_text(account->services, row, "service"));
	table_cell(table,
	           phrase_time_as(account->from_s - (is_previous ? DAY_S : 0), "%Y-%m").text);
	for (int i = 0; i < ACCOUNT_COLUMNS; i++)
		table_cell(table,
		           account_figure(account, row, &account_columns[i], is_previous).text);
}

static int print_services(const struct account *account, struct error *error)
{
	struct column columns[NAME_COLUMNS + ACCOUNT_COLUMNS] = {{"service", COLUMN_TEXT},
	                                                         {"month", COLUMN_TEXT}};

	for (int i = 0; i < ACCOUNT_COLUMNS; i++)
		columns[NAME_COLUMNS + i] =
			(struct column){account_columns[i].short_heading, COLUMN_NUMBER};

	struct table *table =
		table_new(stdout, FORMAT_TABLE, columns, NAME_COLUMNS + ACCOUNT_COLUMNS);

	for (int row = 0; row < PQntuples(account->services); row++) {
		add_month(table, account, row, false);
		add_month(table, account, row, true);
	}
	return table_finish(table, error);
}

static const struct shown_column incidents[] = {
	{.name = "started"}, {.name = "minutes"},
	{.name = "cause"},   {.name = "query_share", .heading = "share"},
	{.name = "kinds"},   {0},
};

static const struct shown_column changes[] = {
	{.name = "since"},
	{.name = "verdict"},
	{.name = "change_ms", .rank = 2},
	{.name = "lost_share", .heading = "lost", .rank = 3},
	{.name = "is_planned", .heading = "planned", .rank = 1},
	{.name = "text"},
	{0},
};

static const struct shown_column findings[] = {
	{.name = "service"},
	{.name = "family", .heading = "ip"},
	{.name = "state"},
	{.name = "kind"},
	{.name = "asn"},
	{.name = "country", .heading = "cc"},
	{.name = "site"},
	{.name = "first_day", .rank = 2},
	{.name = "last_day"},
	{.name = "cost_ms"},
	{0},
};

static int print_list(const char *title, const PGresult *rows, const struct shown_column *columns,
                      struct error *error)
{
	int count = PQntuples(rows);

	printf("\n%s: %d", title, count);
	if (count > MOST_ROWS)
		printf(", of which the first %d follow", MOST_ROWS);
	puts(".");
	return count > 0 ? report_table_print(rows, MIN(count, MOST_ROWS), columns, error) : 0;
}

int account_print_text(const struct account *account, struct error *error)
{
	printf("%s\n\n", phrase_span(account->from_s, account->to_s).text);
	if (print_services(account, error) < 0)
		return -1;
	puts("\n'down' to 'unwatched' are minutes. 'served' covers only the minutes that were watched.\n"
	     "The last three are the queries within that RTT, seen from inside and not by ICANN's probes.");
	if (print_list("Incidents that paged, the largest first", account->incidents, incidents,
	               error) < 0 ||
	    print_list("Changes and planned work", account->changes, changes, error) < 0)
		return -1;
	if (cell_number(account->month, 0, "recorded_days") == 0)
		puts("\nFindings: 'anyrtt db maintain' has recorded no day of this month.");
	else if (print_list("Findings", account->findings, findings, error) < 0)
		return -1;
	if (fflush(stdout) != 0 || ferror(stdout))
		return fail(error, "cannot write the account");
	return 0;
}
