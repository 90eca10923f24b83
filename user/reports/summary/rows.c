/* From the database's rows to what the text and the page both show. */
#include "base/clock.h"
#include "base/memory.h"
#include "cli/phrase.h"
#include "reports/arguments.h"
#include "reports/summary/summary.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { STALE_AFTER_S = 10 * MINUTE_S };

const char *text_at(const PGresult *result, int row, const char *column)
{
	const char *text = row < PQntuples(result) ? cell_text(result, row, column) : NULL;

	return text ? text : "";
}

void quantiles_at(const PGresult *result, int row, double quantiles[BAR_QUANTILES])
{
	static const char *const columns[] = {"p10_ms", "p25_ms", "median_ms", "p75_ms", "p90_ms"};

	for (int i = 0; i < BAR_QUANTILES; i++)
		quantiles[i] = cell_number(result, row, columns[i]);
}

bool is_of_panel(const PGresult *result, int row, const struct panel *panel)
{
	return cell_number(result, row, "family") == panel->family &&
	       strcmp(text_at(result, row, "service"), panel->service) == 0;
}

const char *summary_sole_service(const struct summary *summary)
{
	if (summary->panel_count == 0 || summary->request->service)
		return summary->request->service;
	for (size_t i = 1; i < summary->panel_count; i++) {
		if (strcmp(summary->panels[i].service, summary->panels[0].service) != 0)
			return NULL;
	}
	return summary->panels[0].service;
}

char *summary_title(const struct summary *summary)
{
	const struct summary_request *request = summary->request;
	const char *service = summary_sole_service(summary);
	const char *as_name = text_at(summary->as_name, 0, "as_name");
	struct buffer title = {0};

	for (size_t i = 0; i < request->as_numbers->count; i++)
		buffer_printf(&title, "%s AS%s", i == 0 ? "From" : ",",
		              as_digits(request->as_numbers->items[i]));
	if (*as_name)
		buffer_printf(&title, " %s", as_name);
	if (request->neighbour)
		buffer_printf(&title, "%s %s", request->ases ? " by" : "By", request->neighbour);
	if (is_for_others(request))
		buffer_printf(&title, " to %s", service ? service : "all services");
	else
		buffer_printf(&title, "%s", service ? service : "All services");
	for (size_t i = 0; i < request->site_names->count; i++)
		buffer_printf(&title, "%s %s", i == 0 ? " at" : ",", request->site_names->items[i]);
	if (request->family)
		buffer_printf(&title, ", IPv%s", request->family);
	return buffer_text(&title);
}

char *finding_evidence(const PGresult *findings, int row)
{
	const char *better_site = text_at(findings, row, "reference_site");
	struct buffer text = {0};

	buffer_printf(&text,
	              "%s of the queries of AS%s reach the site %s, with a median RTT of %s ms.",
	              phrase_share(cell_number(findings, row, "site_share")).text,
	              text_at(findings, row, "asn"), text_at(findings, row, "site"),
	              phrase_ms(cell_number(findings, row, "median_ms")).text);
	if (*better_site)
		buffer_printf(&text, " A route to %s can be expected to give about %s ms.",
		              better_site,
		              phrase_ms(cell_number(findings, row, "reference_ms")).text);
	else
		buffer_printf(
			&text,
			" Routes that lead each region to its nearest site should lower that.");
	return buffer_text(&text);
}

bool have_same_remedy(const PGresult *findings, int row, int other)
{
	return strcmp(text_at(findings, row, "remedy"), text_at(findings, other, "remedy")) == 0;
}

bool repeats_remedy(const PGresult *findings, const struct finding_group *groups, size_t place)
{
	for (size_t i = 0; i < place; i++) {
		if (have_same_remedy(findings, groups[i].first_row, groups[place].first_row))
			return true;
	}
	return false;
}

bool summary_has_data(const struct summary *summary)
{
	return PQntuples(summary->totals) > 0;
}

