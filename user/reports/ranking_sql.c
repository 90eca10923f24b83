#include "reports/ranking_sql.h"

#include "base/log.h"
#include "base/table.h"
#include "reports/arguments.h"

/* The parameters are those of ranking_fetch(). */
static void add_call(struct buffer *sql, const struct ranking_request *request)
{
	const struct report *report = request->report;
	bool is_by_change = request->is_by_change;

	buffer_printf(sql, "anyrtt.report_%s%s($1, $2, $3, NULL, $5, for_sites => $4", report->name,
	              is_by_change ? "_by_change" : "");
	if (report->takes & TAKES_AS)
		buffer_printf(sql, ", for_asns => $6");
	if (report->takes & TAKES_NEIGHBOUR)
		buffer_printf(sql, ", for_neighbour => $14");
	if (report->takes & TAKES_COUNTRY)
		buffer_printf(sql, ", for_country => $11");
	if (report->default_sort && !is_by_change)
		buffer_printf(sql, ", sort_by => $7");
	if (report->takes & TAKES_LIMIT)
		buffer_printf(sql, ", max_rows => $8");
	if ((report->takes & TAKES_EARLIER_SPAN) || is_by_change)
		buffer_printf(sql, ", before_from => $9, before_to => $10");
	if (report->takes & TAKES_LENGTHS)
		buffer_printf(sql, ", ipv4_length => $12, ipv6_length => $13");
	/* A comparison needs every row, and counting resolvers would then take most of the time. */
	if ((report->takes & TAKES_RESOLVERS) && is_by_change &&
	    request->values->format == FORMAT_TABLE)
		buffer_printf(sql, ", with_resolvers => false");
	buffer_printf(sql, ")");
}

PGresult *ranking_fetch(struct database *database, const struct ranking_request *request,
                        int64_t rows, struct error *error)
{
	const struct ranking_values *values = request->values;
	struct buffer sql = {0};
	char limit[24];

	/* This gives every parameter a type, also those that a report does not take. */
	buffer_printf(&sql,
	              "WITH typed AS (SELECT $6::bigint[], $7::text, $8::bigint, $9::timestamptz, "
	              "$10::timestamptz, $11::text, $12::integer, $13::integer, $14::text)");
	buffer_printf(&sql, " SELECT * FROM ");
	add_call(&sql, request);
	buffer_printf(&sql, " LIMIT $8");
	snprintf(limit, sizeof(limit), "%jd", (intmax_t)rows);

	PGresult *result =
		read_rows(database, buffer_text(&sql),
	                  PARAMETERS(request->from, request->to, values->service, request->sites,
	                             values->family, request->ases,
	                             values->sort ? values->sort : request->report->default_sort,
	                             rows ? limit : NULL, request->before_from, request->before_to,
	                             values->country, request->ipv4_length, request->ipv6_length,
	                             values->neighbour),
	                  error);

	buffer_free(&sql);
	return result;
}

void ranking_explain(struct database *database, const struct ranking_request *request,
                     bool is_empty)
{
	const struct ranking_values *values = request->values;
	struct error ignored;
	PGresult *notes = database_query(
		database,
		"SELECT * FROM anyrtt.report_notes($1, $2, $3, $4, $5, NULL, $7, $8, ($9::bigint[])[1], $10, $11, $12, $6)",
		PARAMETERS(request->report->name, is_empty ? "true" : "false", request->from,
	                   request->to, values->service, request->sites, request->before_from,
	                   request->before_to, request->ases, values->country, values->sort,
	                   values->neighbour),
		&ignored);

	for (int row = 0; row < PQntuples(notes); row++)
		log_info("%s", PQgetvalue(notes, row, 0));
	PQclear(notes);
}
