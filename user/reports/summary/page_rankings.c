/* The parts of the summary's page that compare services, sites and networks. */
#include "base/memory.h"
#include "cli/phrase.h"
#include "reports/summary/summary.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_SERVICES = 40, MOST_SERVERS = 10 };

/* What is said under a neighbour's name, if it befalls so many of its handshakes. */
#define NOTEWORTHY_SHARE 0.02
static const struct {
	const char *column;
	const char *words;
} troubles[] = {
	{"retransmit_rate", "resent"},
	{"unfinished_rate", "unfinished"},
	{"other_exit_share", "leave by another"},
};

typedef void row_namer(struct ranking_row *ranked, const PGresult *result, int row);

struct ranked_section {
	const char *id;
	const char *title;
	const char *about;
	const char *heading;
	size_t limit;
	row_namer *name;
	size_t source;   /* where a panel has its own rows, their offset in it */
	const char *key; /* a row in which this column is NULL is left out */
};

static struct ranking_row *add_row(struct ranking *ranking, const PGresult *result, int row)
{
	struct ranking_row *ranked = ranking_add(ranking);

	ranking->is_weighted |= cell_is_true(result, row, "is_weighted");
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

static void name_neighbour(struct ranking_row *ranked, const PGresult *result, int row)
{
	const char *name = text_at(result, row, "neighbour");
	struct buffer detail = {0};

	snprintf(ranked->name, sizeof(ranked->name), "%s at %s", *name ? name : "Unnamed",
	         text_at(result, row, "site"));
	for (size_t i = 0; i < ARRAY_LENGTH(troubles); i++) {
		double share = cell_number(result, row, troubles[i].column);

		if (share >= NOTEWORTHY_SHARE)
			buffer_printf(&detail, "%s%s %s", detail.length > 0 ? ", " : "",
			              phrase_share(share).text, troubles[i].words);
	}
	snprintf(ranked->detail, sizeof(ranked->detail), "%s", buffer_text(&detail));
	buffer_free(&detail);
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

/* Without `result`, each panel's own rows are drawn. A section with no rows is left out. */
static void draw_section(FILE *out, const struct summary *summary,
                         const struct ranked_section *section, const PGresult *result)
{
	struct ranking rankings[MOST_PANELS] = {0};
	int left_out[MOST_PANELS];
	size_t rows = 0;

	for (size_t i = 0; i < summary->panel_count; i++) {
		const struct panel *panel = &summary->panels[i];
		PGresult *const *own = (PGresult *const *)((const char *)panel + section->source);

		left_out[i] = fill_ranking(&rankings[i], section, result ? result : *own, panel);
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

static const struct ranked_section neighbours = {
	.id = "neighbours",
	.title = "Neighbours",
	.about =
		"The BGP sessions by which most queries arrive. Under a name stands the share of its "
		"handshakes that were resent, did not finish, or are answered by another neighbour.",
	.heading = "Neighbour",
	.limit = 15,
	.name = name_neighbour,
	.source = offsetof(struct panel, neighbours),
	.key = "site",
};

static const struct ranked_section ases = {
	.id = "ases",
	.title = "Networks",
	.about = "The ASes that send most queries, and the site that each reaches most. Here "
		 "every handshake counts alike.",
	.heading = "AS",
	.limit = 10,
	.name = name_as,
	.source = offsetof(struct panel, ases),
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
	.source = offsetof(struct panel, prefixes),
	.key = "prefix",
};

static void draw_session(FILE *out, const PGresult *rows, int row)
{
	static const char *const rates[] = {"retransmit_rate", "unfinished_rate",
	                                    "exit_retransmit_rate", "exit_unfinished_rate"};

	fputs("<tr>", out);
	html_element(out, "th scope=row", "%s, %s, IPv%s", text_at(rows, row, "site"),
	             text_at(rows, row, "service"), text_at(rows, row, "family"));
	for (size_t i = 0; i < ARRAY_LENGTH(rates); i++)
		html_element(out, "td", "%s", phrase_share(cell_number(rows, row, rates[i])).text);
	html_element(out, "td class=optional", "%s",
	             phrase_share(cell_number(rows, row, "other_exit_share")).text);
	fputs("</tr>\n", out);
}

/* Neither its share of the traffic nor the name of the other way out is the provider's business. */
static void draw_sessions(FILE *out, const struct summary *summary)
{
	if (summary->request->ases)
		return;
	section_begin(
		out, "sessions", "Loss on each session",
		"The handshakes that arrive by it, and those whose SYN-ACK leaves by it. A "
		"resent SYN-ACK means a lost packet. Forged SYNs also leave handshakes unfinished.");
	fputs("<table class=plain><thead><tr><th>Session<th>In: resent<th>In: unfinished"
	      "<th>Out: resent<th>Out: unfinished<th class=optional>In, but answered another way"
	      "</thead>\n<tbody>",
	      out);
	for (size_t i = 0; i < summary->panel_count; i++) {
		const PGresult *rows = summary->panels[i].neighbours;

		for (int row = 0; row < PQntuples(rows); row++)
			draw_session(out, rows, row);
	}
	fputs("</tbody></table>\n", out);
	section_end(out);
}

void summary_draw_addresses(FILE *out, const struct summary *summary)
{
	const PGresult *rows = summary->addresses;

	section_begin(out, "addresses", "Where to trace to",
	              "The anycast addresses at which these queries were answered.");
	if (PQntuples(rows) == 0)
		html_placeholder(out, "no sensor has reported the service's addresses; ask whoever "
		                      "sent you this page");
	for (int row = 0; row < PQntuples(rows); row++) {
		fputs("<p class=state>", out);
		html_element(out, "bdi", "%s", text_at(rows, row, "service"));
		html_text(out, ", IPv%s: ", text_at(rows, row, "family"));
		html_element(out, "code", "%s", text_at(rows, row, "addresses"));
		fputs("</p>\n", out);
	}
	section_end(out);
}

void summary_draw_rankings(FILE *out, const struct summary *summary)
{
	if (is_for_others(summary->request)) {
		draw_section(out, summary, &sites_of_as, summary->totals);
		draw_sessions(out, summary);
		draw_section(out, summary, &ases, NULL);
		draw_section(out, summary, &prefixes, NULL);
		return;
	}
	draw_section(out, summary, &sites, summary->totals);
	draw_section(out, summary, &neighbours, NULL);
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
