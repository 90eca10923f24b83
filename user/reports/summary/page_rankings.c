/* The parts of the summary's page that compare services, sites and networks. */
#include "base/memory.h"
#include "cli/phrase.h"
#include "reports/summary/summary.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_SERVICES = 40, MOST_SERVERS = 10 };

typedef void row_namer(struct ranking_row *ranked, const PGresult *result, int row);

struct ranked_section {
	const char *id;
	const char *title;
	const char *about;
	const char *heading;
	size_t limit;
	row_namer *name;
	const char *key; /* a row in which this column is NULL is left out */
};

static struct ranking_row *add_row(struct ranking *ranking, const PGresult *result, int row)
{
	struct ranking_row *ranked = ranking_add(ranking);

	ranked->share = cell_number(result, row, "query_share");
	ranked->has_few_samples = cell_is_true(result, row, "few_samples");
	quantiles_at(result, row, ranked->quantiles);
	return ranked;
}

static void name_site(struct ranking_row *ranked, const PGresult *result, int row)
{
	double ases = cell_number(result, row, "ases");

	snprintf(ranked->name, sizeof(ranked->name), "%s", text_at(result, row, "site"));
	if (ases > 0)
		snprintf(ranked->detail, sizeof(ranked->detail), "%s",
		         phrase_count(ases, "AS", "ASes").text);
}

static void name_site_of_as(struct ranking_row *ranked, const PGresult *result, int row)
{
	snprintf(ranked->name, sizeof(ranked->name), "%s", text_at(result, row, "site"));
	snprintf(ranked->detail, sizeof(ranked->detail), "%s",
	         phrase_count(cell_number(result, row, "samples"), "sample", "samples").text);
}

static void add_top_site(struct ranking_row *ranked, const PGresult *result, int row)
{
	double share = cell_number(result, row, "top_site_share");
	const char *site = text_at(result, row, "top_site");

	if (share < 0.995)
		snprintf(ranked->detail, sizeof(ranked->detail), "%.0f%% to %s", 100 * share, site);
	else
		snprintf(ranked->detail, sizeof(ranked->detail), "to %s", site);
}

static void name_as(struct ranking_row *ranked, const PGresult *result, int row)
{
	ranking_name_as(ranked, (uint32_t)cell_number(result, row, "asn"),
	                text_at(result, row, "as_name"));
	add_top_site(ranked, result, row);
}

static void name_country(struct ranking_row *ranked, const PGresult *result, int row)
{
	ranking_name_country(ranked, text_at(result, row, "country"));
	add_top_site(ranked, result, row);
}

static void name_prefix(struct ranking_row *ranked, const PGresult *result, int row)
{
	snprintf(ranked->name, sizeof(ranked->name), "%s", text_at(result, row, "prefix"));
	add_top_site(ranked, result, row);
}

/* Returns how many rows were over the limit. */
static int fill_ranking(struct ranking *ranking, const struct ranked_section *section,
                        const PGresult *result, const struct panel *panel)
{
	int left_out = 0;

	for (int row = 0; row < PQntuples(result); row++) {
		if (!is_of_panel(result, row, panel) || !*text_at(result, row, section->key))
			continue;
		if (ranking->count < section->limit)
			section->name(add_row(ranking, result, row), result, row);
		else
			left_out++;
	}
	return left_out;
}

/* Without `result`, each panel's own networks are drawn. A section with no rows is left out. */
static void draw_section(FILE *out, const struct summary *summary,
                         const struct ranked_section *section, const PGresult *result)
{
	struct ranking rankings[MOST_PANELS] = {0};
	int left_out[MOST_PANELS];
	size_t rows = 0;

	for (size_t i = 0; i < summary->panel_count; i++) {
		const struct panel *panel = &summary->panels[i];

		left_out[i] = fill_ranking(&rankings[i], section, result ? result : panel->networks,
		                           panel);
		rows += rankings[i].count;
	}
	if (rows == 0)
		return;

	struct scale scale = ranking_scale(rankings, summary->panel_count);

	section_begin(out, section->id, section->title, section->about);
	ranking_draw_key(out);
	panels_begin(out);
	for (size_t i = 0; i < summary->panel_count; i++) {
		char note[64] = "";

		if (left_out[i] > 0)
			snprintf(note, sizeof(note), "the busiest %zu of %zu", rankings[i].count,
			         rankings[i].count + left_out[i]);
		panel_begin(out, summary->panels[i].service, summary->panels[i].family, note);
		ranking_draw(out, section->heading, &rankings[i], scale);
		panel_end(out);
		ranking_free(&rankings[i]);
	}
	panels_end(out);
	section_end(out);
}

static const struct ranked_section sites = {
	.id = "sites",
	.title = "Sites",
	.about = "A long box at a busy site means that many queries come to it from far away.",
	.heading = "Site",
	.limit = 30,
	.name = name_site,
	.key = "site",
};

static const struct ranked_section ases = {
	.id = "ases",
	.title = "Networks",
	.about = "The ASes that send most queries, and the site that each reaches most. Here and "
		 "for countries, every handshake counts alike.",
	.heading = "AS",
	.limit = 10,
	.name = name_as,
	.key = "asn",
};

static const struct ranked_section countries = {
	.id = "countries",
	.title = "Countries",
	.about = "Where the AS table puts the clients, in the hours that have ended.",
	.heading = "Country",
	.limit = 10,
	.name = name_country,
	.key = "country",
};

