#include "reports/findings_list.h"

#include "base/memory.h"
#include "base/utf8.h"
#include "reports/cells.h"
#include "reports/report_table.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

enum {
	ALWAYS_LISTED = 12,
	MOST_LISTED = 30,
	MENDED_LISTED = 3,
	ADVICE_COLUMN = 25,
	REMEDY_COLUMN = 3
};
#define LISTED_SHARE_OF_COST 0.9

static double sum_of_excess(const PGresult *result, int first, int end)
{
	double sum_ms = 0;

	for (int row = first; row < end; row++)
		sum_ms += cell_number(result, row, "excess_now_ms");
	return sum_ms;
}

static double percent_of_cost(const PGresult *result, double excess_ms)
{
	double all_ms = sum_of_excess(result, 0, PQntuples(result));

	return all_ms > 0 ? 100 * excess_ms / all_ms : 0;
}

int findings_present(const PGresult *result)
{
	int rows = 0;

	while (rows < PQntuples(result) && strcmp(cell_text(result, rows, "state"), "present") == 0)
		rows++;
	return rows;
}

int findings_worth_listing(const PGresult *result)
{
	int present = findings_present(result);
	double wanted_ms = LISTED_SHARE_OF_COST * sum_of_excess(result, 0, PQntuples(result));
	int rows = 0;

	while (rows < present && rows < MOST_LISTED &&
	       (rows < ALWAYS_LISTED || sum_of_excess(result, 0, rows) < wanted_ms))
		rows++;
	return rows;
}

/* The cursor is at `indent` already. Frees the text. */
static void print_wrapped(char *text, size_t indent)
{
	size_t column = indent;
	char *rest = text;

	utf8_make_printable(text);
	while (rest) {
		const char *word = strsep(&rest, " ");

		if (column > indent && column + 1 + utf8_width(word) > REPORT_WIDTH) {
			printf("\n%*s", (int)indent, "");
			column = indent;
		}
		if (column > indent)
			column += printf(" ");
		fputs(word, stdout);
		column += utf8_width(word);
	}
	putchar('\n');
	free(text);
}

static bool have_same(const PGresult *result, int row, int other, const char *name)
{
	return strcmp(cell_text(result, row, name), cell_text(result, other, name)) == 0;
}

bool finding_is_in_group(const PGresult *result, int row, const struct finding_group *group)
{
	return have_same(result, row, group->first_row, "remedy") &&
	       have_same(result, row, group->first_row, "service");
}

static int compare_groups(const void *a, const void *b)
{
	const struct finding_group *first = a, *second = b;

	if (first->excess_ms != second->excess_ms)
		return first->excess_ms > second->excess_ms ? -1 : 1;
	return first->first_row - second->first_row;
}

size_t findings_group(const PGresult *result, int rows, struct finding_group *groups)
{
	size_t count = 0;

	for (int row = 0; row < PQntuples(result); row++) {
		size_t place = 0;

		while (place < count && !finding_is_in_group(result, row, &groups[place]))
			place++;
		if (place == count && row >= rows)
			continue;
		if (place == count)
			groups[count++].first_row = row;
		groups[place].excess_ms += cell_number(result, row, "excess_now_ms");
		groups[place].cost_ms += cell_number(result, row, "cost_now_ms");
	}
	qsort(groups, count, sizeof(*groups), compare_groups);
	return count;
}

/* Advice about an AS begins with its number. */
char *finding_advice(const PGresult *result, int row)
{
	const char *name = cell_text(result, row, "as_name");
	const char *advice = cell_text(result, row, "advice");
	int as_length = (int)strcspn(advice, " ");

	if (!name)
		return xstrdup(advice);
	return xasprintf("%.*s (%s)%s", as_length, advice, name, advice + as_length);
}

static void print_finding(const PGresult *result, int row)
{
	printf("%6.2f ms  %-12s  ", cell_number(result, row, "cost_now_ms"),
	       cell_text(result, row, "kind"));
	print_wrapped(finding_advice(result, row), ADVICE_COLUMN);
}

static void print_group(const PGresult *result, int rows, const struct finding_group *group,
                        size_t number)
{
	printf("%zu. ", number);
	print_wrapped(xasprintf("%s, %.2f ms a query, %.0f%% of the cost. %s",
	                        cell_text(result, group->first_row, "service"), group->cost_ms,
	                        percent_of_cost(result, group->excess_ms),
	                        cell_text(result, group->first_row, "remedy")),
	              REMEDY_COLUMN + (number >= 10) + (number >= 100));
	for (int row = group->first_row; row < rows; row++) {
		if (finding_is_in_group(result, row, group))
			print_finding(result, row);
	}
}

/* These need no advice any more. */
static void print_mended(const PGresult *result, int first, int count)
{
	int left = PQntuples(result) - first - count;

	printf("%sMended by now, with the cost over the whole span:\n", first > 0 ? "\n" : "");
	for (int row = first; row < first + count; row++) {
		const char *asn = cell_text(result, row, "asn");

		printf("%6.2f ms  %-12s  ", cell_number(result, row, "cost_ms"),
		       cell_text(result, row, "kind"));
		print_wrapped(xasprintf("%s%s%s%s, %s over IPv%s", asn ? "AS" : "",
		                        asn ? asn : cell_text(result, row, "country"),
		                        asn ? " at " : "",
		                        asn ? cell_text(result, row, "site") : "",
		                        cell_text(result, row, "service"),
		                        cell_text(result, row, "family")),
		              ADVICE_COLUMN);
	}
	if (left > 0)
		printf("%d more %s mended; --limit 0 lists all.\n", left, left == 1 ? "is" : "are");
}

int findings_print(const PGresult *result, int rows, struct error *error)
{
	int present = findings_present(result);
	int mended = MIN(MAX(rows - present, MENDED_LISTED), PQntuples(result) - present);

	rows = MIN(rows, present);

	struct finding_group *groups = xcalloc(rows + 1, sizeof(*groups));
	size_t count = findings_group(result, rows, groups);
	int left = present - rows;

	for (size_t i = 0; i < count; i++) {
		if (i > 0)
			putchar('\n');
		print_group(result, rows, &groups[i], i + 1);
	}
	if (left > 0)
		printf("\n%d more %s %.0f%% of the cost; --limit 0 lists all.\n", left,
		       left == 1 ? "finding holds" : "findings hold",
		       percent_of_cost(result, sum_of_excess(result, rows, rows + left)));
	if (mended > 0)
		print_mended(result, present, mended);
	free(groups);
	if (fflush(stdout) != 0 || ferror(stdout))
		return fail(error, "cannot write the output: %s", strerror(errno));
	return 0;
}
