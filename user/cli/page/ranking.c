#include "base/memory.h"
#include "cli/page/charts.h"
#include "cli/phrase.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_STEPS = 4, SHORT_NAME_LENGTH = 7 };

struct ranking_row *ranking_add(struct ranking *ranking)
{
	ranking->rows = array_reserve(ranking->rows, &ranking->capacity, ranking->count + 1,
	                              sizeof(*ranking->rows));

	struct ranking_row *row = &ranking->rows[ranking->count++];

	*row = (struct ranking_row){.share = NAN, .quantiles = {NAN, NAN, NAN, NAN, NAN}};
	return row;
}

void ranking_name_as(struct ranking_row *row, uint32_t asn, const char *name)
{
	if (asn == 0)
		snprintf(row->name, sizeof(row->name), "Unknown AS");
	else if (name && *name)
		snprintf(row->name, sizeof(row->name), "AS%u %s", asn, name);
	else
		snprintf(row->name, sizeof(row->name), "AS%u", asn);
}

void ranking_name_country(struct ranking_row *row, const char *code)
{
	snprintf(row->name, sizeof(row->name), "%s", *code ? code : "Unknown");
}

void ranking_free(struct ranking *ranking)
{
	free(ranking->rows);
}

/* Neither a stray sample in a thin row nor one long whisker may squeeze all the boxes. */
struct scale ranking_scale(const struct ranking *rankings, size_t count)
{
	double box_ms = NAN, whisker_ms = NAN, thin_ms = NAN;

	for (const struct ranking *ranking = rankings; ranking < rankings + count; ranking++) {
		for (size_t i = 0; i < ranking->count; i++) {
			const double *quantiles = ranking->rows[i].quantiles;

			if (ranking->rows[i].has_few_samples) {
				thin_ms = fmax(thin_ms, quantiles[BAR_P75]);
				continue;
			}
			box_ms = fmax(box_ms, quantiles[BAR_P75]);
			whisker_ms = fmax(whisker_ms, quantiles[BAR_P90]);
		}
	}
	if (isnan(box_ms))
		return scale_for(thin_ms, MOST_STEPS);
	return scale_for(fmin(whisker_ms, 1.5 * box_ms), MOST_STEPS);
}

static void draw_box(FILE *out, const double quantiles[BAR_QUANTILES], struct scale scale)
{
	double x[BAR_QUANTILES];

	for (int i = 0; i < BAR_QUANTILES; i++)
		x[i] = scale_percent(scale, quantiles[i]);
	fprintf(out, "<line class=whisker x1=%.1f%% x2=%.1f%% y1=50%% y2=50%% />", x[BAR_P10],
	        x[BAR_P90]);
	fprintf(out, "<rect class=box x=%.1f%% width=%.1f%% y=25%% height=50%% rx=2 />", x[BAR_P25],
	        x[BAR_P75] - x[BAR_P25]);
	if (quantiles[BAR_MEDIAN] <= scale.end)
		fprintf(out, "<circle class=median cx=%.1f%% cy=50%% r=4 />", x[BAR_MEDIAN]);
	if (quantiles[BAR_P90] > scale.end)
		fputs("<svg x=100% y=50%><path class=beyond d='M0-4L6 0L0 4Z'/></svg>", out);
}

static void draw_spread(FILE *out, const struct ranking_row *row, struct scale scale)
{
	const double *ms = row->quantiles;

	fprintf(out, "<td class=spread style=--steps:%d>", scale.steps);
	if (isnan(ms[BAR_MEDIAN])) {
		fputs("<span class=none>no RTT</span></td>", out);
		return;
	}
	fputs("<svg role=img>", out);
	html_element(out, "title", "p10 %s, p25 %s, median %s, p75 %s, p90 %s ms",
	             phrase_ms(ms[BAR_P10]).text, phrase_ms(ms[BAR_P25]).text,
	             phrase_ms(ms[BAR_MEDIAN]).text, phrase_ms(ms[BAR_P75]).text,
	             phrase_ms(ms[BAR_P90]).text);
	draw_box(out, ms, scale);
	fputs("</svg></td>", out);
}

static void draw_row(FILE *out, const struct ranking_row *row, struct scale scale,
                     double largest_share)
{
	const double *ms = row->quantiles;

	fprintf(out, "<tr%s><th scope=row title='", row->has_few_samples ? " class=thin" : "");
	html_text(out, "%s", row->name);
	fputs("'>", out);
	html_element(out, "bdi", "%s", row->name);
	if (row->detail[0])
		html_element(out, "small", " %s", row->detail);
	fputs("</th><td class=share>", out);
	html_text(out, "%s", phrase_share(row->share).text);
	if (row->share > 0)
		fprintf(out, "<i style=width:%.1f%%></i>", 100 * row->share / largest_share);
	fputs("</td>", out);
	draw_spread(out, row, scale);
	html_element(out, "td class=middle", "%s", phrase_ms(ms[BAR_MEDIAN]).text);
	html_element(out, "td class=iqr", "%s", phrase_ms(ms[BAR_P75] - ms[BAR_P25]).text);
	fputs("</tr>\n", out);
}

static void draw_head(FILE *out, const char *heading, bool is_weighted, struct scale scale)
{
	fputs("<thead><tr>", out);
	html_element(out, "th", "%s", heading);
	fputs("<th class=share>Queries</th><th class=spread><svg class=axis role=img "
	      "aria-label='RTT in milliseconds'>",
	      out);
	for (int step = 0; step <= scale.steps; step++)
		fprintf(out, "<text x=%.1f%% y=14 text-anchor=middle>%g%s</text>",
		        100.0 * step / scale.steps, scale_tick(scale, step), step ? "" : " ms");
	fprintf(out, "</svg></th><th class=middle>%s</th><th class=iqr>IQR</th></tr></thead>\n",
	        is_weighted ? "Weighted<br>median" : "Median");
}

static bool has_short_names(const struct ranking *ranking)
{
	for (size_t i = 0; i < ranking->count; i++) {
		if (strlen(ranking->rows[i].name) > SHORT_NAME_LENGTH)
			return false;
	}
	return true;
}

void ranking_draw(FILE *out, const char *heading, const struct ranking *ranking, struct scale scale)
{
	double largest_share = 0;

	if (ranking->count == 0) {
		fputs("<p class=empty>Nothing to rank.</p>\n", out);
		return;
	}
	for (size_t i = 0; i < ranking->count; i++)
		largest_share = fmax(largest_share, ranking->rows[i].share);
	fprintf(out, "<table class='ranking%s'>", has_short_names(ranking) ? " short" : "");
	draw_head(out, heading, ranking->is_weighted, scale);
	fputs("<tbody>\n", out);
	for (size_t i = 0; i < ranking->count; i++)
		draw_row(out, &ranking->rows[i], scale, largest_share);
	fputs("</tbody></table>\n", out);
}

void ranking_draw_key(FILE *out)
{
	fputs("<ul class=key>"
	      "<li><svg><circle class=median cx=50% cy=50% r=4 /></svg>median"
	      "<li><svg><rect class=box width=100% y=2 height=10 rx=2 /></svg>middle half (IQR)"
	      "<li><svg><line class=whisker x2=100% y1=50% y2=50% /></svg>10th to 90th percentile"
	      "<li><svg class=thin><circle class=median cx=50% cy=50% r=4 /></svg>few samples"
	      "</ul>\n",
	      out);
}
