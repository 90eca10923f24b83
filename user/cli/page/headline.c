#include "cli/page/charts.h"
#include "cli/phrase.h"

#include <math.h>

#define LOW_COVERAGE 0.25

enum { MOST_TILES = 6, NOTE_SIZE = 256 };

struct tiles {
	struct tile items[MOST_TILES];
	struct phrase values[MOST_TILES];
	char notes[MOST_TILES][NOTE_SIZE];
	size_t count;
};

/* Returns the place for its note. */
static char *add_tile(struct tiles *tiles, const char *label, struct phrase value, const char *unit)
{
	size_t place = tiles->count++;

	tiles->values[place] = value;
	tiles->items[place] =
		(struct tile){label, tiles->values[place].text, unit, tiles->notes[place]};
	return tiles->notes[place];
}

static void add_rtt(struct tiles *tiles, const struct headline *headline)
{
	const double *ms = headline->quantiles;
	const char *counted = headline->is_weighted ? "queries" : "handshakes";
	char *note = add_tile(tiles, "Median RTT", phrase_ms(ms[BAR_MEDIAN]), "ms");

	if (isnan(ms[BAR_MEDIAN])) {
		snprintf(note, NOTE_SIZE, "No handshake was timed");
		return;
	}
	snprintf(note, NOTE_SIZE, "The middle half gets %s to %s ms", phrase_ms(ms[BAR_P25]).text,
	         phrase_ms(ms[BAR_P75]).text);
	note = add_tile(tiles, "90th percentile", phrase_ms(ms[BAR_P90]), "ms");
	snprintf(note, NOTE_SIZE, "A tenth of the %s take longer", counted);
}

double headline_failed_share(const struct headline *headline)
{
	return (headline->failed_answers + headline->unanswered_queries) /
	       (headline->answers + headline->unanswered_queries);
}

void headline_draw(FILE *out, const struct headline *headline)
{
	double handshakes = headline->samples + headline->retransmitted;
	struct tiles tiles = {0};
	char *note;

	add_rtt(&tiles, headline);
	note = add_tile(&tiles, "Queries", phrase_quantity(headline->queries), NULL);
	if (headline->seconds > 0)
		snprintf(note, NOTE_SIZE, "%s a second on average",
		         phrase_quantity(headline->queries / headline->seconds).text);
	if (!isnan(headline->query_coverage)) {
		note = add_tile(&tiles, "Coverage", phrase_share(headline->query_coverage), NULL);
		snprintf(note, NOTE_SIZE, "of the queries have a known RTT");
	}
	if (handshakes > 0) {
		note = add_tile(&tiles, "Retransmitted",
		                phrase_share(headline->retransmitted / handshakes), NULL);
		snprintf(note, NOTE_SIZE, "of %s",
		         phrase_count(handshakes, "handshake", "handshakes").text);
	}
	if (!isnan(headline_failed_share(headline))) {
		note = add_tile(&tiles, "Failed answers",
		                phrase_share(headline_failed_share(headline)), NULL);
		snprintf(note, NOTE_SIZE, "%s, over UDP",
		         headline->unanswered_queries > 0 ? "SERVFAIL, REFUSED or none"
		                                          : "SERVFAIL or REFUSED");
	}
	tiles_draw(out, tiles.items, tiles.count);
	if (headline->query_coverage > 0 && headline->query_coverage < LOW_COVERAGE)
		fputs("<p class=note>Few queries come from a prefix with an RTT, so these RTTs may not "
		      "hold for the rest. A longer time, or soliciting, raises the coverage.</p>\n",
		      out);
}
