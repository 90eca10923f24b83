#include "reports/availability/account.h"

#include <math.h>
#include <stdio.h>

const struct account_column account_columns[ACCOUNT_COLUMNS] = {
	{"availability", "served", "Queries served", true},
	{"down_minutes", "down", "Down", false},
	{"incident_minutes", "incident", "With an incident", false},
	{"planned_minutes", "planned", "Planned work", false},
	{"unwatched_minutes", "unwatched", "Not watched", false},
	{"within_100ms_share", "100_ms", "Within 100 ms", true},
	{"within_500ms_share", "500_ms", "Within 500 ms", true},
	{"within_1500ms_share", "1500_ms", "Within 1,500 ms", true},
};

struct phrase account_figure(const struct account *account, int row,
                             const struct account_column *column, bool is_previous)
{
	struct phrase phrase = {"-"};
	char name[64];

	snprintf(name, sizeof(name), "%s%s", is_previous ? "previous_" : "", column->name);

	double value = cell_number(account->services, row, name);

	if (isnan(value))
		return phrase;
	if (!column->is_share)
		snprintf(phrase.text, sizeof(phrase.text), "%.0f", value);
	else if (value >= 1)
		snprintf(phrase.text, sizeof(phrase.text), "100%%");
	else
		snprintf(phrase.text, sizeof(phrase.text), "%.3f%%",
		         floor(value * 1e5 + 1e-6) / 1e3);
	return phrase;
}

const char *account_gap(const struct account *account)
{
	if (PQntuples(account->services) == 0)
		return "no data has come for that month or the one before";
	if (cell_is_true(account->month, 0, "is_unjudged"))
		return "some of the month's data has not been judged yet, and counts as not watched; "
		       "run 'anyrtt db judge'";
	return NULL;
}
