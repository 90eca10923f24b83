#include "capture/page/page.h"

#include "capture/page/overview.h"
#include "capture/page/steps.h"
#include "capture/sorter.h"
#include "cli/phrase.h"

#include <stdlib.h>

static void read_totals(struct reading *reading, struct steps *steps, struct buffer *batch)
{
	struct windows_config config = {
		.traits = WINDOWS_TOTALS,
		.services = reading->windows.services,
		.asmap = reading->windows.asmap,
		.ignored_clients = reading->windows.ignored_clients,
	};
	struct windows *windows = windows_new(&config, 0);
	struct sorter *sorter = sorter_new(windows);
	struct capture_stream stream = {0};
	struct pass pass;

	while (catalogue_next_stream(&reading->catalogue, &stream)) {
		pass_start(&pass, reading, &stream, false);
		while (pass_next(&pass)) {
			reading_look_for_proxy(reading, pass.observations, pass.count);
			sorter_add(sorter, pass.observations, pass.count);
			for (size_t i = 0; i < pass.count; i++)
				steps_add(steps,
				          pass.run.events[pass.origins[i]].time_ns / NS_PER_S,
				          &pass.observations[i]);
		}
		pass_end(&pass, true);
	}
	reading_warn_of_proxy(reading);
	sorter_finish(sorter);
	windows_snapshot(windows, 0, batch);
	windows_free(windows);
}

static void begin_page(FILE *out, const struct catalogue *catalogue, const struct steps *steps)
{
	struct phrase files = phrase_count(catalogue->count, "capture file", "capture files");
	struct phrase span = {"No packet was a DNS query."};
	const char *title = files.text;

	if (catalogue->count == 1)
		title = basename(catalogue->captures[0].name);
	if (steps->first_s <= steps->last_s)
		span = phrase_span(steps->first_s, steps->last_s + 1);
	page_begin(out, "DNS latency in a capture", title, span.text);
	if (!catalogue_has_failures(catalogue))
		return;
	fputs("<p class=state>", out);
	html_badge(out, TONE_WARNING, "Incomplete");
	fputs("Some of the input could not be read. The command's messages say which.</p>\n", out);
}

static void begin_panel(FILE *out, const struct overview_panel *panel)
{
	char *note = xasprintf("%s, %s", phrase_count(panel->queries, "query", "queries").text,
	                       phrase_count(panel->samples, "sample", "samples").text);

	panel_begin(out, panel->service, panel->family, note);
	free(note);
}

static void draw_distributions(FILE *out, const struct overview *overview)
{
	section_begin(
		out, "distribution", "What queries get",
		"The share of the queries at each RTT. Each /24 or /56 counts by its queries, "
		"so a client that opens many connections does not outweigh the others.");
	panels_begin(out);
	for (size_t i = 0; i < overview->panel_count; i++) {
		begin_panel(out, &overview->panels[i]);
		distribution_chart_draw(out, &overview->distributions[i], overview->distributions,
		                        overview->panel_count);
		panel_end(out);
	}
	panels_end(out);
	section_end(out);
}

static void draw_trends(FILE *out, const struct overview *overview, const struct steps *steps)
{
	struct trend trends[MOST_PANELS] = {0};
	char *about = xasprintf("In steps of %s. Here every handshake counts alike.",
	                        phrase_duration(steps->step_s).text);

	for (size_t i = 0; i < overview->panel_count; i++)
		steps_fill_trend(steps, overview->panels[i].service, overview->panels[i].family,
		                 &trends[i]);

	struct scale scale = trend_scale(trends, overview->panel_count);

	section_begin(out, "trend", "Over time", about);
	trend_draw_key(out, NULL, 0);
	panels_begin(out);
	for (size_t i = 0; i < overview->panel_count; i++) {
		panel_begin(out, overview->panels[i].service, overview->panels[i].family, "");
		trend_draw(out, &trends[i], scale);
		panel_end(out);
		trend_free(&trends[i]);
	}
	panels_end(out);
	section_end(out);
	free(about);
}

static void draw_services(FILE *out, const struct overview *overview)
{
	section_begin(out, "services", "Services",
	              "Each server address is a service, unless --service names them.");
	ranking_draw_key(out);
	fputs("<figure>", out);
	ranking_draw(out, "Service", &overview->services, ranking_scale(&overview->services, 1));
	fputs("</figure>", out);
	if (overview->service_count > overview->panel_count)
		html_element(
			out, "p class=note",
			"The other charts show the %zu busiest of the %zu. Choose with --service.",
			overview->panel_count, overview->service_count);
	section_end(out);
}

static void draw_networks(FILE *out, const struct overview *overview, enum ranked kind)
{
	static const struct {
		const char *id, *title, *about, *heading;
	} words[] = {
		[RANKED_ASES] = {"ases", "Networks", "The ASes that send most queries.", "AS"},
		[RANKED_COUNTRIES] = {"countries", "Countries",
	                              "The countries that send most queries, by the AS table.",
	                              "Country"},
		[RANKED_PREFIXES] = {"prefixes", "Prefixes",
	                             "The busiest /24s or /56s among those with an RTT.", "Prefix"},
	};
	const struct ranking *rankings = overview->rankings[kind];
	struct scale scale = ranking_scale(rankings, overview->panel_count);

	section_begin(out, words[kind].id, words[kind].title, words[kind].about);
	ranking_draw_key(out);
	panels_begin(out);
	for (size_t i = 0; i < overview->panel_count; i++) {
		panel_begin(out, overview->panels[i].service, overview->panels[i].family, "");
		ranking_draw(out, words[kind].heading, &rankings[i], scale);
		panel_end(out);
	}
	panels_end(out);
	section_end(out);
}

static void draw_overview(FILE *out, const struct overview *overview, const struct steps *steps)
{
	headline_draw(out, &overview->headline);
	if (overview->headline.samples > 0)
		draw_distributions(out, overview);
	else
		fputs("<p class=empty>An RTT needs a TCP handshake with the server's SYN-ACK and the "
		      "client's ACK. Capture both directions, and TCP as well as UDP.</p>\n",
		      out);
	if (steps->last_s > steps->first_s)
		draw_trends(out, overview, steps);
	if (overview->service_count > 1)
		draw_services(out, overview);
	for (enum ranked kind = 0; kind < RANKED_KINDS; kind++) {
		if (overview->knows[kind])
			draw_networks(out, overview, kind);
	}
	if (!overview->knows[RANKED_ASES])
		fputs("<p class=note>No client is in the AS table. <code>anyrtt asn update</code> "
		      "fetches one, and <code>--asn</code> names your own.</p>\n",
		      out);
}

int read_page(struct reading *reading, struct error *error)
{
	struct overview overview = {0};
	struct buffer batch = {0};
	struct steps steps;

	steps_init(&steps, &reading->windows);
	read_totals(reading, &steps, &batch);

	int result = overview_read(&overview, &batch, error);

	if (result == 0) {
		begin_page(stdout, &reading->catalogue, &steps);
		if (overview.service_count > 0) {
			overview.headline.seconds = steps.last_s + 1 - steps.first_s;
			steps_fit_samples(&steps, (uint64_t)overview.headline.samples);
			draw_overview(stdout, &overview, &steps);
		} else {
			fputs("<p class=empty>There is nothing to draw. <code>--port</code> and "
			      "<code>--service</code> say which packets count.</p>\n",
			      stdout);
		}
		result = page_end(stdout, error);
	}
	overview_free(&overview);
	buffer_free(&batch);
	steps_free(&steps);
	return result;
}
