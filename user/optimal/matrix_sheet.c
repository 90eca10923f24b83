/* A matrix as a CSV file. */
#include "optimal/matrix.h"

#include "base/number.h"
#include "input/sheet.h"
#include "vantage/distribution.h"

#include <strings.h>

#define QUERY_LIMIT 1000000000000ULL

enum { VANTAGE, SITE, RTT, CHOSEN, COUNTRY, ASN, POLICY, QUERIES };

static const struct sheet_column columns[] = {
	[VANTAGE] = {"vantage", true, "|vantage_point|vp|probe|prb_id|"},
	[SITE] = {"site", true, NULL},
	[RTT] = {"rtt_ms", true, "|rtt|rttms|"},
	[CHOSEN] = {"chosen", true, NULL},
	[COUNTRY] = {"country", false, "|country_code|"},
	[ASN] = {"asn", false, "|as|"},
	[POLICY] = {"policy", false, NULL},
	[QUERIES] = {"queries", false, NULL},
	{0},
};

static int take_choice(const struct sheet *sheet, const struct matrix *matrix,
                       struct vantage_point *vantage_point, uint32_t site, struct error *error)
{
	const char *cell = sheet->cells[CHOSEN];

	if (word_is_among(cell, "|0||0.0|0,0|0.00|0,00|false|no|"))
		return 0;
	if (!word_is_among(cell, "|1|1.0|1,0|1.00|1,00|true|yes|"))
		return text_fail(sheet->text, error, "chosen: '%.40s' is not 0 or 1", cell);
	if (vantage_point->chosen != NOT_FOUND && vantage_point->chosen != site)
		return text_fail(sheet->text, error, "%.60s has two chosen sites, %.60s and %.60s",
		                 sheet->cells[VANTAGE],
		                 matrix->sites->all.names[vantage_point->chosen],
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

	if (strncasecmp(sheet->cells[ASN], "AS", 2) == 0)
		sheet->cells[ASN] += 2 + (sheet->cells[ASN][2] == ' ');
	if (sheet_count(sheet, ASN, UINT32_MAX, &asn, error) < 0 ||
	    sheet_count(sheet, QUERIES, QUERY_LIMIT, &queries, error) < 0)
		return -1;
	if (place_set_country(&place, country))
		memcpy(vantage_point->country, place.country, sizeof(place.country));
	else if (*country && strcmp(country, "-") != 0)
		return text_fail(sheet->text, error,
		                 "country: '%.40s' is not a code of two letters", country);
	if (queries && vantage_point->queries && queries != vantage_point->queries)
		return text_fail(sheet->text, error, "queries: %.60s had another number before",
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
		return text_fail(sheet->text, error, "the %s is missing",
		                 *sheet->cells[SITE] ? "vantage" : "site");
	if (policy == POLICIES)
		return text_fail(sheet->text, error, "policy: '%.40s' is not global or local",
		                 sheet->cells[POLICY]);

	uint32_t number = matrix_add_vantage_point(matrix, sheet->cells[VANTAGE]);
	struct vantage_point *vantage_point = matrix_vantage_point(matrix, number);
	uint32_t site = sites_add(matrix->sites, sheet->cells[SITE]);

	if (sheet_real(sheet, RTT, 0, LONGEST_RTT_MS, &rtt_ms, error) < 0 ||
	    take_choice(sheet, matrix, vantage_point, site, error) < 0 ||
	    take_network(sheet, vantage_point, error) < 0)
		return -1;
	if (policy)
		sites_get(matrix->sites, site)->policy = policy;
	if (!isnan(rtt_ms) && matrix_add_rtt(matrix, number, site, rtt_ms, error) < 0)
		return text_fail(sheet->text, error, "%s", error->text);
	return 0;
}

int matrix_read_sheet(struct matrix *matrix, struct input *input, struct error *error)
{
	return sheet_read(input, columns, take_row, matrix, error);
}
