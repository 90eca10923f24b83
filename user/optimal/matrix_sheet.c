/* A matrix as a CSV file. */
#include "optimal/matrix.h"

#include "base/number.h"
#include "input/sheet.h"
#include "vantage/distribution.h"

#define QUERY_LIMIT 1000000000000ULL

enum { VANTAGE, SITE, RTT, CHOSEN, COUNTRY, ASN, POLICY, QUERIES };

static const struct sheet_column columns[] = {
	[VANTAGE] = {"vantage", SHEET_REQUIRED, " vantage vantagepoint vp probe prbid "},
	[SITE] = {"site", SHEET_REQUIRED, " site "},
	[RTT] = {"rtt_ms", SHEET_REQUIRED, " rttms rtt "},
	[CHOSEN] = {"chosen", SHEET_REQUIRED, " chosen "},
	[COUNTRY] = {"country", SHEET_OPTIONAL, " countrycode country "},
	[ASN] = {"asn", SHEET_OPTIONAL, " asn as "},
	[POLICY] = {"policy", SHEET_OPTIONAL, " policy "},
	[QUERIES] = {"queries", SHEET_OPTIONAL, " queries "},
	{0},
};

static int take_choice(const struct sheet *sheet, const struct matrix *matrix,
                       struct vantage_point *vantage_point, uint32_t site, struct error *error)
{
	const char *cell = sheet->cells[CHOSEN];

	if (word_is_among(cell, "|0||0.0|0,0|0.00|0,00|false|no|"))
		return 0;
	if (!word_is_among(cell, "|1|1.0|1,0|1.00|1,00|true|yes|"))
		return fail(error, "chosen: '%.40s' is not 0 or 1", cell);
	if (vantage_point->chosen != NOT_FOUND && vantage_point->chosen != site)
		return fail(error, "%.60s has two chosen sites, %.60s and %.60s",
		            sheet->cells[VANTAGE], matrix->sites->all.names[vantage_point->chosen],
		            sheet->cells[SITE]);
	vantage_point->chosen = site;
	return 0;
}

static int take_network(struct sheet *sheet, struct vantage_point *vantage_point,
                        struct error *error)
{
	const char *country = sheet->cells[COUNTRY];
	struct place place = {0};
	uint64_t asn, queries;
	uint32_t plain_asn;

	/* A spreadsheet may have separated its thousands. */
	if (asn_parse(sheet->cells[ASN], &plain_asn))
		asn = plain_asn;
	else if (sheet_count(sheet, ASN, UINT32_MAX, &asn, error) < 0)
		return -1;
	if (sheet_count(sheet, QUERIES, QUERY_LIMIT, &queries, error) < 0)
		return -1;
	if (place_set_country(&place, country))
		memcpy(vantage_point->country, place.country, sizeof(place.country));
	else if (*country && strcmp(country, "-") != 0)
		return fail(error, "country: '%.40s' is not a code of two letters", country);
	if (queries && vantage_point->queries && queries != vantage_point->queries)
		return fail(error, "queries: %.60s had another number before",
		            sheet->cells[VANTAGE]);
	vantage_point->asn = asn ? asn : vantage_point->asn;
	vantage_point->queries = queries ? queries : vantage_point->queries;
	return 0;
}

static int take_row(struct sheet *sheet, void *context, struct error *error)
{
	struct matrix *matrix = context;
	enum policy policy = policy_parse(sheet->cells[POLICY]);
	double rtt_ms;

	if (!*sheet->cells[VANTAGE] || !*sheet->cells[SITE])
		return fail(error, "the %s is missing", *sheet->cells[SITE] ? "vantage" : "site");
	if (policy == POLICIES)
		return fail(error, "policy: '%.40s' is not global or local", sheet->cells[POLICY]);

	uint32_t number = matrix_add_vantage_point(matrix, sheet->cells[VANTAGE]);
	struct vantage_point *vantage_point = matrix_vantage_point(matrix, number);
	uint32_t site = sites_add(matrix->sites, sheet->cells[SITE]);

	if (sheet_real(sheet, RTT, 0, LONGEST_RTT_MS, &rtt_ms, error) < 0 ||
	    take_choice(sheet, matrix, vantage_point, site, error) < 0 ||
	    take_network(sheet, vantage_point, error) < 0)
		return -1;
	if (policy)
		sites_get(matrix->sites, site)->policy = policy;
	return isnan(rtt_ms) ? 0 : matrix_add_rtt(matrix, number, site, rtt_ms, error);
}

int matrix_read_sheet(struct matrix *matrix, struct input *input, struct error *error)
{
	static const struct sheet_format format = {
		.columns = columns,
		.take_row = take_row,
		.row_limit = LONG_TABLE_ROWS,
		.no_header = "no header line with the columns vantage,site,rtt_ms,chosen",
	};

	return sheet_read(input, &format, matrix, error);
}