static const struct ranked_section sites_of_as = {
	.id = "sites",
	.title = "The sites that it reaches",
	.about = "All sites announce the same addresses, so routing alone decides which one a "
		 "query reaches.",
	.heading = "Site",
	.limit = 30,
	.name = name_site_of_as,
	.key = "site",
};

static const struct ranked_section prefixes = {
	.id = "prefixes",
	.title = "Its prefixes",
	.about = "The /24s or /56s that send most queries, in the hours that have ended. A "
		 "traceroute from a slow one to the service shows the route.",
	.heading = "Prefix",
	.limit = 20,
	.name = name_prefix,
	.key = "prefix",
};

void summary_draw_rankings(FILE *out, const struct summary *summary)
{
	if (summary->request->asn) {
		draw_section(out, summary, &sites_of_as, summary->totals);
		draw_section(out, summary, &prefixes, NULL);
		return;
	}
	draw_section(out, summary, &sites, summary->totals);
	draw_section(out, summary, &ases, NULL);
	draw_section(out, summary, &countries, summary->countries);
}

void summary_draw_services(FILE *out, const struct summary *summary)
{
	struct ranking ranking = {0};

	for (int row = 1; row <= summary->service_count && row <= MOST_SERVICES; row++) {
		struct ranking_row *ranked = add_row(&ranking, summary->totals, row);

		snprintf(ranked->name, sizeof(ranked->name), "%s, IPv%s",
		         text_at(summary->totals, row, "service"),
		         text_at(summary->totals, row, "family"));
	}
	section_begin(out, "services", "Services", NULL);
	ranking_draw_key(out);
	fputs("<figure>", out);
	ranking_draw(out, "Service", &ranking, ranking_scale(&ranking, 1));
	fputs("</figure>", out);
	if (summary->service_count > MOST_PANELS)
		fprintf(out,
		        "<p class=note>The other charts show the %d busiest of the %d. "
		        "<code>--service</code> chooses another.</p>",
		        MOST_PANELS, summary->service_count);
	section_end(out);
	ranking_free(&ranking);
}

static void draw_coverage_row(FILE *out, const struct summary *summary, const struct panel *panel)
{
	const PGresult *totals = summary->totals, *coverage = summary->coverage;
	double as_query_coverage = NAN, as_coverage = NAN;

	for (int row = 0; row < PQntuples(coverage); row++) {
		if (!is_of_panel(coverage, row, panel))
			continue;
		as_query_coverage = cell_number(coverage, row, "as_query_coverage");
		as_coverage = cell_number(coverage, row, "as_coverage");
	}
	fputs("<tr>", out);
	html_element(out, "th scope=row", "%s, IPv%d", panel->service, panel->family);
	html_element(out, "td", "%s",
	             phrase_share(cell_number(totals, panel->row, "query_coverage")).text);
	html_element(out, "td", "%s", phrase_share(as_query_coverage).text);
	html_element(out, "td class=optional", "%s", phrase_share(as_coverage).text);
	html_element(out, "td", "%s",
	             phrase_quantity(cell_number(totals, panel->row, "samples")).text);
	fputs("</tr>\n", out);
}

static void draw_silent_servers(FILE *out, const PGresult *servers)
{
	for (int row = 0; row < PQntuples(servers) && row < MOST_SERVERS; row++) {
		fputs("<p class=state>", out);
		html_badge(out, TONE_WARNING, "Silent");
		html_text(out, "The server %s at %s last reported at %s.",
		          text_at(servers, row, "server"), text_at(servers, row, "site"),
		          phrase_time((int64_t)cell_number(servers, row, "last_s")).text);
		fputs("</p>\n", out);
	}
	if (PQntuples(servers) > MOST_SERVERS)
		html_element(out, "p class=state", "Another %d are silent too.",
		             PQntuples(servers) - MOST_SERVERS);
}

static void draw_problems(FILE *out, const PGresult *problems)
{
	for (int row = 0; row < PQntuples(problems) && row < MOST_SERVERS; row++) {
		fputs("<p class=state>", out);
		html_badge(out, TONE_WARNING, "Sensor");
		html_text(out, "On %s at %s: %s", text_at(problems, row, "server"),
		          text_at(problems, row, "site"), text_at(problems, row, "message"));
		fputs("</p>\n", out);
	}
	if (PQntuples(problems) > MOST_SERVERS)
		html_element(out, "p class=state", "The sensors report another %d problems.",
		             PQntuples(problems) - MOST_SERVERS);
}

void summary_draw_coverage(FILE *out, const struct summary *summary)
{
	section_begin(out, "coverage", "Coverage",
	              "Only a network that opens a TCP connection has an RTT. Soliciting measures "
	              "the others too.");
	fputs("<table class=plain><thead><tr><th>Service<th>Queries from prefixes with an RTT"
	      "<th>Queries from ASes with an RTT<th class=optional>ASes with an RTT<th>Samples"
	      "</thead>\n<tbody>",
	      out);
	for (size_t i = 0; i < summary->panel_count; i++)
		draw_coverage_row(out, summary, &summary->panels[i]);
	fputs("</tbody></table>\n", out);
	draw_silent_servers(out, summary->silent_servers);
	draw_problems(out, summary->problems);
	section_end(out);
}