int64_t summary_end_s(const struct summary *summary)
{
	int64_t now_s = clock_utc_ns() / NS_PER_S;

	if (!summary_has_data(summary))
		return summary->request->to_s;
	return (int64_t)fmax(fmin(summary->request->to_s, now_s),
	                     cell_number(summary->totals, 0, "data_to_s"));
}

bool summary_is_stale(const struct summary *summary)
{
	return cell_number(summary->totals, 0, "data_to_s") <
	       summary_end_s(summary) - STALE_AFTER_S;
}

struct headline summary_headline(const struct summary *summary)
{
	const PGresult *totals = summary->totals;
	struct headline headline = {
		.is_weighted = cell_is_true(totals, 0, "is_weighted"),
		.queries = cell_number(totals, 0, "queries"),
		.seconds =
			cell_number(totals, 0, "data_to_s") - cell_number(totals, 0, "data_from_s"),
		.query_coverage = cell_number(totals, 0, "query_coverage"),
		.samples = cell_number(totals, 0, "samples"),
		.retransmitted = cell_number(totals, 0, "retransmitted"),
		.unanswered_queries = cell_number(totals, 0, "unanswered_queries"),
		.answers = cell_number(totals, 0, "udp_answers"),
		.failed_answers = cell_number(totals, 0, "failed_answers"),
	};

	quantiles_at(totals, 0, headline.quantiles);
	return headline;
}

/* It starts with the data. It runs on after the data, so that silence shows, but not so far that
 * old data shrinks to a sliver. */
struct time_axis summary_axis(const struct summary *summary)
{
	if (!summary_has_data(summary))
		return (struct time_axis){summary->request->from_s, summary->request->to_s};

	double from_s = cell_number(summary->totals, 0, "data_from_s");
	double to_s = cell_number(summary->totals, 0, "data_to_s");
	double silence_s = fmax((to_s - from_s) / 2, HOUR_S);

	return (struct time_axis){(int64_t)from_s,
	                          (int64_t)fmin(summary_end_s(summary), to_s + silence_s)};
}

void summary_trend(const struct summary *summary, const struct panel *panel, struct trend *trend)
{
	const PGresult *rows = summary->trend;

	trend->axis = summary_axis(summary);
	for (int row = 0; row < PQntuples(rows); row++) {
		if (!is_of_panel(rows, row, panel))
			continue;
		trend->step_s = (int64_t)cell_number(rows, row, "seconds");
		trend_add(trend,
		          (struct trend_point){
				  .time_s = (int64_t)cell_number(rows, row, "start_s"),
				  .p25_ms = cell_number(rows, row, "p25_ms"),
				  .median_ms = cell_number(rows, row, "median_ms"),
				  .mean_ms = cell_number(rows, row, "mean_ms"),
				  .p75_ms = cell_number(rows, row, "p75_ms"),
				  .queries_per_s = cell_number(rows, row, "queries_per_second"),
			  });
	}
}

/* The first note only repeats the span, and the last says why there is no finding. */
const char *summary_note(const struct summary *summary)
{
	int count = PQntuples(summary->notes);

	return count > 1 ? text_at(summary->notes, count - 1, "note") : "none was found";
}

const char *summary_caveat(const struct summary *summary)
{
	return PQntuples(summary->notes) > 2 ? text_at(summary->notes, 1, "note") : NULL;
}

const char *summary_why_empty(const struct summary *summary)
{
	const char *note = summary_note(summary);

	return strstr(note, "no data") ? note : "no query of that time matches the options";
}

bool summary_lacks_early_incidents(const struct summary *summary)
{
	return summary->incidents_from_s > summary_axis(summary).from_s;
}

bool incident_goes_on(const PGresult *incidents, int row)
{
	return !*text_at(incidents, row, "ended");
}

int summary_count_firing(const struct summary *summary)
{
	int firing = 0;

	while (firing < summary->incident_count && incident_goes_on(summary->incidents, firing))
		firing++;
	return firing;
}
