/* What `nodes list` and `optimal` share: the options for their input, and what those load. */
#pragma once

#include "cli/cli.h"
#include "http/http.h"
#include "vantage/feed.h"
#include "vantage/places.h"

struct sources_values {
	struct feed feed;
	char *sites;
	char *pattern;
	char *target;
	struct string_list probes;
	struct string_list asn;
};

/* Rows for an option table whose struct of values has the member `sources`. */
/* clang-format off */
#define SOURCES_OPTIONS(values) \
	{"sites", OPTION_TEXT, offsetof(values, sources.sites), "FILE", \
	 .help = "the operator's sites: a CSV, or a JSON list of root-servers.org"}, \
	{"pattern", OPTION_TEXT, offsetof(values, sources.pattern), "REGEX", \
	 .help = "matches the operator's identities, with the site in brackets", \
	 .check = sites_check_pattern}, \
	{"target", OPTION_TEXT, offsetof(values, sources.target), "ADDRESS", \
	 .help = "the anycast address, where the input has several"}, \
	{"probes", OPTION_LIST, offsetof(values, sources.probes), "FILE", \
	 .help = "Atlas's probe archive or its URL, for countries, ASes and positions"}, \
	{"asn", OPTION_LIST, offsetof(values, sources.asn), "FILE", \
	 .help = "an AS table, for vantage points that are in no archive"}, \
	{"measurement", OPTION_LIST, offsetof(values, sources.feed.measurements), "ID", \
	 .help = "download an Atlas measurement: the latest results, or those from --from on", \
	 .check = feed_check_measurement}, \
	{"from", OPTION_TIME, offsetof(values, sources.feed.from), "TIME", \
	 .help = "the start of the period"}, \
	{"to", OPTION_TIME, offsetof(values, sources.feed.to), "TIME", \
	 .help = "the end of the period"}, \
	{"atlas-url", OPTION_TEXT, offsetof(values, sources.feed.url), "URL", \
	 .help = "where the Atlas API is", .fallback = "https://atlas.ripe.net", \
	 .check = http_check_download_url}, \
	{"timeout", OPTION_DURATION, offsetof(values, sources.feed.timeout_ms), "TIME", \
	 .help = "the time for each download", .fallback = "15m", .minimum = "100ms", \
	 .maximum = "1d"}, \
	{"max-size", OPTION_SIZE, offsetof(values, sources.feed.max_bytes), "SIZE", \
	 .help = "the largest download to take", .fallback = "2G", .minimum = "1K", \
	 .maximum = "64G"}, \
	{"ca-file", OPTION_TEXT, offsetof(values, sources.feed.ca_file), "FILE", \
	 .help = "certificates to trust, for a mirror with a private CA"}
/* clang-format on */

struct sources {
	struct sites sites;
	struct places places;
	char target[DNS_NAME_SIZE]; /* as results spell it; empty: any */
};

/* Whatever it returns, sources_free() follows. */
int sources_load(struct sources *sources, const struct sources_values *values, bool wants_ases,
                 struct error *error);
void sources_free(struct sources *sources);

/* The columns of a table. It starts zeroed, and must outlive the table. */
struct heading {
	char names[24][32];
	struct column columns[24];
	size_t count;
};

/* Adds names with spaces between. A '#' in front makes a column of numbers. */
void heading_add(struct heading *heading, const char *names);
struct table *heading_table(const struct heading *heading, enum format format);
