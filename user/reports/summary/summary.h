/* What the files of `anyrtt report summary` share. */
#pragma once

#include "base/memory.h"
#include "cli/page/charts.h"
#include "reports/cells.h"
#include "reports/findings_list.h"
#include "store/database.h"

enum { MOST_PANELS = 8 };

struct summary_request {
	const char *db;
	int64_t from_s;
	int64_t to_s;
	const char *service; /* these may be NULL */
	const char *family;
	const char *neighbour;
	char *sites; /* an array for SQL */
	char *ases;  /* likewise */
	const struct string_list *site_names;
	const struct string_list *as_numbers;
	int64_t incidents_from_s; /* TIME_NOT_GIVEN: as far back as is quick */
	bool wants_rankings;
};

/* Whether it is evidence for a network or a provider, who must learn nothing of the others. */
static inline bool is_for_others(const struct summary_request *request)
{
	return request->ases || request->neighbour;
}

/* One of the busiest services and families. */
struct panel {
	const char *service;
	int family;
	int row; /* in the totals */
	PGresult *ases;
	PGresult *prefixes; /* for others only */
	PGresult *neighbours;
};

/* What the database answered. Times are in Unix seconds. */
struct summary {
	const struct summary_request *request;
	PGresult *totals; /* anyrtt.report_summary(): all traffic, the services, then their sites */
	int service_count;
	struct panel panels[MOST_PANELS];
	size_t panel_count;
	PGresult *trend;
	PGresult *countries;
	PGresult *coverage;
	PGresult *incidents;
	int incident_count;
	int64_t incidents_from_s;
	PGresult *events;
	PGresult *findings;
	PGresult *silent_servers;
	PGresult *problems; /* of the sensors, at the end of the span */
	PGresult *as_name;
	PGresult *addresses; /* of the services, for others only */
	PGresult *notes;     /* why there is no data, or no finding */
};

/* fetch.c */
PGresult *summary_fetch_rows(struct database *database, const struct summary_request *request,
                             struct error *error);
/* Fills a zeroed summary, which is to be freed also after a failure. */
int summary_fetch(struct summary *summary, struct database *database,
                  const struct summary_request *request, struct error *error);
void summary_clear(struct summary *summary);

/* rows.c. text_at() gives "" for NULL, and for a row that is not there. */
const char *text_at(const PGresult *result, int row, const char *column);
void quantiles_at(const PGresult *result, int row, double quantiles[BAR_QUANTILES]);
bool is_of_panel(const PGresult *result, int row, const struct panel *panel);

/* The service that was asked for, or the only one there is; else NULL. */
const char *summary_sole_service(const struct summary *summary);
/* The caller frees it. */
char *summary_title(const struct summary *summary);
/* What the finding says with the figures of its own AS alone. The caller frees it. */
char *finding_evidence(const PGresult *findings, int row);
bool have_same_remedy(const PGresult *findings, int row, int other);
/* Whether an earlier group, which is of another service, has the remedy of the one at `place`. */
bool repeats_remedy(const PGresult *findings, const struct finding_group *groups, size_t place);
struct headline summary_headline(const struct summary *summary);
struct time_axis summary_axis(const struct summary *summary);
/* Fills a zeroed trend. */
void summary_trend(const struct summary *summary, const struct panel *panel, struct trend *trend);
bool summary_has_data(const struct summary *summary);
/* The end of the span, without any part that is still to come. */
int64_t summary_end_s(const struct summary *summary);
/* Whether the data ends well before the span does. */
bool summary_is_stale(const struct summary *summary);
/* Why there is no finding, and why there is no data. Both are sentences in lower case. */
const char *summary_note(const struct summary *summary);
/* What the figures rest on, if not on counts alone; or NULL. */
const char *summary_caveat(const struct summary *summary);
const char *summary_why_empty(const struct summary *summary);
/* Whether incidents were looked for in only the end of the span. */
bool summary_lacks_early_incidents(const struct summary *summary);
bool incident_goes_on(const PGresult *incidents, int row);
/* The incidents that go on are the first rows. */
int summary_count_firing(const struct summary *summary);

/* text.c and page.c */
int summary_print_text(const struct summary *summary, struct error *error);
int summary_print_page(const struct summary *summary, struct error *error);

/* page_findings.c */
void summary_draw_findings(FILE *out, const struct summary *summary);

/* page_rankings.c */
void summary_draw_services(FILE *out, const struct summary *summary);
void summary_draw_rankings(FILE *out, const struct summary *summary);
void summary_draw_addresses(FILE *out, const struct summary *summary);
void summary_draw_coverage(FILE *out, const struct summary *summary);
