/* The routing faults on the summary's page. */
#include "base/memory.h"
#include "cli/phrase.h"
#include "reports/summary/summary.h"

#include <stdlib.h>

enum { MOST_REMEDIES = 6, FINDINGS_A_REMEDY = 3, SERVICES_A_REMEDY = 4 };

/* The remedy is advice to the operator, and the costs tell of other networks. */
static int draw_findings_of_as(FILE *out, const PGresult *rows)
{
	for (int row = 0; row < PQntuples(rows); row++) {
		char *text = finding_evidence(rows, row);

		fputs("<li>", out);
		html_element(out, "h3", "%s, IPv%s", text_at(rows, row, "service"),
		             text_at(rows, row, "family"));
		html_element(out, "p", "%s", text);
		fputs("</li>\n", out);
		free(text);
	}
	return PQntuples(rows);
}

/* `groups` starts with the most costly service of a remedy. Returns how many services it has. */
static int draw_costs(FILE *out, const PGresult *rows, const struct finding_group *groups,
                      size_t count)
{
	int services = 1;

	fputs("<h3>", out);
	html_element(out, "span class=cost", "+%s ms", phrase_ms(groups->cost_ms).text);
	html_element(out, "small", " on the average query to %s",
	             text_at(rows, groups->first_row, "service"));
	for (const struct finding_group *other = groups + 1; other < groups + count; other++) {
		if (!have_same_remedy(rows, other->first_row, groups->first_row))
			continue;
		if (++services <= SERVICES_A_REMEDY)
			html_element(out, "small", " +%s ms to %s", phrase_ms(other->cost_ms).text,
			             text_at(rows, other->first_row, "service"));
	}
	fputs("</h3>", out);
	return services;
}

/* Returns how many findings it showed. */
static int draw_remedy(FILE *out, const PGresult *rows, const struct finding_group *groups,
                       size_t count)
{
	int shown = 0;

	fputs("<li>", out);

	int services = draw_costs(out, rows, groups, count);

	fputs("<div>", out);
	html_element(out, "p class=remedy", "%s", text_at(rows, groups->first_row, "remedy"));
	for (int row = 0; row < PQntuples(rows) && shown < FINDINGS_A_REMEDY; row++) {
		if (!have_same_remedy(rows, row, groups->first_row))
			continue;

		char *advice = finding_advice(rows, row);

		if (services > 1)
			html_element(out, "p", "%s: %s", text_at(rows, row, "service"), advice);
		else
			html_element(out, "p", "%s", advice);
		free(advice);
		shown++;
	}
	fputs("</div></li>\n", out);
	return shown;
}

static int draw_remedies(FILE *out, const PGresult *rows)
{
	int listed = findings_worth_listing(rows);
	struct finding_group *groups = xcalloc(listed + 1, sizeof(*groups));
	size_t count = findings_group(rows, listed, groups);
	int remedies = 0, shown = 0;

	for (size_t i = 0; i < count && remedies < MOST_REMEDIES; i++) {
		if (repeats_remedy(rows, groups, i))
			continue;
		shown += draw_remedy(out, rows, &groups[i], count - i);
		remedies++;
	}
	free(groups);
	return shown;
}

void summary_draw_findings(FILE *out, const struct summary *summary)
{
	const PGresult *rows = summary->findings;

	section_begin(
		out, "findings", "Routing faults",
		"Routes that still kept queries slow in the last hour that has ended. The most costly comes first.");
	if (PQntuples(rows) == 0)
		html_placeholder(out, summary_note(summary));
	fputs("<ol class=findings>\n", out);

	int shown = is_for_others(summary->request) ? draw_findings_of_as(out, rows)
	                                            : draw_remedies(out, rows);

	fputs("</ol>", out);
	if (PQntuples(rows) > shown)
		fprintf(out,
		        "<p class=note><code>anyrtt report findings --limit 0</code> has %d more.</p>",
		        PQntuples(rows) - shown);
	section_end(out);
}
